"""The columns that say how each row's intervals were made."""

from decimal import Decimal
from typing import Any

import numpy as np

from binomci._arrays._types import Mask
from binomci._methods._levels import resolve_alpha
from binomci_generator._arguments import Level
from binomci_generator._columns._intervals import Results
from binomci_generator._files._source import NewColumn

METHOD = NewColumn("method", arrow_type="string")


def method_names(results: Results) -> Any:
    """Return an array with the method of each row, and None for a row that has no interval."""
    names = np.full(results.low.size, None)
    for method, rows in results.methods:
        names[rows] = method.name
    return names


def in_rows(column: NewColumn, value: object, rows: Mask) -> Any:
    """Return the cells of a column that has one value in some rows, and is empty in the others."""
    missing: Any = None if column.arrow_type == "string" else np.nan
    return np.where(rows, np.array(value), missing)


class Description:
    """What all rows share: the level, any side and any null value."""

    def __init__(self, level: Level, null: float | None) -> None:
        alpha = resolve_alpha(level.confidence_level, level.alpha)
        # In doubles, 1 - 0.07 is 0.9299999999999999.
        self._shared: dict[NewColumn, Any] = {NewColumn("level"): float(1 - Decimal(repr(alpha)))}
        if level.side != "two-sided":
            self._shared[NewColumn("side", arrow_type="string")] = level.side
        if null is not None:
            self._shared[NewColumn("null")] = float(null)
        self.columns = list(self._shared)

    def cells(self, results: Results) -> list[Any]:
        """Return the cells of `columns`. They are empty in a row that has no interval."""
        return [in_rows(*own, results.has_interval) for own in self._shared.items()]
