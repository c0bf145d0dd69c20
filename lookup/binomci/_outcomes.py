"""The name under which pickles of commit 827aff1 look for this function."""

from binomci._sampling import interval_from_outcomes as interval_from_outcomes
