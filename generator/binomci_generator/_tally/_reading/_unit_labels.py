"""Reading the labels of strata, pairs or clusters, and warning of any that look wrong.

The output has no row for each of these, so the user cannot see such a label there.
"""

import logging
import shlex
from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from binomci._arrays._types import Mask
from binomci_generator._files._values import as_list
from binomci_generator._tally._options._records import Unit
from binomci_generator._tally._reading._meanings import Seen, label
from binomci_generator._tally._reading._totals import looks_like_a_total
from binomci_generator._tally._reading._where import spellings

# So many labels fit into a command that the warning shows in full.
_MOST_IN_A_COMMAND = 6

_log = logging.getLogger("binomci")


class Units:
    """The columns whose labels, together, name the stratum, pair or cluster of each row."""

    def __init__(self, units: list[Unit], titles: list[str]) -> None:
        self._columns = list(map(_UnitLabels, units, titles))
        self.if_empty = units[0].if_empty if units else ""
        """What an error says that a row has, if it lacks one of the labels."""

    def read(self, cells: list[Any], rows: Mask) -> tuple[list[Any], Mask]:
        """Return the units of those of some rows that have one, and which of the rows have none."""
        parts = [list(map(label, as_list(own))) for own in cells]
        unlabelled = np.zeros(rows.size, bool)
        for part in (part for part in parts if None in part):
            unlabelled |= rows & np.array([cell is None for cell in part], bool)
        kept = (rows & ~unlabelled).tolist() if parts else []
        for column, part in zip(self._columns, parts, strict=True):
            column.note(filter(None, compress(part, kept)))
        units = zip(*parts, strict=True) if len(parts) > 1 else next(iter(parts), [])
        return [*compress(units, kept)], unlabelled

    @property
    def has_total(self) -> bool:
        """Whether one of the labels looks like that of a total."""
        return any(column.totals.cells for column in self._columns)

    def warn(self) -> None:
        """After the last row, warn of the labels that look wrong."""
        for column in self._columns:
            column.warn()


class _UnitLabels:
    """The labels that have been met in one column of strata, pairs or clusters."""

    def __init__(self, unit: Unit, title: str) -> None:
        self._option, self._title = unit.option, title
        self.totals, self._others = Seen(), dict[str, None]()
        # Tasks and clusters may be many, and their identifiers may differ in letter case alone.
        self._are_strata = unit.holds_strata

    def note(self, labels: Iterable[str]) -> None:
        """Take in the labels of some trials."""
        for text in dict.fromkeys(labels):
            if looks_like_a_total(text):
                self.totals.add(text)
            elif self._are_strata or len(self._others) <= _MOST_IN_A_COMMAND:
                self._others[text] = None

    def warn(self) -> None:
        """After the last trial, warn of a total and of two spellings of one stratum."""
        if self.totals.cells and self._others:
            _log.warning(
                "%s has %s, which %s counts like any other label. If such rows sum up the others, "
                "their trials are counted twice; delete them, or keep only the others with %s.",
                *(self._title, self.totals, self._option, self._conditions()),
            )
        if self._are_strata and (alike := self._alike()):
            _log.warning(
                "%s also has %s, which %s does not take for %s; if that is another spelling of one "
                "stratum, correct it in the file.",
                *(self._title, Seen(alike), self._option, Seen(alike.values())),
            )

    def _conditions(self) -> str:
        if len(self._others) > _MOST_IN_A_COMMAND:
            return f"--where {shlex.quote(f'{self._title}=VALUE')}, repeated for each"
        return " ".join(f"--where {shlex.quote(f'{self._title}={own}')}" for own in self._others)

    def _alike(self) -> dict[str, str]:
        """Return each label that may mean the same as an earlier one, with that earlier one."""
        first, alike = dict[object, str](), dict[str, str]()
        for text in self._others:
            for spelling in spellings(text):
                if first.setdefault(spelling, text) != text:
                    alike[text] = first[spelling]
        return alike
