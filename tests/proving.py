"""verify's proof of the level. tests/generator/verify holds it to the slow sums of slow.py."""

import binomci
from binomci_generator._verify._checkers import CHECKERS


def shortfall(kind, alpha, sizes, low, high):
    """None if limits in the order of a table's rows keep their level; else a row, and why."""
    method = binomci.methods(kind)["conditional" if kind == "odds-ratio" else "exact"]
    return CHECKERS[kind].shortfall(method, alpha, sizes, low, high)
