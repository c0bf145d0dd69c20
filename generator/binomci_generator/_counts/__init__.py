"""Reading the counts in each row of a file, for `annotate` and for `tally --successes`."""
