"""The part of scripts/benchmark.py for `binomci.register`."""

import warnings
from functools import partial
from typing import Any

import duckdb
import pyarrow as pa

import binomci
from racing import HEADER, Rows, counts, race

ROWS = 10**6


def _idle(x: Any, n: Any, level: Any) -> Any:
    return x


def sql() -> Rows:
    """Both limits of a million rows in DuckDB, beside one call on the same numpy arrays."""
    yield HEADER
    warnings.simplefilter("ignore")
    connection: Any = duckdb.connect()
    binomci.register(connection)
    connection.create_function("idle", _idle, ["DOUBLE"] * 3, "DOUBLE", type="arrow")
    # With n log-uniform in this range, 62% of the rows are beyond the tables.
    mixed = partial(counts, ROWS, 10, 1.8e6)
    work: dict[str, Any] = {
        "n from 10 to 1.8 million, rates from 0.001 to 0.5": mixed("binomial"),
        "The same n, x spread evenly": mixed("log"),
        "n from 10³ to 10⁴, x spread evenly": counts(ROWS, 1001, 1e4),
        "Differences, as in the first row": (*mixed("binomial"), *mixed("binomial")),
        "Table hits alone": counts(ROWS, 1, 1000),
    }
    for label, columns in work.items():
        names = [f"count{i}" for i in range(len(columns))]
        connection.register("columns", pa.table(columns, names))
        connection.sql("CREATE OR REPLACE TABLE counts AS FROM columns")
        one = len(columns) == 2
        name, arguments = "binomci" if one else "binomci_difference", ", ".join(names)
        low, high = (f"{name}_{limit}({arguments}, 0.95)" for limit in ("low", "high"))
        query = f"SELECT sum({high} - {low}) FROM counts"
        theirs = partial(binomci.interval if one else binomci.difference, *columns)
        theirs()  # which reads the tables
        yield race(label, connection.sql(query).fetchall, "numpy arrays", theirs)
    idle = connection.sql("SELECT sum(idle(count0, count1, 0.95)) FROM counts").fetchall
    yield race("A function that does nothing", idle, "The same table hits", theirs)
