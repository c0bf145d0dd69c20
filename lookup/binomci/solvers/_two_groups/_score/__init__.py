"""Intervals and p-values that invert a score test, for each kind of comparison."""
