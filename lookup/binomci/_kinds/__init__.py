"""What an interval can be for: one record for each kind, which all else reads."""
