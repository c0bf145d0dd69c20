"""Reading and writing users' files. Nothing here solves an interval."""
