"""Choosing between a table and a solver, and calling the solver."""
