"""Checking what a reader gets: an exported file, a site, or a table from another program."""
