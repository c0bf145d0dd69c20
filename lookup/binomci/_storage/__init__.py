"""The table format, and finding, reading and keeping its rows."""
