"""Robbins' intervals, which hold however often they are looked at. They need no SciPy."""
