"""What `annotate` and `tally` share around their results: names, new columns and progress."""

import logging
from collections.abc import Callable, Iterable
from typing import Any

from binomci._words._messages import Given, Message
from binomci_generator._files._header import folded
from binomci_generator._files._reports import REPORTS
from binomci_generator._files._source import NewColumn, Source

_STEPS = 1000

_log = logging.getLogger("binomci")


def prefixed(prefix: str, columns: Iterable[NewColumn]) -> list[NewColumn]:
    """The new columns under their full names."""
    if not prefix.isprintable() or prefix.startswith(tuple("=+-@")):
        raise ValueError(
            Message(
                Given("prefix", repr(prefix)),
                " could be taken for a formula; use one such as 'ci_'",
            )
        )
    return [column._replace(name=prefix + column.name) for column in columns]


def check_names(old: Iterable[str], new: Iterable[str]) -> None:
    """Refuse new columns that could be taken for old ones."""
    keys = set(map(folded, new))
    if taken := [name for name in old if folded(name) in keys]:
        raise ValueError(
            f"there is already a column {taken[0]!r}; name the new ones with --prefix, such as ci_"
        )


def check_strays(source: Source, kept: bool) -> None:
    """Speak of data above the header, which only a rewritten file keeps."""
    if source.strays:
        message = (
            f"{source.unit} {source.strays[0]} is above the header but looks like data; move the "
            "header up or delete that row, or give --no-header and positions such as @1"
        )
        if not kept:
            raise ValueError(message)
        _log.warning("Some rows get no limits: %s.", message)


def check_guess(source: Source) -> None:
    """Warn if the letters that are written anew rest on a guess at the code page."""
    if guess := getattr(source, "guessed_encoding", None):
        _log.warning("The text is read as %s; if letters come out wrong, give --encoding.", guess)


def for_a_writer(columns: Iterable[NewColumn], results: Iterable[Any], suffix: str) -> list[Any]:
    """The cells of the new columns. Text shows all the decimals that were asked for."""
    is_text = suffix in (".csv", ".tsv", *REPORTS)
    return [
        column.texts(cells) if is_text and column.decimals is not None else column.array(cells)
        for column, cells in zip(columns, results, strict=True)
    ]


def stages(
    progress: Callable[[int, int], object] | None, first: float
) -> list[Callable[[float], object]]:
    """A callback for the share done of each of two passes, of which `first` is the first's part."""

    def stage(start: float, stop: float) -> Callable[[float], object]:
        return lambda share: (
            progress and progress(round(_STEPS * (start + share * (stop - start))), _STEPS)
        )

    return [stage(0, first), stage(first, 1)]
