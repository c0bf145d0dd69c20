"""One reader and one writer for each format. They know nothing of counts."""
