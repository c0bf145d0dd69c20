import gzip
import re

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import beta

import binomci
import slow
from binomci._kinds._catalogue import KINDS
from binomci_generator import export, generate
from expected import rows
from running import binomci as run
from running import forge, table_files
from slow import outcomes


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz", "t.parquet"])
def test_other_programs_read_the_same_doubles(tmp_path, name):
    file = tmp_path / name
    assert export(file, methods=["lco", "cloglog"], alphas=[0.05, 1e-9], max_n=40) == 4 * 860
    x, n = outcomes(1, 40)
    expected = [
        binomci.interval(x, n, method=m, alpha=a) for m in ("lco", "cloglog") for a in (0.05, 1e-9)
    ]
    text = "csv" in name
    for frame in (
        duckdb.sql(f"SELECT * FROM '{file}'").pl(),
        pl.read_csv(file) if text else pl.read_parquet(file),
        pd.read_csv(file, engine="pyarrow") if text else pd.read_parquet(file),
    ):
        assert list(frame.columns) == ["method", "alpha", "n", "x", "low", "high"]
        assert_array_equal([frame["low"], frame["high"]], np.hstack(expected))
        assert_array_equal([frame["x"], frame["n"]], np.tile((x, n), 4))
        assert set(frame["alpha"]) == {0.05, 1e-9}


def shortfall(file):
    tables = pl.read_csv(file).group_by("alpha", "n")
    return max(1 - key[0] - slow.least_coverage(t["low"], t["high"]) for key, t in tables)


@pytest.mark.parametrize("decimals", [2, 3, 5, 15])
def test_the_rounded_lco_table_is_still_strict(tmp_path, decimals):
    export(tmp_path / "t.csv", max_n=100, decimals=decimals)
    assert shortfall(tmp_path / "t.csv") <= 1e-12
    for line in (tmp_path / "t.csv").read_text().splitlines()[1:]:
        assert re.fullmatch(rf"lco,[\d.]+,\d+,\d+(,[01]\.\d{{{decimals}}}){{2}}", line)
    table = pl.read_csv(tmp_path / "t.csv").filter(alpha=0.05)
    low, high = binomci.interval(table["x"], table["n"])
    for widening in (low - table["low"].to_numpy(), table["high"].to_numpy() - high):
        assert 0 <= widening.min() <= widening.max() < 10**-decimals + 2e-16


def test_rounding_to_nearest_breaks_the_guarantee(tmp_path):
    export(tmp_path / "t.csv", max_n=30, decimals=3, rounding="nearest")
    assert shortfall(tmp_path / "t.csv") > 1e-3


def test_rounding_to_nearest_gives_the_published_table(tmp_path):
    options = ["--method", "rmse", "--level", "95%", "--max-n", 16, "--decimals", 3]
    run("export", "--out", tmp_path / "t.csv", *options, "--rounding", "nearest")
    table = pl.read_csv(tmp_path / "t.csv", infer_schema=False)
    printed = [r for r in rows("printed") if r["table"] == "8" and r["n"] != "11"]
    assert len(printed) == 125
    for row in printed:
        assert table.filter(n=row["n"], x=row["x"])["low"].item() == row["printed"]


def test_markdown_and_latex(tmp_path):
    # For one trial the strict limits are alpha and 1 - alpha.
    options = {"alphas": 0.125, "max_n": 1, "decimals": 2}
    export(tmp_path / "t.md", **options)
    export(tmp_path / "t.TEX", **options)
    assert (tmp_path / "t.md").read_text().splitlines()[2:5] == [
        "| lco | 0.125 | 1 | 0 | 0.00 | 0.88 |",
        "| lco | 0.125 | 1 | 1 | 0.12 | 1.00 |",
        "",
    ]
    latex = (tmp_path / "t.TEX").read_text()
    assert "lco & 0.125 & 1 & 1 & 0.12 & 1.00 \\\\\n\\hline\n\\end{longtable}\n" in latex


