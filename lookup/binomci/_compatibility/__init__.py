"""Keeping the pickles of every release loadable, although private modules move."""
