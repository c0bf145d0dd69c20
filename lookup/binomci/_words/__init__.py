"""Results and counts as text."""
