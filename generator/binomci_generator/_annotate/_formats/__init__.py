"""One reader and one writer for each kind of file. They know nothing of counts."""