def test_a_folder_gives_the_defaults_and_the_rest_is_computed(tmp_path):
    folder, file = tmp_path / "tables", tmp_path / "t.parquet"
    generate(folder, methods="wilson", alphas=0.2, max_n=6, jobs=1)
    forge(folder, {("high", 5, 0): 0.125})
    assert export(file, tables=folder) == 27
    export(file, tables=folder, min_n=5, max_n=8)
    live = binomci.interval(*outcomes(5, 8), method="wilson", alpha=0.2).high
    assert_allclose(pl.read_parquet(file)["high"] - live, [0.125] + [0] * 29, atol=1e-15)

    table_files(folder)[0].write_bytes(b"")
    with pytest.warns(binomci.DamagedTableWarning):
        export(file, tables=folder, min_n=5, max_n=8)
    assert_array_equal(pl.read_parquet(file)["high"], live)


def test_gzip_holds_no_time_or_name(tmp_path):
    for name in ("a.csv.gz", "b.csv.gz", "c.csv"):
        export(tmp_path / name, max_n=5)
    assert (tmp_path / "a.csv.gz").read_bytes() == (tmp_path / "b.csv.gz").read_bytes()
    assert (
        gzip.decompress((tmp_path / "a.csv.gz").read_bytes()) == (tmp_path / "c.csv").read_bytes()
    )


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("t.xls", {}, ".csv, .csv.gz"),
        ("t.csv", {"decimals": 30}, "decimals=30"),
        ("t.csv", {"rounding": "nearest"}, "decimals"),
        ("t.csv", {"decimals": 3, "rounding": "up"}, "'up'"),
        ("t.csv", {"max_n": 10**9}, "limit for a table"),
        ("t.csv", {"min_n": 9, "max_n": 8}, "min_n=9"),
        ("t.csv", {"methods": "song-chang-r"}, "randomized"),
    ],
)
def test_refusals_leave_the_old_file(tmp_path, name, options, words):
    (tmp_path / name).write_text("old")
    with pytest.raises(ValueError, match=words):
        export(tmp_path / name, **options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_one_side_is_clopper_and_pearsons_bound(side, ending, tmp_path):
    file = tmp_path / f"t.{ending}"
    options = "--method", "lco", "--method", "blaker", "--alpha", 0.05, "--alpha", 0.5
    run("export", "--out", file, *options, "--max-n", 12, "--side", side)
    table = duckdb.sql(f"SELECT * FROM '{file}'").df()
    assert [*table] == ["method", "alpha", "n", "x", "low", "high", "side"]
    assert (len(table), {*table.method}, {*table.side}) == (2 * 90, {"clopper-pearson"}, {side})
    x, n, alpha = table.x, table.n, table.alpha
    # SciPy's beta quantiles, with all of alpha in one tail.
    low = np.nan_to_num(beta.ppf(alpha, x, n - x + 1)) if side == "lower" else 0
    high = np.nan_to_num(beta.isf(alpha, x + 1, n - x), nan=1) if side == "upper" else 1
    np.testing.assert_allclose(table.low, low, rtol=1e-12)
    np.testing.assert_allclose(table.high, high, rtol=1e-12)


@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize("kind", ["difference", "ratio", "odds-ratio", "paired-difference"])
def test_one_side_of_a_comparison_comes_from_the_table_at_twice_alpha(kind, side, tmp_path):
    generate(tmp_path / "t", kind=kind, methods="exact", alphas=0.1, max_n=3, jobs=1)
    export(tmp_path / "t.parquet", tables=tmp_path / "t", alphas=0.05, side=side, decimals=3)
    table = pq.read_table(tmp_path / "t.parquet").to_pandas()
    counts = [table[name] for name in KINDS[kind].design.counts]
    assert np.max(counts) == 3
    expected = getattr(binomci, KINDS[kind].function)(*counts, method="exact", side=side)
    np.testing.assert_array_equal((table.low, table.high), expected.rounded(3))


def test_a_side_that_cannot_be_had_writes_nothing(tmp_path):
    for options, words in (({"side": "left"}, "side='left'"), ({"methods": "rmse"}, "no side=")):
        with pytest.raises(ValueError, match=words):
            export(tmp_path / "t.csv", **{"side": "lower", **options})
    assert not [*tmp_path.iterdir()]
