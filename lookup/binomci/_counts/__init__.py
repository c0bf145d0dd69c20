"""From whatever holds the counts to checked arrays, and back."""

from binomci._counts._checks import read_counts as read_counts
