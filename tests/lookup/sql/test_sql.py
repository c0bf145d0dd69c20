"""`register`, in real DuckDB and sqlite3 databases."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import binomci
from binomci._sql import _gathering
from expected import rows
from running import python

ERRORS = duckdb.Error, sqlite3.Error


@pytest.fixture(params=[duckdb, sqlite3], ids=lambda module: module.__name__)
def connection(request):
    with closing(request.param.connect(":memory:")) as connection:
        yield connection


def answer(connection, columns, *parameters):
    return connection.execute(f"SELECT {columns}", parameters).fetchall()[0]


def test_reference_values_at_any_n(connection):
    binomci.register(connection)
    cases = [*rows("lco-exact")[::10], *(row for row in rows("huge-n") if row["method"] == "lco")]
    for row in cases:
        given = int(row["x"]), int(row["n"]), 1 - float(row["alpha"])
        found = answer(connection, "binomci_low(?, ?, ?), binomci_high(?, ?, ?)", *given * 2)
        assert found == pytest.approx((float(row["low"]), float(row["high"])), rel=1e-12, abs=0)


def test_each_row_has_its_own_level_and_may_have_no_interval(connection):
    binomci.register(connection)
    connection.execute("CREATE TABLE t (i INTEGER, x BIGINT, n BIGINT, level DOUBLE)")
    given = [(3, 20, 0.95), (3, 20, 0.8), (700, 10**12, 0.95), (14, 20, 0.99)]
    given += [(0, 0, 0.95), (None, 20, 0.95), (3, None, 0.8), (3, 20, None)]
    connection.executemany(
        "INSERT INTO t VALUES (?, ?, ?, ?)", [(i, *row) for i, row in enumerate(given)]
    )
    found = connection.execute(
        "SELECT binomci_low(x, n, level), binomci_high(x, n, level), "
        "binomci_difference_low(x, n, 7, 20, level), binomci_difference_high(x, n, 7, 20, level) "
        "FROM t ORDER BY i"
    ).fetchall()
    for (x, n, level), limits in zip(given[:4], found, strict=False):
        expected = binomci.interval(x, n, confidence_level=level)
        expected += binomci.difference(x, n, 7, 20, confidence_level=level)
        assert limits == pytest.approx(expected, rel=1e-12)
    assert found[4:] == [(None,) * 4] * 4
    sums = "binomci_high(sum(x), sum(n), 0.95) FROM t WHERE i < 2"
    assert answer(connection, sums) == (binomci.interval(6, 40).high,)


def test_options_are_fixed_at_registration(connection):
    binomci.register(connection, method="exact", side="upper", prefix="bound")
    binomci.register(connection, method="newcombe", prefix="")
    bounds = (
        "bound_low(3, 20, 0.9), bound_high(3, 20, 0.9), bound_difference_high(3, 20, 1, 9, 0.9)"
    )
    asked = {"method": "exact", "side": "upper", "alpha": 0.1}
    expected = *binomci.interval(3, 20, **asked), binomci.difference(3, 20, 1, 9, **asked).high
    assert answer(connection, bounds) == pytest.approx(expected)
    # Newcombe (1998), table II.
    assert answer(connection, "difference_low(56, 70, 48, 80, 0.95)")[0] == pytest.approx(
        0.0524, abs=5e-5
    )
    with pytest.raises(ERRORS, match="low"):
        answer(connection, "low(3, 20, 0.95)")
    binomci.register(connection, method="wilson", prefix="bound_")
    expected = *binomci.interval(3, 20, method="wilson", alpha=0.1), expected[2]
    assert answer(connection, bounds) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("binomci_low(21, 20, 0.95)", "x=21 is more than n=20; give the successes first"),
        ("binomci_low(2.5, 20, 0.95)", "x=2.5 is not a whole number"),
        ("binomci_high(3, 20, 95)", "did you mean confidence_level=0.95"),
        ("binomci_difference_low(3, 20, -1, 20, 0.95)", "x2=-1 is not a count"),
    ],
)
def test_an_impossible_row_stops_the_query_and_is_named(connection, call, words, caplog):
    binomci.register(connection)
    with pytest.raises(ERRORS) as error:
        answer(connection, call)
    assert words in (
        caplog.text if isinstance(connection, sqlite3.Connection) else str(error.value)
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "wilsn"}, "the nearest are wilson"),
        ({"method": "katz"}, "is a method of kind ratio"),
        ({"method": 3}, "method must be a name"),
        ({"method": "song-chang-r"}, "is randomized"),
        ({"method": "rmse", "side": "lower"}, "has no side='lower'"),
        ({"side": "less"}, "side='less' is not"),
        ({"prefix": "a; DROP TABLE t; --"}, "cannot start a name in SQL"),
    ],
)
def test_a_mistake_in_the_options_adds_nothing(connection, options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        binomci.register(connection, **options)
    with pytest.raises(ERRORS, match="binomci_low"):
        answer(connection, "binomci_low(3, 20, 0.95)")


def test_what_is_no_connection():
    with pytest.raises(TypeError, match=r"is a str; give one from duckdb.connect\(\)"):
        binomci.register("results.db")


def wilsons_low_is_in_use(connection):
    expected = binomci.interval(3, 20, method="wilson").low
    return answer(connection, "binomci_low(3, 20, 0.95)") == (pytest.approx(expected),)


def registered(connection):
    binomci.register(connection)


def registered_and_uncommitted(connection):
    connection.begin()
    binomci.register(connection)


def with_a_macro(connection):
    connection.execute("CREATE MACRO BINOMCI_HIGH(x) AS x")


@pytest.mark.parametrize("prepare", [registered, registered_and_uncommitted, with_a_macro])
def test_a_refusal_leaves_a_duckdb_transaction_as_it_was(prepare):
    with duckdb.connect() as first, first.cursor() as second:
        first.execute("CREATE TABLE t (i INTEGER)")
        prepare(first)
        second.begin()
        second.execute("INSERT INTO t VALUES (1)")
        with pytest.raises(ValueError, match=r"has binomci_\w+ already"):
            binomci.register(second)
        second.commit()
        assert answer(second, "count(*) FROM t") == (1,)


@pytest.mark.parametrize("before", ["nothing", "commit", "the same transaction"])
def test_registering_within_a_duckdb_transaction(before):
    with duckdb.connect() as connection:
        connection.execute("CREATE TABLE t (i INTEGER)")
        connection.begin()
        if before != "nothing":
            binomci.register(connection)
        if before == "commit":
            connection.commit()
            connection.begin()
        connection.execute("INSERT INTO t VALUES (1)")
        binomci.register(connection, method="wilson")
        assert wilsons_low_is_in_use(connection)
        connection.commit()
        assert answer(connection, "count(*) FROM t") == (1,)
        assert wilsons_low_is_in_use(connection.cursor())


def test_registering_again_after_a_rollback():
    with duckdb.connect() as connection:
        registered_and_uncommitted(connection)
        connection.rollback()
        connection.execute("CREATE TABLE t (i INTEGER); BEGIN; INSERT INTO t VALUES (1)")
        with pytest.raises(ValueError, match=r"rolled back.*register\(connection.cursor\(\)\)"):
            binomci.register(connection)
        connection.commit()
        assert answer(connection, "count(*) FROM t") == (1,)
        binomci.register(connection.cursor(), method="wilson")
        assert wilsons_low_is_in_use(connection)


def test_registering_again_while_a_result_is_being_fetched():
    with duckdb.connect() as connection:
        binomci.register(connection)
        connection.execute("SELECT binomci_low(3, 20, 0.95) FROM range(5)").fetchone()
        if hasattr(duckdb, "ResourceInUseException"):  # from DuckDB 2.0 on
            with pytest.raises(duckdb.ResourceInUseException, match="unfinished result"):
                binomci.register(connection, method="wilson")
            assert len(connection.fetchall()) == 4
        binomci.register(connection, method="wilson")
        assert wilsons_low_is_in_use(connection)


def test_a_level_of_type_float_means_the_decimal_that_was_written():
    with duckdb.connect() as connection:
        binomci.register(connection)
        levels = "FROM (VALUES (0.95::FLOAT), (0.99::FLOAT)) AS t (level)"
        found = connection.sql(f"SELECT binomci_difference_low(14, 20, 7, 20, level) {levels}")
        expected = [binomci.difference(14, 20, 7, 20, alpha=alpha).low for alpha in (0.05, 0.01)]
        assert [low for (low,) in found.fetchall()] == expected
        assert (
            answer(connection, "binomci_low(3, 20, 0.95::FLOAT)")[0] == binomci.interval(3, 20).low
        )
        # This double is a float32 too, and is meant as it is.
        level = 1 - 2**-11
        expected = binomci.interval(3, 20, confidence_level=level).low
        assert answer(connection, "binomci_low(3, 20, ?)", level) == (expected,)


def test_try_gives_null_for_an_impossible_row():
    with duckdb.connect() as connection:
        binomci.register(connection)
        rows = "FROM (VALUES (3, 20), (21, 20), (0, 20)) AS t (x, n)"
        found = connection.sql(f"SELECT try(binomci_low(x, n, 0.95)) {rows}").fetchall()
        assert found == [(binomci.interval(3, 20).low,), (None,), (0,)]


@pytest.mark.parametrize(
    "index",
    [
        "CREATE INDEX i ON t (binomci_low(x, n, 0.95))",
        "CREATE INDEX i ON t (x) WHERE BINOMCI_LOW (x, n, 0.95) > 0.05",
        "ALTER TABLE t ADD low AS (binomci_low(x, n, 0.95)); CREATE INDEX i ON t (low)",
    ],
)
def test_an_index_in_sqlite_still_works_and_is_warned_of(index, tmp_path):
    with closing(sqlite3.connect(tmp_path / "db")) as connection:
        binomci.register(connection)
        connection.executescript(f"CREATE TABLE t (x, n); INSERT INTO t VALUES (3, 20); {index}")
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute('ATTACH ? AS "an ""other"" name"', [str(tmp_path / "db")])
        connection.text_factory, connection.row_factory = bytes, lambda _, row: {"value": row[0]}
        binomci.register(connection, prefix="other")
        with pytest.warns(UserWarning, match="functions: 'i'.*Run REINDEX") as caught:
            binomci.register(connection, method="wilson")
        assert [warning.filename for warning in caught] == [__file__]
        assert connection.execute("PRAGMA integrity_check").fetchall() != [{"value": b"ok"}]
        connection.execute("REINDEX")
        assert connection.execute("PRAGMA integrity_check").fetchall() == [{"value": b"ok"}]


def test_other_indexes_and_a_locked_database_get_no_warning(tmp_path):
    with closing(sqlite3.connect(tmp_path / "db")) as connection:
        binomci.register(connection)
        connection.executescript(
            "CREATE TABLE t (x UNIQUE, binomci_low, high AS (binomci_high(x, 20, 0.95)));"
            "CREATE INDEX i ON t (binomci_low)"
        )
        binomci.register(connection)
        connection.execute("BEGIN EXCLUSIVE")
        with closing(sqlite3.connect(tmp_path / "db", timeout=0)) as other:
            binomci.register(other, method="wilson")
            connection.rollback()
            assert wilsons_low_is_in_use(other)


def test_many_batches_on_many_threads():
    rng = np.random.default_rng(0)
    n = (10 ** rng.uniform(0, 6, 40_000)).astype(int)
    x, level = rng.binomial(n, 0.1), np.where(np.arange(n.size) % 7, 0.95, 0.9)
    counts = pa.table({"i": np.arange(n.size), "x": x, "n": n, "level": level})
    with duckdb.connect(config={"threads": 4}) as connection:
        binomci.register(connection)
        connection.register("t", pa.Table.from_batches(counts.to_batches(3000)))
        limits = "binomci_low(x, n, level), binomci_high(x, n, 0.95), binomci_low(x, n, 0.95)"
        found = connection.sql(f"SELECT {limits} FROM t ORDER BY i").fetchnumpy().values()
        alone = connection.sql(
            "SELECT binomci_low(x, n, 0.95) AS low FROM t ORDER BY i"
        ).fetchnumpy()
    low, high = binomci.interval(x, n)
    assert np.array_equal(alone["low"], low)
    mixed = np.where(level == 0.95, low, binomci.interval(x, n, alpha=0.1).low)
    assert np.array_equal(list(found), (mixed, high, low))


def test_threads_are_solved_together_and_an_error_reaches_only_its_own(monkeypatch):
    monkeypatch.setattr(_gathering, "_PATIENCE", 60)
    sizes = []

    def negated(batches):
        sizes.append(len(batches))
        return [-batch for batch in batches]

    gathering = _gathering.Gathering(negated)
    gathering._expected, call = 3, partial(gathering, rows=2048)
    with ThreadPoolExecutor(3) as pool:
        assert (list(pool.map(call, (1, 2, 3))), sizes) == ([-1, -2, -3], [3])
        first, second, third = (pool.submit(call, batch) for batch in (1, "wrong", 3))
    assert (first.result(), type(second.exception()), third.result()) == (-1, TypeError, -3)
    assert gathering(4, rows=1) == -4  # which waits for no other
    # A thread that finds itself alone waits once.
    monkeypatch.setattr(_gathering, "_PATIENCE", 0.001)
    assert (call(5), gathering._expected) == (-5, 1)


def test_the_functions_outlive_the_cursor_that_added_them():
    code = """
import gc, duckdb, binomci
connection = duckdb.connect()
with connection.cursor() as cursor:
    binomci.register(cursor)
del cursor
gc.collect()
try:
    binomci.register(connection)
except ValueError as error:
    assert "leave out this call" in str(error)
    print(connection.sql("SELECT binomci_high(0, 1, 0.95)").fetchall()[0][0])
"""
    assert float(python(code)) == pytest.approx(0.95)


def test_neither_library_is_imported_and_duckdb_does_without_pyarrow():
    code = """
import sys, binomci
assert not {"duckdb", "sqlite3", "pyarrow"} & set(sys.modules)
sys.modules["pyarrow"] = None
import duckdb
binomci.register(duckdb)
query = "SELECT binomci_high(x, n, 0.95) FROM (VALUES (0, 1), (0, 0), (NULL, 1)) AS t (x, n)"
print(*(row[0] for row in duckdb.sql(query).fetchall()))
"""
    high, *others = python(code).split()
    assert_allclose(float(high), 0.95)
    assert others == ["None", "None"]
