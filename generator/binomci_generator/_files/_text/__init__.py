"""Delimited and aligned text, such as CSV and TSV."""
