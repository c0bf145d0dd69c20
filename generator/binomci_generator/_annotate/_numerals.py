"""Counts as people write them. ``1.234`` is a thousand times larger in Berlin than in Boston."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from binomci._storage import Floats
from binomci_generator._annotate._formats._source import Reading

_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null", "none"}
_GAPS = " '\u00a0\u2009\u202f\u2019"
_OTHER = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:\d+|(?=[{mark}]\d)|[1-9]\d{{0,2}}([{other}{_GAPS}])(?:\d{{2,3}}\1)*\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for mark, other in _OTHER.items()
}


@lru_cache(maxsize=1 << 16, typed=True)
def _values(cell: Any) -> dict[str, float]:
    """What a cell means under each decimal mark with which it can be read."""
    if not isinstance(cell, str):
        if cell is None or (isinstance(cell, int | float) and not isinstance(cell, bool)):
            return dict.fromkeys(_OTHER, math.nan if cell is None else float(cell))
        return {}
    text = cell.strip().strip("\u200b\ufeff").replace("\u2212", "-")
    if text.lower() in _MISSING:
        return dict.fromkeys(_OTHER, math.nan)
    return {
        mark: float(re.sub(f"[{_OTHER[mark]}{_GAPS}]", "", text).replace(mark, "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def evident_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    return {next(iter(values)) for cell in cells if len(values := _values(cell)) == 1}


class Numerals:
    """The number format of a file's counts, settled by a pass over all of them.

    `rows` holds (place, successes, trials), and may leave out rows of plain digits. `hints` are
    the decimal marks that the rest of the file suggests.
    """

    def __init__(
        self, rows: Iterable[tuple[int, Any, Any]], reading: Reading, unit: str, hints: set[str]
    ) -> None:
        self._unit, self._given = unit, reading.decimal
        evident, possible, whole, doubt = set[str](), set(_OTHER), set(_OTHER), ""
        for place, *cells in rows:
            both = [_values(cell) for cell in cells]
            for cell, values in zip(cells, both, strict=True):
                if len(values) == 1:
                    evident.update(values)
                elif not doubt and values and abs(values["."] - values[","]) > 0:
                    doubt = f"{unit} {place}: {cell!r} is {values['.']:g} or {values[',']:g}"
            for mark in _OTHER if all(both) else ():
                x, n = (_value(values, mark) for values in both)
                fractional = x % 1 > 0 or n % 1 > 0
                if fractional:
                    whole.discard(mark)
                if x > n or (fractional and not reading.method.fractional):
                    possible.discard(mark)
        marks = set(reading.decimal or "") or evident or (hints if len(hints) == 1 else possible)
        if doubt and len(marks) != 1:
            raise ValueError(
                f"{doubt}, depending on the decimal mark; give --decimal . or --decimal ,"
            )
        self.mark = next(iter(marks)) if len(marks) == 1 else None
        self._whole = (self.mark or ".") in whole

    def read(self, cells: Sequence[Any], places: Sequence[int], column: str) -> Floats:
        """The numbers in a column's cells, with NaN for an empty one."""
        if all(type(cell) is str and cell.isdecimal() for cell in cells):
            return np.array(list(map(float, cells)))
        numbers = np.empty(len(cells))
        for i, cell in enumerate(cells):
            if not (values := _values(cell)) or (self._given and self._given not in values):
                given = f" with --decimal {self._given}" if values else ""
                raise ValueError(
                    f"{self._unit} {places[i]}: {column} is {str(cell)[:60]!r}, which is not a "
                    f"count{given}; correct it, or leave the cell empty"
                )
            numbers[i] = _value(values, self.mark or ".")
        return numbers

    def column(self, counts: Floats) -> Any:
        """Counts as an Arrow array, of integers if all in the file are whole."""
        return nullable(counts).cast(pa.int64() if self._whole else pa.float64(), safe=False)


def _value(values: dict[str, float], mark: str) -> float:
    return values[mark if mark in values else _OTHER[mark]]


def nullable(numbers: Floats) -> Any:
    """An Arrow array with nulls in place of NaN."""
    return pa.array(numbers, mask=np.isnan(numbers))
