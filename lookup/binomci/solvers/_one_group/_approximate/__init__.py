"""Formulas that rest on an approximation."""
