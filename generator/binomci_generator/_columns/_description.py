"""The columns that say how each row's intervals were made."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from binomci import Method
from binomci._arrays._types import Mask
from binomci._methods._levels import resolve_alpha
from binomci_generator._arguments import Level
from binomci_generator._files._source import NewColumn


def method_names(size: int, methods: Iterable[tuple[Method, Mask]]) -> list[str | None]:
    """The method of each row, with None for one that has no interval."""
    names = np.full(size, None)
    for method, rows in methods:
        names[rows] = method.name
    return list(names)


class Description:
    """The method of each row, and then what all rows share: the level, any side and any null."""

    def __init__(self, level: Level, null: float | None) -> None:
        alpha = resolve_alpha(level.confidence_level, level.alpha)
        # In doubles, 1 - 0.07 is 0.9299999999999999.
        self._shared: dict[NewColumn, Any] = {NewColumn("level"): float(1 - Decimal(repr(alpha)))}
        if level.side != "two-sided":
            self._shared[NewColumn("side", arrow_type="string")] = level.side
        if null is not None:
            self._shared[NewColumn("null")] = float(null)
        self.columns = [NewColumn("method", arrow_type="string"), *self._shared]

    def cells(self, methods: list[str | None]) -> list[Any]:
        """Those of `columns`, from the name of each row's method. A row with None gets none."""
        solved = np.array([name is not None for name in methods], bool)
        return [
            methods,
            *(
                np.where(solved, value, None if column.arrow_type == "string" else np.nan)
                for column, value in self._shared.items()
            ),
        ]
