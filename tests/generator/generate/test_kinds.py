"""Tables of two proportions, through the same generator and the same lookup."""

import json
import shutil

import duckdb
import numpy as np
import polars as pl
import psutil
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import binomci
from binomci._kinds import _catalogue
from binomci._kinds._catalogue import LAYOUTS
from binomci._methods._registry import Request
from binomci._routing._live import solve_rows
from binomci_generator import export, generate, verify
from expected import ROOT
from running import binomci as run
from running import contents, python, start, table_files, wait_until
from slow import every_count

KINDS = pytest.mark.parametrize("kind", ["difference", "paired-difference"])
EVERY_KIND = pytest.mark.parametrize("kind", [kind for kind in LAYOUTS if kind != "proportion"])
# Three pieces or more of a quick method, and one of the sweep.
SPEC = """kind = "{}"
[[tables]]
methods = ["wald"]
alphas = [0.07]
max_n = {}
[[tables]]
methods = ["short-exact"]
alphas = [0.07]
max_n = 2
"""


@KINDS
def test_killed_runs_workers_and_shards_write_the_same_bytes(kind, tmp_path, with_fault):
    (spec := tmp_path / "spec.toml").write_text(
        SPEC.format(kind, 22 if kind == "difference" else 100)
    )
    assert len(generate(tmp_path / "one", spec=spec, jobs=1).solved) >= 4
    stalling = with_fault("import time; time.sleep(600)")
    process = start(
        "generate", "--out", tmp_path / "killed", "--spec", spec, "--jobs", 2, env=stalling
    )
    wait_until(lambda: len(table_files(tmp_path / "killed")) >= 2)
    for own in (*psutil.Process(process.pid).children(recursive=True), process):
        own.kill()
    process.communicate()
    assert generate(tmp_path / "killed", spec=spec, jobs=1).kept == 2
    for i in range(2):
        assert generate(tmp_path / "shards", spec=spec, shard=(i, 2), jobs=1).solved
    assert generate(tmp_path / "shards", spec=spec).solved == {}
    assert (
        contents(tmp_path / "killed") == contents(tmp_path / "shards") == contents(tmp_path / "one")
    )


@EVERY_KIND
@pytest.mark.parametrize("compact", [False, True])
def test_every_method_can_be_tabled_and_gives_what_it_gives_live(kind, compact, tmp_path):
    names = [
        name
        for name in binomci.methods(kind)
        if compact or name not in ("chan-zhang", "agresti-min")
    ]
    generate(tmp_path, kind=kind, methods=names, alphas=0.14, max_n=2, compact=compact, jobs=1)
    assert verify(tmp_path, quick=True, jobs=1).problems == []
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["kind"]) == (2, kind)
    counts, name = every_count(kind, 2), kind.replace("-", "_")
    for method in names:
        tabled = getattr(binomci.Tables(tmp_path, live=False), name)
        live = getattr(binomci, name)(*counts, method=method, alpha=0.14)
        assert_allclose(tabled(*counts, method=method, alpha=0.14), live, rtol=0, atol=1e-13)
        singly = [tabled(*row, method=method, alpha=0.14) for row in counts.T.tolist()]
        assert_array_equal(np.transpose(singly), tabled(*counts, method=method, alpha=0.14))
    with pytest.raises(binomci.OutOfRangeError, match=f"--kind {kind}"):
        tabled(*counts[:-1, 0].tolist(), 3, method="wald", alpha=0.14)
    # Some rows are beyond the table, and with two groups either may be the larger.
    mixed = (1, [1, 2, 2], 1, [2, 10**15, 1]) if len(counts) == 4 else (1, 1, [2, 10**15])
    for side in ("lower", "upper"):
        asked = {"method": "wald", "alpha": 0.07, "side": side}
        found = getattr(binomci.Tables(tmp_path), name)(*mixed, **asked)
        assert_allclose(found, getattr(binomci, name)(*mixed, **asked))


def test_a_folder_holds_one_kind(tmp_path):
    generate(tmp_path, kind="difference", methods="wald", alphas=0.05, max_n=3, jobs=1)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match="a folder has one kind"):
        generate(tmp_path, kind="proportion", methods="wald")
    with pytest.raises(ValueError, match="always computed live"):
        generate(tmp_path, kind="population")
    assert generate(tmp_path, methods="wald", alphas=0.05, max_n=3).solved == {}
    assert contents(tmp_path) == before
    assert binomci.Tables(tmp_path).procedure(3, method="wald").source == "live"
    assert ("wald", 0.05, 1, 3) in binomci.Tables(tmp_path).holdings("difference")


