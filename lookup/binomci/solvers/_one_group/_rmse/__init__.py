"""Procedures whose coverage stays nearest to the level."""
