"""What the cells of a file of trials mean: outcomes, and the labels of groups and clusters."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from binomci._arrays._types import Floats
from binomci_generator._files._numerals import MISSING, meanings
from binomci_generator._tally._options._records import Codes

UNDERSTOOD = "0/1, true/false, yes/no, y/n, pass/fail and positive/negative"
# These are also common names of columns.
LETTERS = {"y": 1, "n": 0}
_BINARY = {"1": 1, "yes": 1, "pass": 1, "0": 0, "no": 0, "fail": 0}
_WORDS = _BINARY | LETTERS | {"positive": 1, "negative": 0}
_DASHES = re.compile("[-\u2010-\u2015\u2212]+")
# What SAS, Stata, databases, spreadsheets and people write for a missing value.
_MARKS = re.compile(r"[.?*_\u2026]+|\.[a-z]|#[\w/]+[!?]|\\n|n\.a\.?|" + _DASHES.pattern)
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_SHOWN = 12
_FOR_COUNTS = (
    "--outcome takes one outcome for each row. Give the column as --successes instead, and the "
    "column of trials as --trials"
)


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


def _whole(cell: Any) -> int:
    """Return the whole number that a cell holds, or -1 if it holds none from 0 up."""
    return int(text) if re.fullmatch("[0-9]{1,16}", text := spelling(cell)) else -1


class Seen:
    """The first few distinct cells of one meaning, for a message."""

    def __init__(self, cells: Iterable[Any] = ()) -> None:
        self.cells: dict[str, None] = {}
        for cell in cells:
            self.add(cell)

    def add(self, cell: Any) -> None:
        """Note a cell."""
        if len(self.cells) <= _SHOWN:
            self.cells[str(cell)[:40]] = None

    def __str__(self) -> str:
        shown = [*map(repr, self.cells)][:_SHOWN]
        return ", ".join(shown + ["..."] * (len(self.cells) > _SHOWN))


class Outcomes:
    """What the cells of a column of outcomes mean, and which of them have been met."""

    option = "--outcome"
    for_failed_marks = "--success and --missing ''"
    """The options that make the marks failures."""

    def __init__(self, codes: Codes) -> None:
        successes, failures, missing = codes.successes, codes.failure, codes.missing
        self._successes, self._failures, self._codes = (
            set(map(spelling, values)) for values in (successes, failures, missing)
        )
        if "" in self._successes:
            raise ValueError(
                "--success is empty; give the value that counts as a success, or if any that is "
                "filled in does, give --failure '' alone"
            )
        for first, second, both in (
            ("a success", "a failure", self._successes & self._failures),
            ("a success", "missing", self._successes & self._codes),
            ("a failure", "missing", (self._failures & self._codes) - {""}),
        ):
            if both:
                raise ValueError(f"{both.pop()!r} is given as {first} and as {second}; choose one")
        self.named, self.given = bool(successes or failures), " or ".join(map(repr, successes))
        self.blank_fails = "" in self._failures
        # Naming one side makes all else the other. Naming both leaves no room for other values.
        self._rest = None
        if failures and not successes:
            self._rest = 1
        elif successes and self._failures <= {""}:
            self._rest = 0
        # Among categories, "none" is one of them.
        binary = (self._successes | self._failures) <= {*_BINARY, ""}
        self._empty = MISSING if binary else MISSING - {"none"}
        self._marks_are_missing = "" not in self._codes
        if self.named and not self._marks_are_missing:
            self._empty = {""}
        self.others, self.marks, self.unknown = Seen(), Seen(), Seen()
        """The values that were not named, by whether they were counted, left out or refused."""
        self.words = set[str]()
        """The understood outcomes that have been met."""
        self.has_plus: Callable[[], bool] = bool
        """Whether some outcome of the file is a plus, beside which a dash is a minus."""
        # Whether every outcome has been a whole number up to its row's count; None with no counts.
        self._fit_the_counts: bool | None = None
        self._value = lru_cache(maxsize=4096, typed=True)(self._meaning)

    def values(self, cells: list[Any]) -> Floats:
        """1 for a success, 0 for a failure, and NaN for neither."""
        return np.fromiter(map(self._value, cells), np.float64, len(cells))

    def note_counts(self, cells: Iterable[Any], counts: Floats) -> None:
        """Check whether some outcomes could be the successes among their rows' counts."""
        if self._fit_the_counts is not False and (self.unknown.cells or self.others.cells):
            rows = set(zip(cells, counts.tolist(), strict=True))
            self._fit_the_counts = all(0 <= _whole(cell) <= count for cell, count in rows)

    def _meaning(self, cell: Any) -> float:
        if (text := spelling(cell)) in self._successes:
            return 1
        if text in self._failures:
            return 0
        if text in self._empty or text in self._codes:
            return math.nan
        marked = self._marks_are_missing and _MARKS.fullmatch(text)
        if marked and not (_DASHES.fullmatch(text) and self.has_plus()):
            self.marks.add(cell)
            return math.nan
        if not self.named and text in _WORDS:
            self.words.add(text)
            return _WORDS[text]
        # --success yes and --failure no also find the booleans of a typed file.
        for value, words in ((1, self._successes), (0, self._failures)):
            if isinstance(cell, bool) and any(_WORDS.get(word) == cell for word in words):
                return value
        if self._rest is None:
            self.unknown.add(cell)
            return 0
        self.others.add(cell)
        return self._rest

    def why_missing(self, cell: Any) -> str:
        """What a row has whose outcome is neither a success nor a failure."""
        if (text := spelling(cell)) and text in self._codes:
            return f"the outcome {text!r}, a code for a missing result"
        return "an empty outcome" if text in self._empty else "a mark in place of an outcome"

    def describe_others(self, any_success: bool) -> str:
        """What was made of the values that were not named."""
        advice = ""
        if self._fit_the_counts and len(self.others.cells) > 1:
            advice = (
                f" If the column holds counts of successes, this result is wrong: {_FOR_COUNTS}."
            )
        if not self._rest:
            none = "" if any_success else f"No outcome is {self.given}. "
            return f"{none}These are counted as failures: {self.others}.{advice}"
        if doubtful := [cell for cell in self.others.cells if _WORDS.get(spelling(cell)) == 0]:
            advice = f" If {doubtful[0]!r} is a failure, name it with --failure too.{advice}"
        return f"These are counted as successes: {self.others}.{advice}"

    def describe_unknown(self) -> str:
        """What a column has that was refused, and the remedy."""
        if self.named:
            return (
                f"values that are neither a --success nor a --failure: {self.unknown}; name "
                "each with --also-success, --failure or --missing"
            )
        remedy = (
            "name the successes with --success and --also-success or the failures with --failure, "
            "and any codes for a missing result with --missing"
        )
        if any(0 < v < 1 for cell in self.unknown.cells for v in meanings(cell).values()):
            remedy = (
                "these are partial credit. Give --scores in place of --outcome, or to count full "
                "marks alone give --success 1"
            )
        elif self._fit_the_counts:
            remedy = (
                f"the column looks like counts of successes, but {_FOR_COUNTS}. Only if each "
                "number is a code for the outcome of a trial, name the successes with --success "
                "and --also-success, and any codes for a missing result with --missing"
            )
        elif self._fit_the_counts is None and all(_whole(c) >= 0 for c in self.unknown.cells):
            remedy = (
                f"if these are codes, {remedy}. If the column holds counts of successes, those "
                f"options give a wrong result: {_FOR_COUNTS}"
            )
        return f"values other than {UNDERSTOOD}: {self.unknown}; {remedy}"

    def evidence(self, cells: Iterable[str], by_position: bool) -> int:
        """Whether the first cell is an outcome. With no name to go by, a y or an n is a header."""
        text = spelling(next(iter(cells)))
        named = text in self._successes or text in self._failures
        understood = text in _WORDS and not (by_position and text in LETTERS)
        return int(bool(text) and (named or understood))
