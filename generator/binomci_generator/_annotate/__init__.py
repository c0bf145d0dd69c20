"""Adding intervals to a user's own file."""
