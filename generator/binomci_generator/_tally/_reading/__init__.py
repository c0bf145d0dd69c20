"""Reading the rows of a file, and adding them up by group."""
