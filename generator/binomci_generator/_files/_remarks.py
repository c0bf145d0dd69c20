"""Counting rows with one fault, to speak of them once."""

from collections.abc import Callable, Sequence

from binomci._words._messages import Message
from binomci._words._phrases import counted

_SHOWN = 5


class Remarks:
    """How many rows there were, and what the first few held."""

    def __init__(self, unit: str) -> None:
        self._unit, self._first, self.count = unit, list[str](), 0

    def add(
        self, rows: Sequence[int], places: Sequence[int], describe: Callable[[int], str]
    ) -> None:
        """Count some rows of a batch, given by their indices in rising order."""
        self.count += len(rows)
        for i in rows[: _SHOWN - len(self._first)]:
            self._first.append(Message(f"{self._unit} {places[i]}: ", describe(i)))

    @property
    def rows(self) -> str:
        """Their number, as in "3 rows"."""
        return counted(self.count, "row")

    @property
    def lines(self) -> Message:
        """What the first few rows held, each on a new line."""
        more = [f"and {self.count - _SHOWN:,} more"] * (self.count > _SHOWN)
        return Message(*(Message("\n  ", line) for line in self._first + more))
