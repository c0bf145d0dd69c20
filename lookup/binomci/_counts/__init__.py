"""From whatever holds the counts to checked arrays, and back."""
