"""Opening a table of intervals, and finding its columns under the names that programs give them."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from binomci._kinds._catalogue import LAYOUTS
from binomci._words._phrases import listed
from binomci_generator._files._header import folded
from binomci_generator._files._numerals import meanings
from binomci_generator._files._opening import opened
from binomci_generator._files._source import Reading, Source


def _names_of_a_limit(*words: str) -> set[str]:
    """Return the headers that are made of a word for one end, as in ci_low and lwr.ci."""
    forms = "{}", "{} limit", "{} bound", "ci {}", "{} ci", "{}.ci", "conf.{}", "conf {}"
    return {form.format(word) for form in forms for word in words}


_SYNONYMS = {
    "low": _names_of_a_limit("low", "lower", "lwr", "lo") | {"l", "ll", "lb", "lcl"},
    "high": _names_of_a_limit("high", "upper", "upr", "upp", "hi") | {"u", "ul", "ub", "ucl"},
    "n": {"trials", "pairs", "nobs"},
    "x": {"successes", "k", "count"},
    **{name: {f"{name[0]} {name[1]}"} for name in ("n1", "n2", "x1", "x2")},
    "first_only": {"b"},
    "second_only": {"c"},
    "level": {"confidence level", "conf level", "conf.level"},
}
# The columns that tell one table of a file from another.
_LABELS = "method", "alpha", "level", "side"
_KEYS = sorted({layout.keys for layout in LAYOUTS.values()}, key=len)
_START = 1 << 16  # the bytes by which an export is recognised
_NEEDED = (
    "a table needs the columns low and high, and the counts "
    f"{'; or '.join(listed(keys) for keys in _KEYS)}. Rename its columns"
)


class OpenTable(NamedTuple):
    """A file whose batches have the cells of `keys`, then low and high, and then `labels`."""

    source: Source
    keys: tuple[str, ...]
    labels: tuple[str, ...]
    is_export: bool
    """Whether it has the columns that `export` writes, and not under other programs' names."""


def kinds_with(keys: tuple[str, ...]) -> list[str]:
    """Return the kinds whose tables have these columns of counts. They have the same outcomes."""
    return [kind for kind, layout in LAYOUTS.items() if layout.keys == keys]


@contextmanager
def opened_table(file: Path) -> Iterator[OpenTable]:
    """Open a table in any format that binomci reads. A ValueError gets the name of the file."""
    with opened(file, reading := _reading(file)) as source:
        names = source.names
        present = {
            wanted
            for wanted in (*_SYNONYMS, *_LABELS)
            if {folded(wanted), *_SYNONYMS.get(wanted, ())} & set(map(folded, names))
        }
    # If no set of counts is whole, opening the file again names those that the nearest set lacks.
    keys = max(_KEYS, key=lambda own: (present >= {*own}, len(present & {*own}), -len(own)))
    labels = tuple(label for label in _LABELS if label in present)
    columns = {name: name for name in (*keys, "low", "high", *labels)}
    with opened(file, reading._replace(columns=columns)) as source:
        is_export = set(map(folded, names)) >= set(
            map(folded, ("method", "alpha", *keys, "low", "high"))
        )
        yield OpenTable(source, keys, labels, is_export)


def _reading(file: Path) -> Reading:
    # Nothing need be guessed about an export, so it is read without the packages that guess.
    # Latin-1 decodes any byte, and so a damaged one is reported with its line.
    delimiter, encoding = (",", "latin-1") if _starts_as_an_export(file) else (None, None)
    return Reading(
        {"low": "low", "high": "high"},
        _count_numbers,
        header=True,
        delimiter=delimiter,
        encoding=encoding,
        sheet=None,
        synonyms=_SYNONYMS,
        fixed_columns=_NEEDED,
    )


def _starts_as_an_export(file: Path) -> bool:
    with file.open("rb") as stream:
        start = stream.read(_START)
    if start.startswith(b"\x1f\x8b"):
        with suppress(zlib.error):
            start = zlib.decompressobj(wbits=31).decompress(start, _START)
    headers = {",".join(layout.columns).encode() for layout in LAYOUTS.values()}
    first_line = start.partition(b"\n")[0].removesuffix(b"\r")
    return start.isascii() and first_line.removesuffix(b",side") in headers


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(cell and meanings(cell)) for cell in cells)
