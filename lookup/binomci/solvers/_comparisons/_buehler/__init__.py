"""`exact`: Buehler's bound for a fixed order of the tables, within a box of Berger and Boos.

The lower limit at the tail t is the least difference or ratio, over the points of the box, at which
the tables S that rank at or above the observed one have a chance above t less the box's share.
docs/algorithms.md has the proof, and that of each bound.

    _box.py      the box
    _order.py    the order, and the staircase that is S
    _windows.py  the counts that matter, their blocks and their weights
    _chance.py   P(S) at a point
    _line.py     the bound on P(S) along a line
    _search.py   the search for the last line on which it holds
    _kinds.py    what differs between the three kinds
    _engine.py   the bounds for several tables at once
    _rules.py    the limits
"""

from binomci.solvers._comparisons._buehler._rules import exact_difference as exact_difference
from binomci.solvers._comparisons._buehler._rules import (
    exact_paired_difference as exact_paired_difference,
)
from binomci.solvers._comparisons._buehler._rules import exact_ratio as exact_ratio
