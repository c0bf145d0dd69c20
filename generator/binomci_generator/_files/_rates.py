"""The counts behind a proportion or a percentage that may have been rounded."""

import logging
import re
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from binomci._arrays._types import Floats, Limits
from binomci_generator._files._values import as_list

# A column with this many decimals somewhere was not rounded, so its 0.5 is exact.
_UNROUNDED = 7
_DIGITS = re.compile(r"(?:[.,](\d*))?(?:[eE]([+-]?\d{1,3}))?\s*$")

_log = logging.getLogger("binomci")


def rate_cells(column: Any) -> list[Any]:
    """The cells, with a float32 as the decimal that it stands for."""
    if not isinstance(column, list) and column.type == pa.float32():
        column = column.cast(pa.string()).cast(pa.float64())
    return as_list(column)


def without_sign(cell: Any) -> Any:
    """A cell without its percent sign."""
    return cell.replace("%", "", 1) if type(cell) is str and cell.strip().endswith("%") else cell


@lru_cache(maxsize=1 << 16, typed=True)
def _decimals(cell: Any) -> int:
    match = _DIGITS.search(str(without_sign(cell)))
    return min(len(match[1] or "") - int(match[2] or 0), 17) if match else 0


class Rates:
    """A column's scale and precision, settled by a pass over all of it."""

    def __init__(self, name: str) -> None:
        self._name, self._finest = name, 0
        self._small = self._large = 0
        self._scale = 1

    def note(self, cells: list[Any], values: Floats) -> None:
        """Take in the evidence of some cells."""
        bare = values[[without_sign(cell) is cell for cell in cells]]
        self._small += int(((bare > 0) & (bare < 1)).sum())
        self._large += int(((bare > 1) & (bare <= 100)).sum())
        read = (cell for cell, value in zip(cells, values.tolist(), strict=True) if value == value)
        self._finest = max(self._finest, max(map(_decimals, read), default=0))

    def settle(self) -> None:
        """Choose between proportions and percentages for the cells that have no sign."""
        headed = re.search("%|per ?cent|pct", self._name.lower())
        if self._large > (0 if headed else self._small):
            self._scale = 100
            _log.warning("%s has values above 1, so it is read as percentages.", self._name)
        elif headed and self._small:
            _log.warning(
                "%s has no value above 1, so it is read as proportions; "
                "if it holds percentages, write %% after them.",
                self._name,
            )

    def counts(self, cells: list[Any], values: Floats, n: Floats) -> Limits:
        """The least and the greatest count that rounds to each rate; crossed if none does."""
        scale = self.scales(cells)
        written = np.array([_decimals(cell) for cell in cells], dtype=np.float64)
        # A stored number has lost its trailing zeros, and nobody rounds a rate to 0 or 1.
        lost = np.array([type(cell) is not str for cell in cells], dtype=bool)
        lost |= (self._finest >= _UNROUNDED) | ((scale == 1) & (values % 1 == 0))
        finest = np.maximum(self._finest, np.where((scale == 1) & (values % 1 == 0), 2, 0))

        def between(decimals: Floats, noise: Any) -> Limits:
            half = 0.5 * 10.0**-decimals + noise * values
            least, most = (n * (values + sign * half) / scale for sign in (-1, 1))
            return np.maximum(np.ceil(least), 0), np.minimum(np.floor(most), n)

        least, most = between(np.where(lost, finest, written), 1e-15)
        # Those digits may be all that was kept, or may have passed through a float32.
        wider = between(written, np.where(written >= _UNROUNDED, 2e-7, 1e-15))
        least, most = np.where(least > most, wider, (least, most))
        return least, np.where((values < 0) | (values > scale), -1, most)

    def scales(self, cells: list[Any]) -> Floats:
        """What stands for all trials in each cell: 1 or 100."""
        return np.array([self._scale if without_sign(c) is c else 100 for c in cells], np.float64)
