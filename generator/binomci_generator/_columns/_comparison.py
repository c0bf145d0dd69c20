"""The columns that compare two groups: an estimate, its limits, and perhaps a p-value."""

from decimal import ROUND_CEILING, Context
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
from binomci_generator._columns._results import Results
from binomci_generator._columns._rounding import Rounding
from binomci_generator._contrasts import contrast_of
from binomci_generator._files._source import NewColumn

# The end of the error for a null value that was given with no second group.
NULL_FOR_ONE_GROUP = Message(
    ". To compare each proportion with a fixed value, leave out ",
    NULL_FLAG,
    ", and see whether its interval holds that value",
)


def _result_name(kind: Kind) -> str:
    """The column of the estimate. Pairs and strata have that of two plain groups."""
    return kind.function.removeprefix("paired_").removeprefix("stratified_")


def limit_columns(name: str, rounding: Rounding) -> list[NewColumn]:
    """Those of an estimate and its limits."""
    return [NewColumn(name + end, rounding.decimals) for end in ("", "_low", "_high")]


class Comparison:
    """A kind of comparison with its checked options. Counts come as its design names them."""

    def __init__(
        self,
        kind: Kind,
        method: str | None,
        null: float | None,
        level: Level,
        rounding: Rounding,
    ) -> None:
        self.kind, self.null, self._level = kind, null, level
        self._rounding = rounding._replace(percent=rounding.percent and not kind.is_ratio)
        # A contrast gets the method as it was given, since only a default warns of few events.
        self._method = method
        if null is not None or kind.design.stratified:
            method = resolve_hypothesis(kind, null, method, *level).request.method.name
        elif method is None:
            self._method = method = "auto" if kind.auto else kind.default_with_p_value
        self._choice = resolve_choice(kind.name, method, *level)
        self.columns = limit_columns(_result_name(kind), self._rounding)
        """One for each row of `solve`."""
        if null is not None:
            self.columns.append(NewColumn("p_value"))

    @property
    def last_method(self) -> Method:
        """The one that answers for the largest groups."""
        return self._choice.large.method

    @np.errstate(all="ignore")
    def solve(self, *counts: Any) -> Floats:
        """The estimate, the two limits and any p-value, with NaN where a group is empty."""
        kind, options = self.kind, {"method": self._method, **self._level._asdict()}
        if self.null is None and not kind.design.stratified:
            low, high = getattr(binomci, kind.function)(*counts, **options)
            estimates = np.where(np.isnan(low), np.nan, kind.estimates(*np.rint(counts)))
            return np.array([estimates, low, high])
        found = contrast_of(kind, counts, null=self.null, **options)
        return np.array([found.estimate, found.low, found.high, found.p_value][: len(self.columns)])

    def rounded(self, results: Floats, sizes: Floats) -> Results:
        """The cells of `columns`, each rounded as the method for its size asks."""
        small, solved = sizes <= self._choice.small_up_to, ~np.isnan(results[1])
        parts = (self._choice.small, small & solved), (self._choice.large, ~small & solved)
        methods = [(request.method, rows) for request, rows in parts if rows.any()]
        cells = results.copy()
        for method, rows in methods:
            cells[0, rows] = self._rounding.estimates(method, results[0, rows])
            cells[1:3, rows] = self._rounding.numbers(method, *results[1:3, rows])
        if self.null is not None and (decimals := self._rounding.decimals) is not None:
            # Fixed decimals would make a small one 0, and rounding down could cross alpha.
            upward = Context(prec=decimals + 2, rounding=ROUND_CEILING)
            cells[3] = [float(upward.create_decimal(repr(p))) for p in results[3].tolist()]
        return Results(list(cells), methods)
