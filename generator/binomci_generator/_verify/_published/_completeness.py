"""Whether a file has every outcome once, and every table and size that it says it has."""

import logging
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from binomci._kinds._catalogue import LAYOUTS
from binomci._words._phrases import counted, listed, percent
from binomci_generator._publish._sizes import Sizes
from binomci_generator._verify._published._cells import Label
from binomci_generator._verify._published._reading import Contents
from binomci_generator._verify._published._store import (
    FiledTable,
    Procedure,
    outcome_in_words,
    outcome_numbers,
)

_NOT_LISTED = "which the file's description does not list"

_log = logging.getLogger("binomci")


def table_in_words(label: Label) -> str:
    """Return a name for one table of a file, such as "lco at 95%"."""
    method = label.method[:80] if label.method.isprintable() else repr(label.method[:80])
    level = "" if label.alpha is None else f" at {percent(label.alpha)}"
    side = f", {label.side} bounds" if label.side in ("lower", "upper") else ""
    return f"{method or 'the table'}{level}{side}"


def sizes_in_words(procedures: Iterable[tuple[int, ...]]) -> str:
    """Return the sizes that a table has, such as "n = 1 to 20 and 30"."""
    first, *others = sizes = sorted(procedures)
    if len(first) == 2 and others:
        return f"{len(sizes):,} pairs of sizes, with groups of up to {max(map(max, sizes))}"
    if len(first) == 2:
        return f"n1 = {first[0]} and n2 = {first[1]}"
    runs = (
        [n for _, (n,) in run] for _, run in groupby(enumerate(sizes), lambda i: i[1][0] - i[0])
    )
    parts = [f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs]
    if len(parts) > 12:
        return f"{len(sizes):,} sizes from n = {first[0]} to {sizes[-1][0]}"
    return f"n = {listed(parts)}"


def completeness_problems(contents: Contents, kind: str) -> Iterator[str]:
    """Yield a complaint about each procedure that repeats or lacks a row, or is missing."""
    if not contents.tables:
        yield "it has no rows"
    for table in contents.tables:
        for procedure in table.procedures.values():
            yield from _of_procedure(contents, kind, table, procedure)
    if contents.provenance and contents.is_read_whole:
        yield from _against_the_description(contents)


def _of_procedure(
    contents: Contents, kind: str, table: FiledTable, procedure: Procedure
) -> Iterator[str]:
    rows, sizes, unit = procedure.load(contents.store), procedure.sizes, contents.unit
    found, places, name = rows["outcome"], rows["place"], table_in_words(table.label)
    if (repeats := np.flatnonzero(found[1:] == found[:-1])).size:
        i = repeats[places[repeats + 1].argmin()]
        yield (
            f"{unit} {places[i + 1]} repeats {outcome_in_words(kind, sizes, int(found[i]))} of "
            f"{name}, which {unit} {places[i]} has. A file may hold several tables only if a "
            "column named method, alpha or level tells them apart"
        )
    if not contents.is_read_whole:
        return
    expected = outcome_numbers(sizes, LAYOUTS[kind].counts(*sizes))
    if (missing := np.setdiff1d(expected, found)).size:
        i = int(np.searchsorted(found, missing[0]))
        where = f"after {unit} {places[i - 1]}" if i else f"before {unit} {places[0]}"
        others = f" That size lacks {missing.size:,} rows in all." * (missing.size > 1)
        yield (
            f"the row {outcome_in_words(kind, sizes, int(missing[0]))} of {name} is missing; it "
            f"belongs {where}.{others} A table can be checked only with every outcome of its sizes"
        )


def _against_the_description(contents: Contents) -> Iterator[str]:
    assert contents.provenance
    side = "" if contents.provenance.side == "two-sided" else contents.provenance.side
    stated = {Label(t.method.name, t.alpha, side): t.sizes for t in contents.provenance.tables}
    found = {table.label: table for table in contents.tables}
    for label, sizes in stated.items():
        name, expected = table_in_words(label), set(sizes.procedures())
        own = found[label].procedures if label in found else {}
        if missing := expected - own.keys():
            first = outcome_in_words(sizes.kind, min(missing, key=lambda s: (max(s), s)), 0)
            yield (
                f"the row {first} of {name} is missing. The file's description says that it also "
                f"has {sizes_in_words(missing)}"
            )
        for spare in sorted(own.keys() - expected)[:1]:
            place = own[spare].load(contents.store)["place"].min()
            yield f"{contents.unit} {place} has {sizes_in_words([spare])}, {_NOT_LISTED}"
    for label in (label for label in found if label not in stated):
        place = f"{contents.unit} {found[label].first_place}"
        yield f"{place} starts {table_in_words(label)}, {_NOT_LISTED}"


def warn_of_gaps(contents: Contents, kind: str, table: FiledTable) -> None:
    """Warn if a table with no description has nearly every size of a range, but not all.

    That is no error, because an export can select single sizes.
    """
    larger, present = [max(sizes) for sizes in table.procedures], set(table.procedures)
    expected = set(Sizes(kind, range(min(larger), max(larger) + 1)).procedures())
    missing = expected - present
    if missing and (len(missing) <= len(present) / 2):
        first = sizes_in_words([min(missing, key=lambda sizes: (max(sizes), sizes))])
        _log.warning(
            "Warning: %s: %s lacks %s within its range, the first of them %s. If it should have "
            "every size, it is incomplete.",
            *(contents.file, table_in_words(table.label), counted(len(missing), "size"), first),
        )
