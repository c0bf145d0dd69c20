"""The array types, and the few operations on arrays that every layer needs."""
