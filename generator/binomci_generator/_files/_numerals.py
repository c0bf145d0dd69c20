"""Counts as people write them. ``1.234`` is a thousand times larger in Berlin than in Boston."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from binomci._arrays._types import Floats
from binomci._words._messages import Given, Message
from binomci_generator._files._values import as_list

MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null", "none"}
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
def meanings(cell: Any) -> dict[str, float]:
    """What a cell means under each decimal mark with which it can be read."""
    if not isinstance(cell, str):
        if cell is None or (isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)):
            return dict.fromkeys(_OTHER, math.nan if cell is None else float(str(cell)))
        return {}
    text = cell.strip().strip("\u200b\ufeff").replace("\u2212", "-")
    if text.lower() in MISSING:
        return dict.fromkeys(_OTHER, math.nan)
    return {
        mark: float(re.sub(f"[{_OTHER[mark]}{_GAPS}]", "", text).replace(mark, "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def check_mark(given: str | None) -> None:
    """Refuse what is no decimal mark."""
    if given not in (None, ".", ","):
        raise ValueError(Message(Given("decimal", repr(given)), " must be '.' or ','"))


def evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in one way only."""
    # A mark with no digit after it is that of an ordinal, or ends a sentence.
    numbers = (meanings(cell) for cell in cells if cell.strip()[-1:] not in _OTHER)
    return {next(iter(values)) for values in numbers if len(values) == 1}


def is_arrow_number(cells: Any) -> bool:
    """Whether a column is an Arrow array of numbers."""
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    return not isinstance(cells, list) and any(test(cells.type) for test in tests)


def is_plain(cells: Any) -> bool:
    """Whether a column holds only digits, or numbers that need no reading."""
    try:
        return is_arrow_number(cells) or (all(cells) and "".join(cells).isdecimal())
    except TypeError:
        return False


class Numerals:
    """The decimal mark of some columns, settled by a pass over all their rows.

    `possible` says whether the numbers of a row make sense, and `hints` are the marks that the
    rest of the file suggests.
    """

    def __init__(self, given: str | None, possible: Callable[..., bool], hints: set[str]) -> None:
        check_mark(given)
        self._given, self._makes_sense, self._hints = given, possible, hints
        self._evident, self._possible, self._doubt = set[str](), set(_OTHER), ""
        self._fractional = set[str]()
        self.mark: str | None = None

        @lru_cache(maxsize=1 << 16, typed=True)
        def number(cell: Any) -> float | None:
            return _value(meanings(cell), self.mark or ".") if self._reads(cell) else None

        self._number = number

    def note(self, unit: str, places: Sequence[int], *columns: list[Any]) -> list[bool]:
        """Take in the evidence of some rows, and say which columns hold more than numbers."""
        doubtful, wordy = set(), []
        for column in columns:
            distinct = [cell for _, cell in set(zip(map(type, column), column, strict=True))]
            unusual = [cell for cell in distinct if not (type(cell) is str and cell.isdecimal())]
            wordy.append(not all(map(self._reads, unusual)))
            for cell in filter(meanings, unusual):
                if len(values := meanings(cell)) == 1:
                    self._evident.update(values)
                elif abs(values["."] - values[","]) > 0:
                    doubtful.add(cell)
                self._fractional.update(mark for mark in _OTHER if _value(values, mark) % 1 > 0)
        for place, *cells in zip(places, *columns, strict=True) if doubtful else ():
            if cell := next(filter(doubtful.__contains__, cells), None):
                point, comma = meanings(cell).values()
                self._doubt = self._doubt or f"{unit} {place}: {cell!r} is {point:g} or {comma:g}"
                numbers = {m: [_value(meanings(c), m) for c in cells] for m in _OTHER}
                sensible = {mark for mark in _OTHER if self._makes_sense(*numbers[mark])}
                self._possible &= sensible or self._possible
        return wordy

    def settle(self) -> None:
        """Choose the mark, once all rows are noted."""
        marks = set(self._given or "") or self._evident
        marks = marks or (self._hints if len(self._hints) == 1 else self._possible)
        if self._doubt and len(marks) != 1:
            raise ValueError(
                f"{self._doubt}, depending on the decimal mark; give --decimal . or --decimal ,"
            )
        self.mark = next(iter(marks)) if len(marks) == 1 else None

    @property
    def whole(self) -> bool:
        """Whether all noted numbers are whole."""
        return (self.mark or ".") not in self._fractional

    def _reads(self, cell: Any) -> bool:
        """Whether a cell is a number or empty."""
        values = meanings(cell)
        return self._given in values if self._given else bool(values)

    def read(self, cells: Any) -> tuple[Floats, list[int]]:
        """The numbers in a column, with NaN for an empty cell, and the cells that are neither."""
        if is_arrow_number(cells):
            if pa.types.is_decimal(cells.type):
                cells = cells.cast(pa.string())  # the direct cast can miss a whole number by a bit
            kept = cells.type == pa.float32()  # so that its rounding noise is known
            return (cells if kept else cells.cast(pa.float64(), safe=False)).to_numpy(), []
        cells = as_list(cells)
        if is_plain(cells):
            return np.array(list(map(float, cells))), []
        found = list(map(self._number, cells))
        numbers = np.array(found, dtype=np.float64)
        return numbers, [i for i in np.flatnonzero(np.isnan(numbers)).tolist() if found[i] is None]


def _value(values: dict[str, float], mark: str) -> float:
    return values.get(mark if mark in values else _OTHER[mark], math.nan)
