"""Solvers for other ways of sampling that work on arrays. They need numpy alone."""
