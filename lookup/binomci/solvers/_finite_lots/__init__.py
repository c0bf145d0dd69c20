"""The intervals for a sample that is drawn without replacement. They need no SciPy."""
