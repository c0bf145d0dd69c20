"""Checking folders of tables, exported files and sites."""
