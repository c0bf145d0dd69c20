"""Telling the groups of a tally apart by their labels."""

from typing import Any

import numpy as np

from binomci._arrays._types import Integers, Mask
from binomci_generator._tally._reading._meanings import label


class GroupLabels:
    """The groups that have been met, numbered in the order in which they first appear."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[str | None, ...], int] = {}
        """The number of each group, by the text of its label in each of the `by` columns."""
        self.cells: list[list[Any]] = []
        """The cells of each group in those columns, as they were first written."""
        self.incomplete: set[int] = set()
        """The groups that get no results, because a count of theirs is suppressed."""

    def __len__(self) -> int:
        return len(self.cells)

    def name(self, group: int) -> str:
        """Return a group's labels as one text, for a message."""
        return ", ".join("(empty)" if cell is None else str(cell) for cell in self.cells[group])

    def complete(self) -> Mask:
        """Return which groups are not `incomplete`."""
        is_complete = np.ones(len(self), bool)
        is_complete[list(self.incomplete)] = False
        return is_complete

    def number_rows(
        self, by: list[list[Any]], has_data: Mask, no_rows: list[int]
    ) -> tuple[Integers, Mask]:
        """Return the number of each row's group, and which rows belong to a group.

        A row with neither data nor a label belongs to none. Nor do `no_rows`, which are the
        indices of blank lines and notes.
        """
        size = has_data.size
        keys = list(zip(*(map(label, own) for own in by), strict=True)) if by else [()] * size
        in_a_group = has_data.copy()
        for i in np.flatnonzero(~has_data).tolist():
            in_a_group[i] = not by or any(keys[i])
        in_a_group[no_rows] = False
        groups = np.array([self.numbers.get(key, -1) for key in keys], np.intp)
        for i in np.flatnonzero(in_a_group & (groups < 0)).tolist():
            groups[i] = self.numbers.setdefault(keys[i], len(self.numbers))
            if len(self.cells) < len(self.numbers):
                written = (own[i].strip() if type(own[i]) is str else own[i] for own in by)
                self.cells.append([k and cell for k, cell in zip(keys[i], written, strict=True)])
        return groups, in_a_group
