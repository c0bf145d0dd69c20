"""The methods, one family a file: plain functions, or the classes of `binomci._solver`.

Nothing here is public. A function for one proportion receives float64 arrays with 0 <= x <= n and
n >= 1. Its caller silences floating-point warnings, sets the edges, and clips to [0, 1].
"""
