"""Adding the functions to a connection of sqlite3."""

from typing import Any

from binomci._locks import importing
from binomci._sql._functions import Registration, by_row


def add(connection: Any, name: str, fixed: Registration, limit: int) -> None:
    """Add the function for the lower limit (0) or the upper one (1)."""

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
