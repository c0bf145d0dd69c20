"""The methods for one proportion. Read `_shortest/_lco_floats.py` first."""
