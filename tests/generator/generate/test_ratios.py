"""Tables of ratios and odds ratios, whose limits reach 0 and infinity."""

import csv
import io
import os
import re
import subprocess
import tarfile
from fractions import Fraction

import duckdb
import numpy as np
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal

import binomci
from binomci._storage._paths import Piece
from binomci._storage._reader import decode_limits
from binomci_generator import export, generate, verify
from binomci_generator._generate._writer import encode
from expected import ROOT
from running import binomci as run
from running import contents, forge, not_under_wine, require_git_history
from slow import every_count

KINDS = pytest.mark.parametrize("kind", ["ratio", "odds-ratio"])
COUNTS = "x1", "n1", "x2", "n2"


def function(kind, tables=binomci):
    return getattr(tables, kind.replace("-", "_"))


@KINDS
@pytest.mark.parametrize("side", ["two-sided", "lower", "upper"])
def test_a_table_gives_the_doubles_of_the_solver_in_both_orders(kind, side, tmp_path):
    generate(tmp_path, kind=kind, alphas=0.1, max_n=4, jobs=1)
    tables, counts = binomci.Tables(tmp_path, live=False).preload(kind=kind), every_count(kind, 4)
    asked = {"method": "exact", "side": side, "alpha": 0.1 if side == "two-sided" else 0.05}
    live = function(kind)(*counts, **asked)
    assert 0 in live.low
    assert np.inf in live.high
    assert_array_equal(function(kind, tables)(*counts, **asked), live)
    singly = [function(kind, tables)(*row, **asked) for row in counts.T.tolist()]
    assert_array_equal(np.transpose(singly), live)
    with pytest.raises(binomci.OutOfRangeError, match=f"n=5; make one with .* --kind {kind}`"):
        function(kind, tables)(1, 2, 1, 5, **asked)


def test_the_default_ratio_is_read_from_binomci_tables_and_still_warns(tmp_path):
    generate(tmp_path, kind="ratio", methods="mn", alphas=0.05, max_n=4, jobs=1)
    before = binomci.ratio(4, 4, 1, 4, method="mn")
    forge(tmp_path, {("high", 4, 4, 4, 1): 100})
    done = run("ratio", "4/4", "1/4", env=os.environ | {"BINOMCI_TABLES": str(tmp_path)})
    assert float(done.stdout.split()[1]) == pytest.approx(before.high + 100)
    assert "an interval excludes 1" in done.stderr


def test_a_compact_file_without_its_upper_limits_is_damaged(tmp_path):
    generate(tmp_path, kind="ratio", methods="katz", alphas=0.05, max_n=2, compact=True, jobs=1)
    (file,) = tmp_path.rglob("*.parquet")
    pq.write_table(pq.ParquetFile(file).read().drop_columns("high"), file)
    forge(tmp_path, {})
    assert "it has no column high" in verify(tmp_path, jobs=1).problems[0]


def test_large_round_limits_do_not_overflow_a_compact_file():
    piece, limits = (
        Piece("katz", 0.05, 1, 1, 1, True, "ratio"),
        np.array([[0.0, 1, 20, 20], [30] * 4]),
    )
    assert_array_equal(decode_limits(encode(piece, *limits), piece.entry("")).T, limits)


@KINDS
@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_an_export_joins_with_no_swap(kind, ending, tmp_path):
    file = tmp_path / f"t.{ending}"
    assert export(file, kind=kind, alphas=0.05, max_n=3) == every_count(kind, 3).shape[1]
    # As docs/publishing.md advises: DuckDB would guess that a column which starts with inf is text.
    source = f"read_csv('{file}', types={{'high': 'DOUBLE'}})" if ending == "csv" else f"'{file}'"
    table = duckdb.sql(f"SELECT * FROM {source} ORDER BY {', '.join(COUNTS)}").fetchnumpy()
    assert_array_equal([table[name] for name in COUNTS], every_count(kind, 3))
    live = function(kind)(*every_count(kind, 3), method="exact")
    assert_array_equal((table["low"], table["high"]), live)


@pytest.mark.parametrize("decimals", [1, 6, 15])
@pytest.mark.parametrize("alpha", [0.05, 1e-12])
def test_large_limits_are_rounded_outward_in_text_and_in_parquet(decimals, alpha, tmp_path):
    for name in ("t.csv", "t.parquet"):
        export(tmp_path / name, kind="odds-ratio", alphas=alpha, max_n=4, decimals=decimals)
    rows = list(csv.DictReader(io.StringIO((tmp_path / "t.csv").read_text())))
    for row, stored in zip(rows, pq.read_table(tmp_path / "t.parquet").to_pylist(), strict=True):
        exact = binomci.odds_ratio(*(int(row[name]) for name in COUNTS), alpha=alpha)
        for name, outward in (("low", -1), ("high", 1)):
            limit, text = getattr(exact, name), row[name]
            assert float(text) == stored[name]
            assert (text == "inf") == (limit == np.inf)
            if text != "inf":
                assert re.fullmatch(rf"(0|[1-9]\d*)\.\d{{{decimals}}}", text)
                assert float(text) * outward >= limit * outward
                assert abs(Fraction(text) - Fraction(limit)) <= 10**-decimals + 2e-16 * limit


def test_infinity_in_print(tmp_path):
    options = ["--kind", "ratio", "--method", "katz", "--alpha", 0.05, "--max-n", 1]
    for name in ("t.md", "t.tex"):
        run("export", "--out", tmp_path / name, *options, "--decimals", 2)
    assert "| 1 | 1 | 1 | 0 | 0.00 | inf |" in (tmp_path / "t.md").read_text()
    assert r"1 & 1 & 1 & 0 & 0.00 & $\infty$ \\" in (tmp_path / "t.tex").read_text()


@not_under_wine("git")
def test_the_last_release_refuses_such_a_folder_and_leaves_it(tmp_path):
    require_git_history(ROOT)
    archive = subprocess.check_output(
        ["git", "archive", "819e4e2", "lookup", "generator"], cwd=ROOT
    )
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tmp_path / "old", filter="data")
    old = os.pathsep.join(str(tmp_path / "old" / part) for part in ("lookup", "generator"))
    generate(folder := tmp_path / "t", kind="ratio", methods="katz", max_n=2, jobs=1)
    before, options = contents(folder), {"fails": True, "env": os.environ | {"PYTHONPATH": old}}
    assert "upgrade binomci" in run("verify", folder, **options).stdout
    assert "another --out folder" in run("generate", "--out", folder, **options).stderr
    assert contents(folder) == before
