"""From the cells of a table to numbers. Each error names the row and says what it should hold."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers, Mask
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._methods._levels import resolve_alpha
from binomci._words._phrases import shown
from binomci_generator._files._numerals import is_arrow_number, is_plain, meanings
from binomci_generator._files._source import Batch
from binomci_generator._files._values import as_list
from binomci_generator._verify._published._columns import OpenTable, kinds_with

_INFINITY = re.compile(r"([+\-\u2212]?)(inf|infinity|\u221e)", re.IGNORECASE)


class Label(NamedTuple):
    """What tells one table of a file from the others. Each part is empty if no column gives it."""

    method: str = ""
    alpha: float | None = None
    side: str = ""


class Numbers(NamedTuple):
    """Consecutive rows of a file."""

    places: Integers
    """The number of each row or line."""
    labels: list[Label]
    label_of_row: Integers
    """An index into `labels`."""
    keys: list[Integers]
    low: Floats
    high: Floats
    limits_as_written: list[Any]
    """The cells of the two limits."""


class CellReader:
    """Reads the batches of one file, whose limits must all have the same decimal mark."""

    def __init__(self, table: OpenTable) -> None:
        self._table, self._unit = table, table.source.unit
        self._kind = KINDS[kinds_with(table.keys)[0]]
        self._mark = ""
        self._places: Integers = np.zeros(0, np.int64)

    def __iter__(self) -> Iterator[Numbers]:
        for batch in self._table.source.batches():
            self._places, cells = self._without_notes(batch)
            if not self._places.size:
                continue
            count = len(self._table.keys)
            written, labels = cells[count : count + 2], cells[count + 2 :]
            low, high = map(self._limits, ("low", "high"), written)
            self._refuse(
                low > high, "low is above high; swap them, or correct the row", low=low, high=high
            )
            keys = self._checked_counts(cells[:count])
            yield Numbers(self._places, *self._labels(labels), keys, low, high, written)

    def _without_notes(self, batch: Batch) -> tuple[Integers, list[Any]]:
        """Drop empty lines, comments, repeated headers, and another program's footnotes."""
        for row, text in batch.asides.items():
            is_header = all(title in text for title in self._table.source.titles)
            may_be_a_row = self._table.is_export or text.lstrip('"')[:1].isdigit()
            if may_be_a_row and not (is_header or text.startswith("#")):
                raise ValueError(
                    f"{self._unit} {batch.places[row]} is not a whole row: {text[:80]!r}; the file "
                    "is damaged or cut short, so get it again"
                )
        places, dropped = np.array(batch.places, np.int64), {*batch.asides, *batch.blanks}
        if not dropped:
            return places, batch.cells
        kept = [row for row in range(places.size) if row not in dropped]
        return places[kept], [[cells[row] for row in kept] for cells in map(as_list, batch.cells)]

    def _refuse(self, wrong: Mask, complaint: str, **columns: Any) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            values = ", ".join(f"{name}={shown(own[row])[:80]}" for name, own in columns.items())
            raise ValueError(f"{self._unit} {self._places[row]} has {values}: {complaint}")

    def _limits(self, name: str, cells: Any) -> Floats:
        numbers = self._plain_numbers(cells)
        if numbers is None:
            numbers = np.array([self._limit(cell) for cell in as_list(cells)])
        if (missing := np.isnan(numbers)).any():
            advice = (
                "that is not a limit. Write a number with no % and no separator of thousands, and "
                "use one decimal mark throughout. Where a method gives no limit, write the end of "
                "the range"
            )
            if self._table.is_export:
                advice += ". If binomci wrote the file, it is damaged or cut short"
            self._refuse(missing, advice, **{name: as_list(cells)})
        return numbers

    def _plain_numbers(self, cells: Any) -> Floats | None:
        """Return a column at once if it holds numbers, or text that Python reads as numbers."""
        if is_arrow_number(cells):
            # The direct cast of a decimal can miss the nearest double.
            exact = cells.cast("string") if str(cells.type).startswith("decimal") else cells
            return np.asarray(exact.cast("float64", safe=False).to_numpy(), np.float64)
        with suppress(TypeError, ValueError):
            text = "".join(cells := as_list(cells))
            numbers = np.fromiter(map(float, cells), np.float64, len(cells))
            if "_" not in text and ("." not in text or self._is_the_mark(".")):
                return numbers
        return None

    def _is_the_mark(self, mark: str) -> bool:
        self._mark = self._mark or mark
        return mark == self._mark

    def _limit(self, cell: Any) -> float:
        """Return a limit, in which a comma is always a decimal mark, or NaN if it is none."""
        if not isinstance(cell, str):
            return meanings(cell).get(".", math.nan)
        if infinity := _INFINITY.fullmatch(cell.strip()):
            return -math.inf if infinity[1] not in ("", "+") else math.inf
        marks = [mark for mark in ".," if mark in cell]
        if not all(map(self._is_the_mark, marks)):
            return math.nan
        return meanings(cell).get(self._mark or ".", math.nan)

    def _count(self, cell: Any) -> float:
        return meanings(cell).get(self._mark or ".", math.nan)

    def _checked_counts(self, columns: list[Any]) -> list[Integers]:
        kind, counts = self._kind, {}
        for name, cells in zip(self._table.keys, columns, strict=True):
            if is_arrow_number(cells) or is_plain(cells):
                numbers = self._plain_numbers(cells)
            else:
                numbers = np.array([self._count(cell) for cell in as_list(cells)])
            assert numbers is not None
            if (wrong := ~(numbers >= 0) | (numbers != np.floor(numbers))).any():
                self._refuse(wrong, "that is not a count; correct it", **{name: as_list(cells)})
            counts[name] = numbers
        most = LAYOUTS[kind.name].max_n
        for group in kind.design.groups:
            x, n = counts[group.x], counts[group.n]
            advice = f"a table of this kind has sizes from 1 to {most:,}; leave out the other rows"
            self._refuse((n < 1) | (n > most), advice, **{group.n: n})
            names = [group.x, *filter(None, [group.beside]), group.n]
            excess = x + counts.get(group.beside, 0) > n
            self._refuse(
                excess, "that outcome is impossible; correct it", **{k: counts[k] for k in names}
            )
        return [column.astype(np.int64) for column in counts.values()]

    def _labels(self, columns: list[Any]) -> tuple[list[Label], Integers]:
        """Return the distinct labels of a batch, and which of them each row has."""
        if all(map(_is_constant, columns)):
            firsts, label_of_row = [0], np.zeros(self._places.size, np.int64)
            distinct = [tuple(as_list(cells[:1])[0] for cells in columns)]
        else:
            index: dict[tuple[Any, ...], int] = {}
            rows = zip(*map(as_list, columns), strict=True)
            label_of_row = np.array([index.setdefault(row, len(index)) for row in rows])
            distinct, firsts = list(index), np.unique(label_of_row, return_index=True)[1].tolist()
        return list(map(self._label, distinct, firsts)), label_of_row

    def _label(self, cells: tuple[Any, ...], row: int) -> Label:
        named = dict(zip(self._table.labels, cells, strict=True))
        method, side = (str(named.get(name) or "").strip() for name in ("method", "side"))
        name = "alpha" if "alpha" in named else "level"
        if name not in named:
            return Label(method, None, side)
        cell = named[name]
        text = str(cell).strip()
        number = meanings(text.removesuffix("%").replace(",", ".")).get(".", math.nan)
        number /= 100 if text.endswith("%") or (name == "level" and number > 1) else 1
        try:
            alpha = resolve_alpha(alpha=number if name == "alpha" else round(1 - number, 14))
        except ValueError:
            usual = "1e-12 to 0.5" if name == "alpha" else "50% up to 100%"
            raise ValueError(
                f"{self._unit} {self._places[row]} has {name}={text[:80]!r}, which is not from "
                f"{usual}; correct it, or remove that column and give the level as an option"
            ) from None
        return Label(method, alpha, side)


def _is_constant(cells: Any) -> bool:
    return len(set(cells) if isinstance(cells, list) else cells.unique()) == 1
