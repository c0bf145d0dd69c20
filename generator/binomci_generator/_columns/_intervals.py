"""The results for some rows, and the columns in which they are written."""

from typing import Any, NamedTuple

import numpy as np

from binomci import Method
from binomci._arrays._types import Floats, Mask
from binomci._kinds._catalogue import PROPORTION
from binomci._kinds._record import Kind
from binomci._words._decimals import rounded_up
from binomci_generator._columns._rounding import Rounding
from binomci_generator._files._source import NewColumn


class Results(NamedTuple):
    """The numbers of some rows with all their digits, and NaN where a row has none."""

    estimates: Floats
    low: Floats
    high: Floats
    methods: list[tuple[Method, Mask]]
    """Each method that gave some of the limits, with its rows."""
    p_values: Floats | None = None

    @property
    def has_interval(self) -> Mask:
        """Which rows have limits."""
        return ~np.isnan(self.low)

    def spread(self, rows: Mask) -> "Results":
        """Return these results as some of the rows of a longer table, whose others have none."""
        estimates, low, high = (spread(own, rows, np.nan) for own in self[:3])
        methods = [(method, spread(own, rows, False)) for method, own in self.methods]
        p_values = None if self.p_values is None else spread(self.p_values, rows, np.nan)
        return Results(estimates, low, high, methods, p_values)


def spread(values: Any, rows: Mask, missing: object) -> Any:
    """Return a column that has the values in some rows, and `missing` in the others."""
    column = np.full(rows.size, missing)
    column[rows] = values
    return column


class IntervalColumns(NamedTuple):
    """The names of the columns for an estimate, its limits and its p-value.

    The name of a column that is not written is empty.
    """

    kind: Kind
    estimate: str
    low: str
    high: str
    p_value: str = ""

    @classmethod
    def of_a_proportion(cls, with_estimate: bool) -> "IntervalColumns":
        """Return the columns for one group."""
        return cls(PROPORTION, "proportion" if with_estimate else "", "low", "high")

    @classmethod
    def of_a_comparison(cls, kind: Kind, with_p_value: bool) -> "IntervalColumns":
        """Return the columns for two groups. Pairs and strata have the names of plain groups."""
        name = kind.function.removeprefix("paired_").removeprefix("stratified_")
        return cls(kind, name, f"{name}_low", f"{name}_high", "p_value" if with_p_value else "")

    @property
    def plural(self) -> str:
        """What several of these estimates are called in a sentence, such as "odds ratios"."""
        return f"{self.estimate.replace('_', ' ')}s"

    def own_rounding(self, rounding: Rounding) -> Rounding:
        """Return the rounding as it applies to these columns. A ratio is never a percentage."""
        return rounding._replace(percent=False) if self.kind.is_ratio else rounding

    def columns(self, rounding: Rounding) -> list[NewColumn]:
        """Return the columns that are written."""
        names = filter(None, (self.estimate, self.low, self.high))
        p_value = [NewColumn(self.p_value)] if self.p_value else []
        return [NewColumn(name, rounding.decimals) for name in names] + p_value

    def cells(self, results: Results, rounding: Rounding) -> list[Floats]:
        """Return the cells of `columns`. Each row's limits are rounded as its method asks."""
        rounding = self.own_rounding(rounding)
        low, high = np.full((2, results.low.size), np.nan)
        for method, rows in results.methods:
            low[rows], high[rows] = rounding.numbers(method, results.low[rows], results.high[rows])
        cells = [rounding.estimates(results.estimates), low, high] if self.estimate else [low, high]
        if (p_values := results.p_values) is not None:
            if digits := rounding.digits_of_p_values:
                p_values = np.array([rounded_up(p, digits) for p in p_values.tolist()])
            cells.append(p_values)
        return cells
