"""What every kind of input file provides, and how its columns are found."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any, NamedTuple, Protocol, TypeAlias

from binomci import Method
from binomci._storage import Floats

BATCH_ROWS = 32_768
# The header may have this many rows above it.
HEADER_REACH = 100


class Reading(NamedTuple):
    """The user's options for reading a file."""

    successes: str
    trials: str
    method: Method
    decimal: str | None
    delimiter: str | None
    encoding: str | None
    sheet: str | None


class Batch(NamedTuple):
    """Consecutive rows: their line or row numbers, their counts, and the source's own form."""

    places: Sequence[int]
    x: Floats
    n: Floats
    rows: Any


Solved: TypeAlias = Iterable[tuple[Batch, Floats, Floats]]


class Source(Protocol):
    """A file whose header has been found."""

    kind: str
    """The usual extension."""
    unit: str
    """What a place is called in messages."""
    names: list[str]

    def batches(self) -> Iterator[Batch]:
        """The rows below the header; one empty batch if there are none."""

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Sequence[str]) -> None:
        """Write the file as it is, with two more columns."""

    def columns(self, batch: Batch) -> list[Any]:
        """The rows as Arrow arrays, for writing another kind of file."""


def folded(name: str) -> str:
    """A header without its letter case, its spacing and its invisible characters."""
    visible = "".join(c for c in name if unicodedata.category(c) != "Cf")
    return " ".join(unicodedata.normalize("NFKC", visible).casefold().replace("_", " ").split())


def is_header(cells: Sequence[str], reading: Reading) -> bool:
    """Whether a row names both count columns."""
    return {folded(reading.successes), folded(reading.trials)} <= set(map(folded, cells))


def count_columns(names: Sequence[str], reading: Reading) -> tuple[int, int]:
    """The positions of the successes and the trials in a header."""

    def position(wanted: str) -> int:
        found = [i for i, name in enumerate(names) if name == wanted]
        found = found or [i for i, name in enumerate(names) if folded(name) == folded(wanted)]
        if len(found) > 1:
            both = " and ".join(f"{i + 1} ({names[i]!r})" for i in found)
            raise ValueError(f"{wanted!r} matches the columns {both}; rename one of them")
        return found[0]

    if not is_header(names, reading):
        raise no_header([names], reading)
    x, n = position(reading.successes), position(reading.trials)
    if x == n:
        raise ValueError(f"--successes and --trials both name {names[x]!r}; give two columns")
    return x, n


def no_header(rows: Iterable[Sequence[str]], reading: Reading, remedy: str = "") -> ValueError:
    """The error for missing columns. It shows the row that looks most like a header."""
    wanted = reading.successes, reading.trials

    def missing(row: Sequence[str]) -> list[str]:
        return [name for name in wanted if folded(name) not in map(folded, row)]

    best = max(rows, key=lambda row: (-len(missing(row)), sum(map(bool, row))), default=[])
    if not any(best):
        return ValueError("there is no header; the first rows must name the columns")
    shown = ", ".join(repr(name[:40]) for name in best[:30])
    return ValueError(
        f"no column is named {' or '.join(map(repr, missing(best)))}; "
        f"choose --successes and --trials from {shown}{remedy}"
    )
