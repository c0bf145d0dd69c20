"""Adding the functions to a connection."""

import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from inspect import Parameter, Signature
from typing import Any

from binomci._counts import is_a
from binomci._locks import importing
from binomci._methods import Side, check_side, has_method, resolve_choice
from binomci._procedure import Interval
from binomci._sql._functions import OFFERED, ByBatch, Registration, by_row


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
    for kind in _kinds_that_have(method, side):
        fixed, (_, middle) = Registration(kind, method, side), OFFERED[kind]
        for limit, end in enumerate(Interval._fields):
            add(connection, start + middle + end, fixed, limit)


def _adder(connection: Any) -> Callable[[Any, str, Registration, int], None]:
    if is_a(connection, "sqlite3", "Connection"):
        return _add_to_sqlite
    # The module stands for its default connection.
    is_the_module = getattr(connection, "__name__", "") == "duckdb"
    if is_the_module or is_a(connection, "duckdb", "DuckDBPyConnection"):
        return _add_to_duckdb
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


def _add_to_sqlite(connection: Any, name: str, fixed: Registration, limit: int) -> None:
    def function(*values: Any) -> float | None:
        try:
            return by_row(fixed, limit, *values)
        except Exception as error:
            # The query's own error says only that a function raised one.
            with importing():
                from logging import getLogger
            getLogger("binomci").error("%s: %s", name, error)
            raise

    connection.create_function(name, len(fixed.arguments), function, deterministic=True)


def _add_to_duckdb(connection: Any, name: str, fixed: Registration, limit: int) -> None:
    duckdb, in_batches = sys.modules["duckdb"], _has_pyarrow()
    with suppress(duckdb.InvalidInputException):  # which says that this connection has none
        connection.remove_function(name)
    try:
        connection.create_function(
            name,
            _for_duckdb(fixed, in_batches)[limit],
            # A sum is a HUGEINT, which DuckDB casts unasked to DOUBLE, and not to BIGINT.
            ["DOUBLE"] * len(fixed.arguments),
            "DOUBLE",
            type="arrow" if in_batches else "native",
            null_handling="special",
        )
    except duckdb.CatalogException:
        raise ValueError(
            f"the database has {name} already. Functions that one connection adds serve all the "
            "others, so leave out this call, or for other options give another prefix"
        ) from None


def _has_pyarrow() -> bool:
    with importing(), suppress(ModuleNotFoundError):
        return bool(import_module("pyarrow"))
    return False


# They are kept for good. DuckDB goes on calling a function after the connection that added it is
# closed, and crashes if nothing else has kept it.
@cache
def _for_duckdb(fixed: Registration, in_batches: bool) -> list[Any]:
    """A function for each limit, with a signature, since DuckDB counts the parameters."""
    both = ByBatch(fixed) if in_batches else partial(by_row, fixed)
    functions: list[Any] = [partial(both, limit) for limit in (0, 1)]
    for function in functions:
        function.__signature__ = Signature(
            [Parameter(name, Parameter.POSITIONAL_ONLY) for name in fixed.arguments]
        )
    return functions
