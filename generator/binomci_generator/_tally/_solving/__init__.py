"""From the counts of the groups to their proportions and comparisons."""
