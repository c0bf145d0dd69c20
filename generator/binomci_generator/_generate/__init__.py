"""Solving tables into a folder."""
