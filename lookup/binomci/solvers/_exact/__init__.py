"""Roots of binomial and beta tails, and hulls of inverted exact tests."""
