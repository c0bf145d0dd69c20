"""What can be asked for: the methods, their names, levels and sides."""
