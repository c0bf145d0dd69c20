"""What the cells of a file of trials mean: outcomes, and the labels of groups and clusters."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from binomci._storage import Floats
from binomci_generator._annotate._numerals import MISSING, meanings

_WORDS = {"1": 1, "yes": 1, "pass": 1, "0": 0, "no": 0, "fail": 0}
_DASHES = re.compile("[-\u2010-\u2015\u2212]+")
# What SAS, Stata, databases, spreadsheets and people write for a missing value.
_MARKS = re.compile(r"[.?*_\u2026]+|\.[a-z]|#[\w/]+[!?]|\\n|n\.a\.?|" + _DASHES.pattern)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_SHOWN = 12


@lru_cache(maxsize=1 << 14, typed=True)
def label(cell: Any) -> str | None:
    """One text for cells that look the same, such as 1 and "1"; None for an empty one."""
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", cell)))
        return str(cell).strip() or None
    if cell is None or cell != cell:
        return None
    whole = isinstance(cell, float | Decimal) and math.isfinite(cell) and cell == int(cell)
    return str(int(cell)) if whole else str(cell).lower() if isinstance(cell, bool) else str(cell)


def spelling(cell: Any) -> str:
    """One spelling for 1, 1.0, "1,0" and true, and for PASS and pass."""
    numbers = set(meanings(cell).values())
    if len(numbers) == 1 and (number := numbers.pop()) % 1 == 0 and abs(number) < 2**53:
        return str(int(number))
    text = (label(cell) or "").casefold()
    return {"true": "1", "false": "0"}.get(text, text)


class Seen:
    """The first few distinct cells of one kind, for a message."""

    def __init__(self) -> None:
        self.cells: dict[str, None] = {}

    def add(self, cell: Any) -> None:
        """Note a cell."""
        if len(self.cells) <= _SHOWN:
            self.cells[str(cell)[:40]] = None

    def __str__(self) -> str:
        shown = [*map(repr, self.cells)][:_SHOWN]
        return ", ".join(shown + ["..."] * (len(self.cells) > _SHOWN))


class Outcomes:
    """What the cells of a column of outcomes mean, and which of them have been met."""

    def __init__(self, successes: list[Any], missing: list[Any]) -> None:
        self.named, self.given = bool(successes), " or ".join(map(repr, successes))
        self._successes, self._codes = set(map(spelling, successes)), set(map(spelling, missing))
        if "" in self._successes:
            raise ValueError("--success is empty; give the value that counts as a success")
        if both := self._successes & self._codes:
            raise ValueError(f"{both.pop()!r} is given as a success and as missing; choose one")
        # Among categories, "none" is one of them.
        self._empty = MISSING if self._successes <= {*_WORDS} else MISSING - {"none"}
        self._marks_are_missing = "" not in self._codes
        if self.named and not self._marks_are_missing:
            self._empty = {""}
        self.failures, self.marks, self.unknown = Seen(), Seen(), Seen()
        self.has_plus: Callable[[], bool] = bool
        """Whether some outcome of the file is a plus, beside which a dash is a minus."""
        self._value = lru_cache(maxsize=4096, typed=True)(self._meaning)

    def values(self, cells: list[Any]) -> Floats:
        """1 for a success, 0 for a failure, and NaN for neither."""
        return np.fromiter(map(self._value, cells), np.float64, len(cells))

    def _meaning(self, cell: Any) -> float:
        if (text := spelling(cell)) in self._successes:
            return 1
        if text in self._empty or text in self._codes:
            return math.nan
        marked = self._marks_are_missing and _MARKS.fullmatch(text)
        if marked and not (_DASHES.fullmatch(text) and self.has_plus()):
            self.marks.add(cell)
            return math.nan
        if not self.named:
            if text not in _WORDS:
                self.unknown.add(cell)
            return _WORDS.get(text, 0)
        # --success yes also finds the booleans of a typed file.
        if isinstance(cell, bool) and any(_WORDS.get(word) == cell for word in self._successes):
            return 1
        self.failures.add(cell)
        return 0

    def evidence(self, cells: Iterable[str]) -> int:
        """Whether the first cell is an outcome."""
        return int(spelling(next(iter(cells))) in (*_WORDS, *self._successes))
