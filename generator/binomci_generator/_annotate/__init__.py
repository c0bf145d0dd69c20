"""Adding intervals to a user's own file."""

from binomci_generator._annotate._run import annotate

__all__ = ["annotate"]
