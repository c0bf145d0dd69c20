"""The interval for the mean of scores from 0 to 1. It needs no SciPy."""
