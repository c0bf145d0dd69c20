"""Adding the functions to a connection of DuckDB."""

import sys
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from inspect import Parameter, Signature
from typing import Any

from binomci._locks import importing
from binomci._sql._functions import ByBatch, Registration, by_row


def add(connection: Any, name: str, fixed: Registration, limit: int) -> None:
    """Add the function for the lower limit (0) or the upper one (1)."""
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
