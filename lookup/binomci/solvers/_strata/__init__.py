"""Rules for a difference, a ratio or an odds ratio that several strata share.

Each count is an array with a row for each analysis and a column for each stratum. A stratum that
has an empty group comes with all four counts 0, and each row has at least one other.
"""
