"""The result of comparing many groups with each other."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binomci._arrays._types import Floats
from binomci._kinds._catalogue import KINDS
from binomci._methods._hypotheses import is_least_p_value
from binomci._results._interval import Interval
from binomci._words._decimals import decimals_for_reading, format_outward, rounded_up
from binomci._words._phrases import percent_of_level
from binomci._words._text_tables import aligned

_COLUMNS = "first", "second", "estimate", "low", "high", "p_value"
_MOST_PRINTED_ROWS = 200
_P_VALUE_DIGITS = 4


@dataclass(frozen=True, eq=False, repr=False)
class PairwiseContrasts:
    """A table with one row for each pair of groups that was compared.

    Later releases may add attributes, so it is no tuple.

    Attributes
    ----------
    first, second : numpy.ndarray
        The labels of the two groups in each row.
    estimate, low, high : numpy.ndarray
        The first group minus the second, or divided by it, with the confidence limits. They are
        NaN if either group is empty.
    p_value : numpy.ndarray
        The p-values for `null`. If `simultaneous` is true, they are already adjusted, so compare
        them with the alpha that you gave.
    kind : {"difference", "ratio", "odds-ratio"}
    null : float
        The value that was tested.
    method : str
        The method that answered, by its own name.
    confidence_level : float
        The level of all intervals together if `simultaneous` is true, and otherwise that of each.
    side : {"two-sided", "lower", "upper"}
    simultaneous : bool
        Whether the intervals and the p-values are adjusted by Bonferroni's rule.
    comparisons : int
        The number of rows in which both groups have trials. Bonferroni's rule divides alpha by it.
    interval : Interval

    Examples
    --------
    The result prints as a table, of at most 200 rows. The limits are rounded outward and the
    p-values up, so the printed numbers keep any guarantee. A format applies to the estimates and
    the limits:

    >>> import binomci
    >>> found = binomci.pairwise_contrasts({"a": 60, "b": 45, "c": 30}, 100, against="c")
    >>> print(f"{found:.1%}")
    first  second  estimate    low   high    p_value
    a      c          30.0%  14.2%  44.7%  3.906e-05
    b      c          15.0%  -0.5%  30.0%    0.05976
    95% intervals for the difference (exact), and p-values for a null of 0.
    Both are adjusted by Bonferroni's rule for the 2 comparisons.
    """

    first: NDArray[Any]
    second: NDArray[Any]
    estimate: Floats
    low: Floats
    high: Floats
    p_value: Floats
    kind: str
    null: float
    method: str
    confidence_level: float
    side: str
    simultaneous: bool
    comparisons: int

    @property
    def interval(self) -> Interval[Floats]:
        """The two columns of limits, which can be rounded."""
        return Interval(self.low, self.high)

    def to_dict(self) -> dict[str, list[Any]]:
        """Return the six columns by name, for ``pandas.DataFrame`` or ``polars.DataFrame``.

        Returns
        -------
        dict of str to list
            The keys are ``first``, ``second``, ``estimate``, ``low``, ``high`` and ``p_value``.
        """
        return {name: getattr(self, name).tolist() for name in _COLUMNS}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PairwiseContrasts):
            return NotImplemented
        return all(
            np.array_equal(
                getattr(self, field.name),
                getattr(other, field.name),
                equal_nan=field.name in _COLUMNS[2:],
            )
            for field in fields(self)
        )

    def __repr__(self) -> str:
        return format(self, "")

    def __format__(self, spec: str) -> str:
        if not spec:
            numbers = self.estimate, self.low, self.high
            spec = f"z.{decimals_for_reading(*numbers, self.side, KINDS[self.kind].is_ratio)}f"
        rows = [self._row(i, spec) for i in range(min(self.first.size, _MOST_PRINTED_ROWS))]
        lines = [aligned([_COLUMNS, *rows], numbers_from=2)]
        if more := self.first.size - len(rows):
            lines.append(f"and {more:,} more rows, which .to_dict() gives")
        return "\n".join([*lines, *self._explanation()])

    def _row(self, i: int, spec: str) -> list[str]:
        labels = [_on_one_line(own[i]) for own in (self.first, self.second)]
        if np.isnan(self.low[i]):
            return [*labels, "", "", "", ""]
        p_value, multiplier = float(self.p_value[i]), self.comparisons if self.simultaneous else 1
        bound = "<=" if is_least_p_value(p_value, self.method, self.side, multiplier) else ""
        return [
            *labels,
            "" if np.isnan(self.estimate[i]) else format(self.estimate[i], spec),
            *format_outward(self.low[i], self.high[i], spec),
            f"{bound}{rounded_up(p_value, _P_VALUE_DIGITS):g}",
        ]

    def _explanation(self) -> list[str]:
        """Return the lines below the table, which say what its numbers are."""
        level = percent_of_level(self.confidence_level)
        limits = "intervals" if self.side == "two-sided" else f"{self.side} bounds"
        p_values = "p-values" if self.side == "two-sided" else "one-sided p-values"
        lines = [
            f"{level} {limits} for the {self.kind.replace('-', ' ')} ({self.method}), and "
            f"{p_values} for a null of {self.null:.15g}."
        ]
        if self.comparisons > 1:
            adjusted = "adjusted by Bonferroni's rule" if self.simultaneous else "not adjusted"
            lines.append(f"Both are {adjusted} for the {self.comparisons:,} comparisons.")
        return lines


def _on_one_line(label: object) -> str:
    """Return a label as text that can neither break its row nor control a terminal."""
    return text if (text := str(label)).isprintable() else repr(text)
