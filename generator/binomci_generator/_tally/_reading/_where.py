"""Keeping the rows of a file that have certain values."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np

from binomci._arrays._types import Mask
from binomci_generator._files._numerals import meanings
from binomci_generator._files._source import Batch, Source
from binomci_generator._files._values import as_list
from binomci_generator._tally._reading._meanings import Seen, label, spelling

_log = logging.getLogger("binomci")


def spellings(cell: Any) -> set[object]:
    """Cells that share one may mean the same, as Y and y do, or 0.5 and 0,50.

    None is taken for another, since 1.1 and 1.10 may be two versions.
    """
    return {spelling(cell), *(number for number in meanings(cell).values() if number == number)}


class _Condition:
    """The values that one column may have, and those that it has had."""

    def __init__(self, name: str) -> None:
        self._name, self._wanted, self._spellings = name, dict[str, None](), set[object]()
        self._met, self._present, self._alike = set[str](), Seen(), Seen()
        self._holds = lru_cache(maxsize=4096, typed=True)(self._note)

    def allow(self, values: Iterable[Any]) -> None:
        for value in values:
            self._wanted[label(value) or ""] = None
            self._spellings |= spellings(value)

    def rows(self, cells: list[Any]) -> Mask:
        return np.fromiter(map(self._holds, cells), bool, len(cells))

    def _note(self, cell: Any) -> bool:
        self._present.add(text := label(cell) or "")
        if text in self._wanted:
            self._met.add(text)
        elif self._spellings & spellings(cell):
            self._alike.add(text)
        return text in self._wanted

    def check(self) -> None:
        """After the last row, refuse a value that none had, and warn of another spelling."""
        if not self._present.cells:
            raise ValueError("there is no row below the header; check the file")
        if absent := [value for value in self._wanted if value not in self._met]:
            nearest = f"; the nearest is {self._alike}" if self._alike.cells else ""
            raise ValueError(
                f"no row has {absent[0]!r} in {self._name}; choose --where from "
                f"{self._present}{nearest}"
            )
        if self._alike.cells:
            _log.warning(
                "%s also has %s, which --where leaves out; to keep those too, repeat it for each.",
                self._name,
                self._alike,
            )


class Where:
    """Any of a column's values will do, and every column must have one."""

    def __init__(self, values: Mapping[str, list[Any]]) -> None:
        self._values = values
        self.columns = {f"--where {name}": name for name in values}
        """They must be the last that the source is asked for."""

    def batches(self, source: Source) -> Iterator[Batch]:
        """The rows that are kept. After the last, raise if a value was not there."""
        if not self._values:
            yield from source.batches()
            return
        first = len(source.positions) - len(self._values)
        conditions: dict[int, _Condition] = {}
        for i, values in enumerate(self._values.values(), first):
            # A column may have been named in several ways.
            place = source.positions.index(source.positions[i])
            conditions.setdefault(place, _Condition(source.titles[i])).allow(values)
        kept = 0
        for batch in source.batches():
            data = np.ones(len(batch.places), bool)
            data[[*batch.asides, *batch.blanks]] = False
            wanted = data.copy()
            for place, condition in conditions.items():
                wanted[data] &= condition.rows(
                    [*compress(as_list(batch.cells[place]), data.tolist())]
                )
            kept += int(wanted.sum())
            wanted[[*batch.asides]] = True
            yield _only(batch, wanted)
        for condition in conditions.values():
            condition.check()
        if not kept:
            raise ValueError(
                "each value of --where is in some row, but no row has one in every column; "
                "leave out a column"
            )
        _log.info("--where keeps %s of the rows.", f"{kept:,}")


def _only(batch: Batch, rows: Mask) -> Batch:
    """Some rows of a batch, with all its asides and none of its blanks among them."""
    keep, index = rows.tolist(), (rows.cumsum() - 1).tolist()
    return Batch(
        [*compress(batch.places, keep)],
        [
            [*compress(own, keep)] if isinstance(own, list) else own.filter(rows)
            for own in batch.cells
        ],
        batch.rows,
        batch.share,
        {index[i]: text for i, text in batch.asides.items()},
        kept=np.flatnonzero(rows).tolist(),
    )
