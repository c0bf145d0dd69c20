"""Pure functions of (x, n, alpha), one family a file. Nothing here is public.

A solver receives float64 arrays with 0 <= x <= n and n >= 1. Its caller silences
floating-point warnings, sets the limits at x = 0 and x = n, and clips to [0, 1].
"""
