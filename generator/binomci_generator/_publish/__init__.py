"""Tables for other programs and other people: single files, and a static site."""
