"""Checking a folder of tables."""
