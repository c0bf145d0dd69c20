"""`exact`: Buehler's bound for a fixed order of the tables, within a box of Berger and Boos.

The lower limit at the tail t is the least difference or ratio, over the points of the box, at which
the tables S that rank at or above the observed one have a chance above t less the box's share. The
p-value is the least t at which no such point is in the null hypothesis. docs/algorithms.md has the
proofs, and that of each bound.

    _box.py             the box
    _order.py           the order, and the staircase that is S
    _windows.py         the counts that matter, their blocks and their weights
    _chance.py          P(S) at a point
    _line.py            the bound on P(S) along a line
    _kinds.py           what differs between a difference, a ratio and a difference of pairs
    _engine.py          the bounds for several tables at once

    _limits.py          the limits
    _search.py          the search for the last line on which the bound holds

    _p_values.py        the p-values
    _null.py            a null value, and where the box lies in relation to it
    _p_value_search.py  the search for the least t at which the bound holds

    _solver.py          the three solvers, which take columns of counts
"""
