"""Adding the functions to a connection of DuckDB."""

import sys
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from inspect import Parameter, Signature
from typing import Any

from binomci._concurrency._locks import Lock, importing
from binomci._sql._functions import ByBatch, Function, Registration, by_row

# Threads take turns, so that none adds a function between another's check and its addition.
_adding = Lock()


def add(connection: Any, functions: list[Function]) -> None:
    """Add the functions, or replace those that this connection has added before.

    An error in DuckDB's catalogue aborts the open transaction, and a commit then discards its work
    without a word. So nothing is tried on the user's connection that could fail there.
    """
    duckdb = sys.modules["duckdb"]
    with _adding:
        # Unlike `execute`, `sql` does not silently drop a result that is still being fetched.
        query = "SELECT DISTINCT lower(function_name) FROM duckdb_functions()"
        taken = {name for (name,) in connection.sql(query).fetchall()}
        for function in functions:
            if function.name.lower() not in taken and not _is_free(connection, function):
                raise _has_already(function)
        for function in sorted(functions, key=lambda own: own.name.lower() not in taken):
            if function.name.lower() in taken:
                try:
                    connection.remove_function(function.name)
                except duckdb.InvalidInputException:  # which says that this connection has none
                    raise _has_already(function) from None
            try:
                _create(connection, function)
            except duckdb.NotImplementedException:
                raise ValueError(
                    f"this connection added {function.name} in a transaction that was rolled back, "
                    "and DuckDB does not let it add that name again; outside any transaction, call "
                    "binomci.register(connection.cursor()), whose functions serve this connection "
                    "too"
                ) from None


def _is_free(connection: Any, function: Function) -> bool:
    """Return whether no other transaction has added this name. The catalogue does not show that."""
    duckdb = sys.modules["duckdb"]
    with connection.cursor() as trial:
        trial.begin()
        try:
            _create(trial, function)
        except (duckdb.TransactionException, duckdb.CatalogException):
            return False
        finally:
            trial.rollback()
    return True


def _has_already(function: Function) -> ValueError:
    return ValueError(
        f"the database has {function.name} already. Functions that one connection adds serve all "
        "the others once it has committed, so leave out this call, or for other options give "
        "another prefix"
    )


def _create(connection: Any, function: Function) -> None:
    name, fixed, limit = function
    in_batches = _has_pyarrow()
    connection.create_function(
        name,
        _for_duckdb(fixed, in_batches)[limit],
        # A sum is a HUGEINT, which DuckDB casts unasked to DOUBLE, and not to BIGINT.
        ["DOUBLE"] * len(fixed.arguments),
        "DOUBLE",
        type="arrow" if in_batches else "native",
        null_handling="special",
    )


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
