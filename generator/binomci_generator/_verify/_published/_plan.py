"""Deciding what a file holds, and so what is to be checked of each of its tables."""

import numpy as np

from binomci import Method, methods
from binomci._kinds._catalogue import DIFFERENCE
from binomci._methods._registry import keeps_level, resolve_request
from binomci._words._messages import Given, Message, Remedy, joined
from binomci._words._phrases import listed
from binomci_generator._columns._rounding import Rounding
from binomci_generator._publish._limits import LimitSource
from binomci_generator._publish._provenance import Table
from binomci_generator._verify._published._agreement import possible_roundings
from binomci_generator._verify._published._columns import kinds_with
from binomci_generator._verify._published._procedures import Checks
from binomci_generator._verify._published._reading import Contents
from binomci_generator._verify._published._store import FiledTable

# So many rows are solved to tell a ratio from an odds ratio or a difference.
_TELLING_ROWS = 100


def possible_kinds(contents: Contents, given: str | None) -> list[str]:
    """Return the kinds that fit a file's columns, its description and the caller's `kind`."""
    kinds = kinds_with(contents.keys)
    if contents.provenance and contents.provenance.kind in kinds:
        kinds = [contents.provenance.kind]
    if given and given not in kinds:
        raise ValueError(
            Message(
                Given("kind", repr(given)),
                f" does not fit {contents.file}, which has the columns {listed(contents.keys)} "
                f"and is of the kind {' or '.join(kinds)}; leave it out",
            )
        )
    return [given] if given else kinds


def the_kind(contents: Contents, kinds: list[str]) -> str:
    """Return which of its possible kinds a complete file has.

    The three kinds for two groups have the same columns. An export is of the kind whose limits it
    has. Of other tables, only a difference can be told, by its negative limits.
    """
    if len(kinds) == 1:
        return kinds[0]
    table = contents.tables[0]
    fitting = [kind for kind in kinds if _own_method(contents, table, kind)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        return min(fitting, key=lambda kind: _distance(contents, table, kind))
    if contents.looks_like_a_difference:
        return DIFFERENCE.name
    choices = joined(" or ", (Remedy("kind", kind) for kind in kinds))
    raise ValueError(
        Message(f"{contents.file} does not say what its limits are for; give ", choices)
    )


def _distance(contents: Contents, table: FiledTable, kind: str) -> float:
    """Return how far the first limits of a table are from those of its method for one kind."""
    method, alpha, side = table.label
    assert alpha
    source, distance, count = LimitSource(kind, side or "two-sided"), 0.0, 0
    for sizes in sorted(table.procedures, key=table.rows.__getitem__):
        rows, own = (
            table.procedures[sizes].load(contents.store),
            source.procedure(method, alpha, sizes),
        )
        gaps = np.arctan((rows["low"], rows["high"])) - np.arctan((own.low, own.high))
        distance += float(np.abs(gaps).sum())
        if (count := count + rows.size) >= _TELLING_ROWS:
            break
    return distance


def _own_method(contents: Contents, table: FiledTable, kind: str) -> Method | None:
    """Return the method of a table, if `export` could have written that table."""
    name, alpha, side = table.label
    method = methods(kind).get(name)
    if not (contents.is_export and method) or method.randomized:
        return None
    try:
        resolve_request(name, None, alpha, side or "two-sided", kind)
    except ValueError:
        return None
    return method if max(map(max, table.procedures)) <= method.max_n else None


def stated_table(contents: Contents, table: FiledTable) -> Table | None:
    """Return what the file's description says of one table, if it has a description."""
    stated = contents.provenance.tables if contents.provenance else []
    return next((own for own in stated if (own.method.name, own.alpha) == table.label[:2]), None)


def checks_for(contents: Contents, table: FiledTable, kind: str, alpha: float | None) -> Checks:
    """Return the checks of one table. `alpha` is the caller's, which every table must then keep."""
    label, method = table.label, _own_method(contents, table, kind)
    if not (alpha or label.alpha):
        raise ValueError(
            Message(
                f"{contents.file} does not state its confidence level; give the level that it "
                "should keep, as in ",
                Remedy("confidence_level", 0.95),
            )
        )
    if not method:
        return Checks(kind, label, None, [], alpha or label.alpha)
    alpha = alpha or (label.alpha if keeps_level(method) else None)
    if not (contents.provenance and (stated := stated_table(contents, table))):
        return Checks(kind, label, method, possible_roundings(method, table), alpha)
    if stated.revisions != (method.revision,):
        return Checks(kind, label, None, [], alpha)
    return Checks(
        kind, label, method, [Rounding(contents.provenance.decimals, stated.rounding)], alpha
    )
