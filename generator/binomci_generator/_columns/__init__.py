"""The columns of results that `annotate`, `tally` and `export` write."""
