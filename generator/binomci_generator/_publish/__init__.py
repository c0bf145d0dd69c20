"""A static site of tables."""

from binomci_generator._publish._site import publish

__all__ = ["publish"]
