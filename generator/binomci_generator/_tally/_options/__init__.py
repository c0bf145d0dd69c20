"""The options of `tally`, and the checks of how they go together."""
