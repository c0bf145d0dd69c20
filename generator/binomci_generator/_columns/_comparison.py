"""Comparing two groups in each row: an estimate, its limits, and perhaps a p-value."""

from typing import Any

import numpy as np

import binomci
from binomci import Method
from binomci._arrays._types import Floats
from binomci._kinds._record import Kind
from binomci._methods._hypotheses import resolve_hypothesis
from binomci._methods._registry import resolve_choice
from binomci._words._messages import Message
from binomci_generator._arguments import NULL_FLAG, Level
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._contrasts import contrast_of

# The end of the error for a null value that was given with no second group.
NULL_FOR_ONE_GROUP = Message(
    ". To compare each proportion with a fixed value, leave out ",
    NULL_FLAG,
    ", and see whether its interval holds that value",
)


class Comparison:
    """A kind of comparison with its checked options. Counts come as its design names them.

    `default` is the method to use if none is named, in place of the library's own default.
    """

    def __init__(
        self, kind: Kind, method: str | None, null: float | None, level: Level, default: str = ""
    ) -> None:
        self.kind, self.null, self._level = kind, null, level
        # A contrast gets the method as it was given, since only a default warns of few events.
        self._method = method = default if default and method is None else method
        if null is not None or kind.design.stratified:
            method = resolve_hypothesis(kind, null, method, *level, default).request.method.name
        elif method is None:
            self._method = method = "auto" if kind.auto else kind.default_with_p_value
        self._choice = resolve_choice(kind.name, method, *level)
        self.columns = IntervalColumns.of_a_comparison(kind, with_p_value=null is not None)

    def at(self, level: Level) -> "Comparison":
        """Return the same comparison at another level."""
        return Comparison(self.kind, self._method, self.null, level)

    @property
    def last_method(self) -> Method:
        """The one that answers for the largest groups."""
        return self._choice.large.method

    @np.errstate(all="ignore")
    def solve(self, *counts: Any) -> Floats:
        """Return the estimate, the two limits and the p-value, with NaN for what there is not."""
        kind, options = self.kind, {"method": self._method, **self._level._asdict()}
        if self.null is None and not kind.design.stratified:
            low, high = getattr(binomci, kind.function)(*counts, **options)
            estimates = np.where(np.isnan(low), np.nan, kind.estimates(*np.rint(counts)))
            return np.array([estimates, low, high, np.full_like(low, np.nan)])
        found = contrast_of(kind, counts, null=self.null, **options)
        return np.array([found.estimate, found.low, found.high, found.p_value])

    def results(self, numbers: Floats, sizes: Floats) -> Results:
        """Return the numbers of `solve` with the method of each row, which follows its size."""
        estimates, low, high, p_values = numbers
        small, solved = sizes <= self._choice.small_up_to, ~np.isnan(low)
        parts = (self._choice.small, small & solved), (self._choice.large, ~small & solved)
        methods = [(request.method, rows) for request, rows in parts if rows.any()]
        return Results(estimates, low, high, methods, None if self.null is None else p_values)
