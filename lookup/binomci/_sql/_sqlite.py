"""Adding the functions to a connection of sqlite3."""

import re
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any

from binomci._concurrency._locks import importing
from binomci._errors._warning import warn_the_caller
from binomci._sql._functions import Function, by_row
from binomci._words._phrases import listed

# What `pragma_table_xinfo` calls a generated column that is computed each time it is read.
_VIRTUAL = 2


def add(connection: Any, functions: list[Function]) -> None:
    """Add the functions, and warn if the database has an index on any of them."""
    for function in functions:
        # Only a deterministic function can be indexed, and released programs may have done that.
        count = len(function.fixed.arguments)
        connection.create_function(
            function.name, count, partial(_call, function), deterministic=True
        )
    indexes = []
    # A database that cannot be read now, as while it is locked, can still be given functions.
    with suppress(sys.modules["sqlite3"].Error):
        indexes = [*_indexes_that_call(connection, [function.name for function in functions])]
    if indexes:
        warn_the_caller(
            f"the database has an index on binomci's functions: {listed(map(repr, indexes))}. It "
            "holds limits that were computed earlier, and is corrupt if they come out otherwise "
            "now. Run REINDEX after any change of the method, the side, the tables or the version "
            "of binomci, or store the limits in plain columns and index those",
            UserWarning,
        )


def _call(function: Function, *values: Any) -> float | None:
    try:
        return by_row(function.fixed, function.limit, *values)
    except Exception as error:
        # The query's own error says only that a function raised one.
        with importing():
            from logging import getLogger
        getLogger("binomci").error("%s: %s", function.name, error)
        raise


def _indexes_that_call(connection: Any, names: list[str]) -> Iterator[str]:
    """Yield the indexes that call one of the functions, directly or through a generated column."""
    call = re.compile(rf"""\b({"|".join(names)})["`\]]?\s*\(""", re.IGNORECASE)
    for (schema,) in _texts(connection, "SELECT name FROM pragma_database_list"):
        catalogue = '"{}".sqlite_master'.format(schema.replace('"', '""'))
        indexes = (
            "SELECT own.name, coalesce(own.sql, ''), parent.name, parent.sql "
            f"FROM {catalogue} AS own JOIN {catalogue} AS parent ON parent.name = own.tbl_name "
            "WHERE own.type = 'index' AND parent.type = 'table'"
        )
        for name, definition, table, table_definition in _texts(connection, indexes):
            if call.search(definition) or (
                call.search(table_definition)
                and _has_virtual_column(connection, schema, table, name)
            ):
                yield name


def _has_virtual_column(connection: Any, schema: str, table: str, index: str) -> bool:
    query = (
        "SELECT name FROM pragma_table_xinfo(?, ?) "
        "WHERE hidden = ? AND cid IN (SELECT cid FROM pragma_index_info(?, ?))"
    )
    return bool(_texts(connection, query, table, schema, _VIRTUAL, index, schema))


def _texts(connection: Any, query: str, *parameters: Any) -> list[list[str]]:
    """Return the rows of a query as text, whatever factories the user has set for rows and text."""
    with closing(connection.cursor()) as cursor:
        cursor.row_factory = None
        rows = cursor.execute(query, parameters).fetchall()
    return [[cell.decode() if type(cell) is bytes else str(cell) for cell in row] for row in rows]
