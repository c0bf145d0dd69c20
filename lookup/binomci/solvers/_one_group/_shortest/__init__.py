"""Strict procedures of least, or nearly least, total length."""
