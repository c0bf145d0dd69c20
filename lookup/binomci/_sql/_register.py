"""Adding the functions to a connection."""

import re
from collections.abc import Callable
from typing import Any

from binomci._counts._joined import is_a
from binomci._methods._registry import Side, check_side, has_method, resolve_choice
from binomci._results._interval import Interval
from binomci._sql import _duckdb, _sqlite
from binomci._sql._functions import OFFERED, Function, Registration


def register(
    connection: Any,
    *,
    method: str | None = None,
    side: Side = "two-sided",
    prefix: str = "binomci_",
) -> None:
    """Give a DuckDB or sqlite3 connection the limits as SQL functions, for any n.

    They are ``binomci_low(x, n, level)`` and ``binomci_high(x, n, level)``, which are those of
    `binomci.interval`, and ``binomci_difference_low(x1, n1, x2, n2, level)`` and
    ``binomci_difference_high(...)``, those of `binomci.difference`. The level is such as 0.95. A
    NULL or an empty group gives NULL, and an impossible row stops the query.

    Parameters
    ----------
    connection : duckdb.DuckDBPyConnection or sqlite3.Connection
        DuckDB's functions take whole batches if pyarrow is installed, and else a row at a time.
        sqlite3 drops the text of an error, so that goes to the logger "binomci".
    method : str, optional
        Only the functions that have this method are added: the first two for "wilson", and all for
        "exact". Without it each has its default.
    side : {"two-sided", "lower", "upper"}
        As for `binomci.interval`.
    prefix : str, default ``"binomci_"``
        The start of the names. A second call replaces the functions of the same names.

    Raises
    ------
    ValueError
        If another connection of a DuckDB database has added functions of these names, or if this
        one did so in a transaction that was rolled back. An open transaction is left as it was.

    Warns
    -----
    UserWarning
        If a sqlite3 database has an index on one of the functions. Such an index is wrong after any
        change of the method, the tables or the version of binomci, until REINDEX is run.

    Examples
    --------
    >>> import binomci, sqlite3
    >>> connection = sqlite3.connect(":memory:")
    >>> binomci.register(connection, side="upper", prefix="bound_")
    >>> connection.execute("SELECT bound_high(0, 1000000, 0.95) < 3e-6").fetchall()
    [(1,)]
    >>> connection.close()
    """
    add = _adder(connection)
    if not (isinstance(prefix, str) and re.fullmatch(r"([A-Za-z_][A-Za-z0-9_]*)?", prefix)):
        raise ValueError(f"prefix={prefix!r} cannot start a name in SQL; use one such as 'ci_'")
    start = prefix if prefix.endswith("_") or not prefix else f"{prefix}_"
    functions = [
        Function(start + OFFERED[kind][1] + end, Registration(kind, method, side), limit)
        for kind in _kinds_that_have(method, side)
        for limit, end in enumerate(Interval._fields)
    ]
    add(connection, functions)


def _adder(connection: Any) -> Callable[[Any, list[Function]], None]:
    if is_a(connection, "sqlite3", "Connection"):
        return _sqlite.add
    # The module stands for its default connection.
    is_the_module = getattr(connection, "__name__", "") == "duckdb"
    if is_the_module or is_a(connection, "duckdb", "DuckDBPyConnection"):
        return _duckdb.add
    raise TypeError(
        f"connection is a {type(connection).__name__}; give one from duckdb.connect() or "
        "sqlite3.connect()"
    )


def _kinds_that_have(method: str | None, side: str) -> list[str]:
    """The kinds to offer. A mistake in the options is refused before any function is added."""
    if method is None:
        check_side(side)
        return list(OFFERED)
    kinds = [kind for kind in OFFERED if isinstance(method, str) and has_method(method, kind)]
    for kind in kinds or ["proportion"]:
        if resolve_choice(kind, method, None, None, side).large.method.randomized:
            raise ValueError(
                f"{method} is randomized, and a query would draw again for each limit and batch; "
                "use wilson, or give the columns themselves to binomci.interval"
            )
    return kinds
