"""The methods for a difference, a ratio or an odds ratio, and for a difference of matched pairs.

Each has a rule for its lower limit. A rule receives int64 arrays (x1, n1, x2, n2), or for pairs
(first only, second only, n), and an alpha of which half is the tail. Its caller gets the upper
limit by swapping the groups, and clips to the parameter's range. Most methods with a test are
`Rules`, whose second rule receives a null value inside that range in place of alpha. Only
`_melded.py` needs SciPy.
"""
