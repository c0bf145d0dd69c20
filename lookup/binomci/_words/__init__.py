"""Results, counts and messages as text."""
