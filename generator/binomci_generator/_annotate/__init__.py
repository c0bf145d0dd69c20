"""From a file with counts in each row to the same file with intervals."""
