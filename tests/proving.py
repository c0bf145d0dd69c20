"""verify's proof of the level. tests/generator/verify holds it to the slow sums of slow.py."""

import numpy as np

import binomci
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci_generator._verify._checkers import CHECKERS


def shortfall(kind, alpha, sizes, low, high):
    """None if limits in the order of a table's rows keep their level; else a row, and why."""
    method = binomci.methods(kind)["conditional" if kind == "odds-ratio" else "exact"]
    return CHECKERS[kind].shortfall(method, alpha, sizes, low, high)


def keeps_level(kind, alpha, counts, low, high):
    """For one whole procedure, with two-sided limits or lower bounds."""
    design, layout = KINDS[kind].design, LAYOUTS[kind]
    sizes = [int(design.named(counts)[key][0]) for key in layout.keys[:-2]]
    assert np.array_equal(
        [design.named(counts)[k] for k in layout.keys[-2:]], layout.counts(*sizes)
    )
    if kind == "odds-ratio" and np.isinf(high).all():
        alpha *= 2  # the proof gives each side half
    halves = [(low, high)]
    if layout.mirror:  # it proves the differences from 0 up, and the mirror image has the rest
        mirror = layout.mirror(*sizes)
        if not np.array_equal(low, -high[mirror]):
            halves.append((-high[mirror], -low[mirror]))
    return not any(shortfall(kind, alpha, sizes, *limits) for limits in halves)
