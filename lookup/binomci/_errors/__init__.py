"""The exceptions and warnings of binomci, and how they reach the caller."""
