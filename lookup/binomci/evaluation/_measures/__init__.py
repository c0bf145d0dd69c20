"""Measures of a procedure: its coverage, its length and its errors."""
