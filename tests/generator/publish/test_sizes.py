"""Exports of single sizes."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from binomci._kinds._catalogue import LAYOUTS
from binomci_generator import export
from running import binomci as run


@pytest.mark.parametrize("side", ["two-sided", "upper"])
@pytest.mark.parametrize(
    ("kind", "method"),
    [
        ("proportion", "lco"),
        ("proportion", "wilson"),
        ("difference", "short-exact"),
        ("difference", "miettinen-nurminen"),
        ("ratio", "exact"),
        ("odds-ratio", "conditional"),
        ("paired-difference", "short-exact"),
    ],
)
def test_single_sizes_are_rows_of_the_whole_table(kind, method, side, tmp_path):
    options = {"kind": kind, "methods": method, "alphas": 0.05, "side": side}
    keys = LAYOUTS[kind].keys
    chosen = {"n": [4, 2, 4], "n2": [3, 4]} if "n2" in keys else {"n": [4, 2, 4]}
    export(tmp_path / "whole.parquet", max_n=4, **options)
    count = export(tmp_path / "some.parquet", **chosen, **options)
    wanted = (pl.col(key).is_in(sizes) for key, sizes in zip(keys, chosen.values(), strict=False))
    expected = pl.read_parquet(tmp_path / "whole.parquet").filter(*wanted).sort(keys)
    assert_frame_equal(pl.read_parquet(tmp_path / "some.parquet"), expected, check_exact=True)
    assert count == len(expected)


def test_the_second_group_has_the_sizes_of_the_first_by_default(tmp_path):
    run("export", "--out", tmp_path / "t.csv", "--kind", "difference", "--n", 30, "--n", 2)
    sizes = pl.read_csv(tmp_path / "t.csv").select("n1", "n2").unique(maintain_order=True)
    assert sizes.rows() == [(2, 2), (2, 30), (30, 2), (30, 30)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--n 0", "--n must be a whole number of at least 1; got 0"),
        ("--n 5 --max-n 9", "--n selects single sizes, and --max-n 9 selects a range"),
        ("--n 5 --min-n 2", "and --min-n 2 selects a range"),
        ("--n 5 --n2 6", "the kind proportion has none; leave it out, or set --kind to"),
        ("--kind ratio --n2 6", "--n2 needs the size of the first group; add --n"),
        ("--n 5 --n 1e7", "--n 10000000 is above 1000000, the limit for a table"),
        ("--kind ratio --n 5 --n2 201", "--n2 201 is above 200"),
        ("--method crow --n 30000", "--n 30000 is above the limit of crow"),
    ],
)
def test_sizes_that_cannot_be_had(options, words, tmp_path):
    said = run("export", "--out", tmp_path / "t.csv", *options.split(), fails=True)
    assert words in said.stderr
    assert not [*tmp_path.iterdir()]
