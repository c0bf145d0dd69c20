"""Threads and locks: sharing work among threads, cancelling it, and surviving a fork."""