@KINDS
def test_format_2_still_opens(kind, tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "format-2" / kind, tmp_path / "t")
    assert verify(folder, jobs=1).problems == []
    tables, counts = binomci.Tables(folder, live=False), every_count(kind, 3)
    for method in ("short-exact", "wald"):
        found = getattr(tables, kind.replace("-", "_"))(*counts, method=method, alpha=0.07)
        assert_allclose(
            found, solve_rows(Request(binomci.methods(kind)[method], 0.07), counts), atol=1e-14
        )
    code = f"import binomci; print(binomci.Tables.holdings(binomci.interval.__self__, {kind!r}))"
    assert "alpha=0.07" in python(
        f"import os; os.environ['BINOMCI_TABLES'] = {str(folder)!r}; {code}"
    )


@KINDS
@pytest.mark.parametrize("ending", ["csv", "csv.gz", "parquet"])
def test_an_export_joins_with_no_swap_and_rounds_outward(kind, ending, tmp_path):
    file, counts = tmp_path / f"t.{ending}", every_count(kind, 3)
    options = {"tables": ROOT / "tests" / "format-2" / kind, "methods": "short-exact"}
    assert export(file, decimals=2, **options) == counts.shape[1]
    names = ("x1", "n1", "x2", "n2") if kind == "difference" else ("first_only", "second_only", "n")
    table = duckdb.sql(f"SELECT * FROM '{file}'").pl()
    joined = pl.DataFrame(counts.T, names).join(table, names, maintain_order="left")
    exact = solve_rows(Request(binomci.methods(kind)["short-exact"], 0.07), counts)
    for outward in (exact[0] - joined["low"].to_numpy(), joined["high"].to_numpy() - exact[1]):
        assert ((outward >= 0) & (outward < 0.01)).all()


def test_exports_for_print(tmp_path):
    options = ["--kind", "difference", "--method", "wald", "--alpha", 0.05, "--max-n", 2]
    for name in ("t.md", "t.tex"):
        run("export", "--out", tmp_path / name, *options, "--decimals", 2)
    # Wald by hand: -1/2 -/+ 1.96 sqrt(1/8).
    assert "| wald | 0.05 | 1 | 2 | 0 | 1 | -1.00 | 0.19 |" in (tmp_path / "t.md").read_text()
    assert "$n_1$ & $n_2$ & $x_1$ & $x_2$ & low" in (tmp_path / "t.tex").read_text()


def test_an_export_joins_files_that_differ_in_their_columns(tmp_path):
    folder = ROOT / "tests" / "format-2" / "difference"
    assert len({tuple(pq.read_schema(file).names) for file in folder.rglob("*.parquet")}) == 2
    export(tmp_path / "all.parquet", tables=folder)
    table = pq.read_table(tmp_path / "all.parquet").to_pandas()
    assert set(table.method) == {"short-exact", "wald"}
    for method, rows in table.groupby("method"):
        limits = binomci.difference(rows.x1, rows.n1, rows.x2, rows.n2, method=method, alpha=0.07)
        assert [*rows.low, *rows.high] == pytest.approx([*limits.low, *limits.high], abs=1e-14)


def test_one_side_of_a_difference_needs_a_table_of_its_own(tmp_path):
    with pytest.raises(binomci.OutOfRangeError, match=r"chan-zhang at two-sided alpha=0\.1 "):
        binomci.Tables(live=False).difference(1, 2, 0, 2, side="lower")
    generate(tmp_path, kind="difference", methods="chan-zhang", alphas=0.1, max_n=2, jobs=1)
    found = binomci.Tables(tmp_path, live=False).difference(1, 2, 0, 2, side="lower")
    assert found == binomci.difference(1, 2, 0, 2, side="lower")


@pytest.mark.parametrize(
    ("name", "counts"), [("difference", (1, 2, 1)), ("paired-difference", (1, 1))]
)
def test_auto_leaves_a_table_that_reaches_past_its_small_sizes(name, counts, monkeypatch):
    kind = _catalogue.KINDS[name]
    monkeypatch.setitem(
        _catalogue.KINDS, name, kind._replace(auto=kind.auto._replace(small_up_to=3))
    )
    solve = getattr(binomci.Tables().preload(kind=name, alpha=0.05), kind.function)
    for n, method in [(3, "short-exact"), (4, "score")] * 2:
        assert solve(*counts, n) == solve(*counts, n, method=method)
