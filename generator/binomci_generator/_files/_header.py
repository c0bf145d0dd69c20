"""Finding the header among the first rows, and the wanted columns in it."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from binomci_generator._files._source import Reading, check_width

# The header may have this many rows above it.
HEADER_REACH = 100

_BY_POSITION = "if there is no header, give --no-header and positions such as @1"


class Header(NamedTuple):
    """Where the table starts, and its columns."""

    start: int
    """The index of the first row below the header."""
    names: list[str]
    positions: list[int]
    strays: list[int]
    """The indices of the rows above the header that look like data."""


def folded(name: str) -> str:
    """A header without its letter case, its spacing and its invisible characters."""
    if not name.isascii():
        visible = "".join(c for c in name if unicodedata.category(c) != "Cf")
        name = unicodedata.normalize("NFKC", visible)
    return " ".join(name.casefold().replace("_", " ").split())


def _matches(wanted: str, names: Sequence[str], reading: Reading) -> list[int]:
    found, key = [i for i, name in enumerate(names) if name == wanted], folded(wanted)
    found = found or [i for i, name in enumerate(names) if folded(name) == key]
    if not found and (others := reading.synonyms.get(wanted)):
        found = [i for i, name in enumerate(names) if folded(name) in others]
    if not found and is_position(wanted) and int(wanted[1:]) <= len(names):
        return [int(wanted[1:]) - 1]
    return found


def is_position(wanted: str) -> bool:
    """Whether a column is given as @1, @2 and so on."""
    return bool(re.fullmatch("@[1-9][0-9]{0,8}", wanted))


def locate(names: Sequence[str], reading: Reading, remedy: str = f"; {_BY_POSITION}") -> list[int]:
    """The positions of the wanted columns in a header."""
    check_width(len(names))
    options: dict[int, str] = {}
    positions = []
    for option, wanted in reading.columns.items():
        if not (found := _matches(wanted, names, reading)):
            raise no_header([names], reading, "", remedy)
        if len(found) > 1:
            both = " and ".join(f"{i + 1} ({names[i]!r})" for i in found[:5])
            advice = f"give its position, such as @{found[0] + 1}"
            advice = "keep one of them" if reading.fixed_columns else advice
            raise ValueError(f"{wanted!r} matches the columns {both}; {advice}")
        other = options.setdefault(found[0], option)
        if other != option and not reading.may_share(other, option):
            raise ValueError(
                f"{other} and {option} both name {names[found[0]]!r}; give two columns"
            )
        positions.append(found[0])
    return positions


def evidence(row: Sequence[str], positions: Sequence[int], reading: Reading) -> int:
    """How many of the wanted cells of a row look like data."""
    return reading.evidence([row[i] for i in positions]) if len(row) > max(positions) else 0


def find_header(rows: Sequence[Sequence[str]], reading: Reading) -> Header | None:
    """The header, if one of these rows is it."""
    wanted = list(reading.columns.values())
    named = [name for name in wanted if not is_position(name)]
    if named and not reading.header:
        raise ValueError(
            f"--no-header leaves no column named {named[0]!r}; give positions such as @1"
        )
    fitting = [
        i
        for i, row in enumerate(rows[:HEADER_REACH])
        if all(_matches(w, row, reading) for w in wanted)
    ]
    if not fitting:
        return None
    guess = [_matches(name, rows[fitting[0]], reading)[0] for name in wanted]
    data = [i for i, row in enumerate(rows) if evidence(row, guess, reading)]
    # A title or a comment can name the columns too, and then the header comes after it.
    stop = next((i for i in data if i > fitting[0] or not named), len(rows))
    if not reading.header:
        width = len(rows[stop] if data else rows[fitting[0]])
        names = [f"column_{i + 1}" for i in range(width)]
        return Header(0, names, locate(names, reading), [])
    above = [i for i in fitting if i < stop]
    if named and above[:1] == [0] and _heads_a_table(rows):
        above = [0]
    if not named:
        # A title is shorter than the data, and a row of units comes after the names.
        width = max((i + 1 for i, cell in enumerate(rows[stop]) if cell), default=0) if data else 0
        above = [i for i in above if len(rows[i]) >= width]
        full = [i for i in above if all(rows[i][j].strip() for j in guess)]
        above = [i for i in full if not rows[i][0].startswith("#")][:1] or full or above
    if not above:
        raise ValueError(f"the first rows hold data and no names; {_BY_POSITION}")
    names = list(rows[above[-1]])
    positions = locate(names, reading)
    strays = [i for i in range(above[-1]) if evidence(rows[i], positions, reading)]
    meant_as_positions = wanted == [str(i + 1) for i in positions]
    if evidence(names, positions, reading) and (strays or meant_as_positions):
        raise ValueError(
            f"the only row that has {', '.join(wanted)} looks like data; {_BY_POSITION}"
        )
    strays = [i for i in strays if len(rows[i]) == len(names)]
    return Header(above[-1] + 1, names, positions, strays)


def _heads_a_table(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row is full and as wide as all others, as no title or comment is."""
    first = rows[0]
    even = all(len(row) in (0, len(first)) for row in rows)
    return even and all(first[1:]) and not first[0].startswith("#")


def no_header(
    rows: Iterable[Sequence[str]],
    reading: Reading,
    remedy: str = "",
    last_resort: str = f"; {_BY_POSITION}",
) -> ValueError:
    """The error for missing columns. It shows the row that looks most like a header."""

    def missing(row: Sequence[str]) -> dict[str, str]:
        return {o: name for o, name in reading.columns.items() if not _matches(name, row, reading)}

    best = max(rows, key=lambda row: (-len(missing(row)), sum(map(bool, row))), default=[])
    if not any(best):
        return ValueError("there is no header; the first rows must name the columns")
    shown = ", ".join(repr(name[:40]) for name in best[:30])
    lack = f"no column is named {' or '.join(map(repr, missing(best).values()))}"
    if reading.fixed_columns:
        return ValueError(f"{lack}, among {shown}; {reading.fixed_columns}")
    choice = f"choose {' and '.join(missing(best))} from {shown}"
    return ValueError(f"{lack}; {choice}{remedy}{last_resort}")
