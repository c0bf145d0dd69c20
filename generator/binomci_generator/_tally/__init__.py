"""From a file with one row per trial to the counts and the interval of each group."""
