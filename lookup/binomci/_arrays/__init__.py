"""The array types, and the operations on arrays that several layers share."""
