"""verify on tables of differences, with forgeries."""

import hashlib

import numpy as np
import pyarrow.parquet as pq
import pytest

import binomci
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci_generator import generate, verify
from proving import keeps_level, shortfall
from running import binomci as run
from running import edit_manifest, forge, table_files
from slow import worst_miss

SIZES = [("difference", (6, 4)), ("paired-difference", (7,))]


def procedure(kind, sizes, method="short-exact", alpha=0.05):
    i, j = LAYOUTS[kind].counts(*sizes)
    counts = (i, 0 * i + sizes[0], j, 0 * i + sizes[1]) if sizes[1:] else (i, j, 0 * i + sizes[0])
    function = getattr(binomci, kind.replace("-", "_"))
    return np.array(counts), *function(*counts, method=method, alpha=alpha)


@pytest.mark.parametrize(("kind", "sizes"), SIZES)
def test_one_step_inward_fails_just_where_it_breaks_the_level(kind, sizes):
    counts, low, _ = procedure(kind, sizes)
    mirror, broken = LAYOUTS[kind].mirror(*sizes), 0
    for row in range(low.size):
        moved = low + 0.0005 * (np.arange(low.size) == row)
        found = shortfall(kind, 0.05, sizes, moved, -moved[mirror])
        # The slow grid is good to about 1e-4 of alpha.
        worst = worst_miss(kind, counts, moved, -moved[mirror], points=301)
        assert bool(found) == (worst > 0.05) or abs(worst / 0.05 - 1) < 1e-4
        broken += bool(found)
    assert 5 < broken < low.size - 5


@pytest.mark.parametrize(("kind", "sizes"), SIZES)
@pytest.mark.parametrize("method", ["exact", "melded", "score"])
def test_the_level_is_proved_down_to_the_alpha_of_the_slow_sum(kind, sizes, method):
    counts, low, high = procedure(kind, sizes, method)
    for limits in ((low, high), (low, 0 * high + 1)):
        worst = worst_miss(kind, counts, *limits, points=1001)
        assert keeps_level(kind, 1.0001 * worst, counts, *limits)
        assert not keeps_level(kind, 0.9999 * worst, counts, *limits)


@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-12])
@pytest.mark.parametrize("method", ["short-exact", "exact", "chan-zhang", "agresti-min", "melded"])
def test_strict_procedures_pass(method, alpha):
    for sizes in ((1, 1), (5, 3)):
        assert (
            shortfall(
                "difference", alpha, sizes, *procedure("difference", sizes, method, alpha)[1:]
            )
            is None
        )


@pytest.mark.parametrize(("kind", "sizes"), [("difference", (3, 3)), ("paired-difference", (6,))])
def test_forged_folders(kind, sizes, tmp_path):
    generate(tmp_path, kind=kind, alphas=0.05, max_n=sizes[0], jobs=1)
    rows = LAYOUTS[kind].rows_to(sizes[0])
    assert f"{rows} proved to keep their level" in run("verify", tmp_path).stdout
    _, *own = procedure(kind, sizes)
    _, *other = procedure(kind, sizes, "wald")
    keys = list(zip(*LAYOUTS[kind].counts(*sizes), strict=True))
    forge(
        tmp_path,
        {
            (name, *sizes, *key): change
            for name, changes in zip(
                ("low", "high"), np.subtract(other, own) * (1 - 1e-12), strict=True
            )
            for key, change in zip(keys, changes, strict=True)
        },
    )
    for quick in (False, True):
        assert any("below the level" in p for p in verify(tmp_path, quick=quick, jobs=1).problems)


@pytest.mark.parametrize(
    ("changes", "row", "words"),
    [
        ({("high", 2, 1, 1, 0): 0.0005}, "x1=1, x2=0", "high is not minus the low of the mirror"),
        (
            {("low", 2, 1, 0, 1): 0.0005, ("high", 2, 1, 2, 0): -0.0005},
            "x1=0, x2=1",
            "the interval does not hold the estimate",
        ),
        (
            {("low", 2, 1, 2, 0): -0.5, ("high", 2, 1, 0, 1): 0.5},
            "x1=1, x2=0",
            "the limits are not monotone in both counts",
        ),
    ],
)
def test_each_fault_of_form_is_named(changes, row, words, tmp_path):
    generate(tmp_path, kind="difference", alphas=0.05, max_n=2, jobs=1)
    forge(tmp_path, changes)
    assert any(f"n1=2, n2=1, {row}: {words}" in p for p in verify(tmp_path, jobs=1).problems)


@pytest.mark.parametrize(
    ("kind", "compact", "name"),
    [
        ("difference", True, "low"),
        ("difference", False, "low"),
        ("paired-difference", False, "upper"),
        ("proportion", False, "low_steps"),
    ],
)
def test_a_column_that_would_not_be_checked_is_refused(kind, compact, name, tmp_path):
    generate(tmp_path, kind=kind, alphas=0.07, max_n=2, compact=compact, jobs=1)
    (file,) = table_files(tmp_path)
    table = pq.ParquetFile(file).read()
    pq.write_table(table.append_column(name, [[0.5] * len(table)]), file)
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    edit_manifest(tmp_path, lambda manifest: manifest["files"][0].update(sha256=digest))
    (problem,) = verify(tmp_path, jobs=1).problems
    assert f"a spare column, {name!r}" in problem
    with pytest.raises(binomci.DamagedTableError, match="spare column"):
        binomci.Tables(tmp_path, live=False).preload(kind=kind, alpha=0.07)


def test_an_approximate_table_is_solved_again(tmp_path):
    generate(tmp_path, kind="difference", methods="mn", alphas=0.05, max_n=9, jobs=1)
    assert verify(tmp_path, jobs=1).problems == []
    forge(tmp_path, {("low", 9, 4, 2, 1): -1e-11})
    assert "n1=9, n2=4, x1=2, x2=1: the table has" in verify(tmp_path, jobs=1).problems[-1]


@pytest.mark.parametrize(("kind", "max_n"), [("difference", 9), ("paired-difference", 20)])
def test_exact_is_generated_proved_and_exported(kind, max_n, tmp_path):
    generate(tmp_path / "t", kind=kind, methods="exact", alphas=0.05, max_n=max_n, jobs=1)
    rows = f"{LAYOUTS[kind].rows_to(max_n):,}"
    assert f"{rows} proved to keep their level" in run("verify", tmp_path / "t").stdout
    options = "--tables", tmp_path / "t", "--kind", kind, "--method", "exact", "--max-n", max_n
    run("export", *options, "--alpha", 0.05, "--out", tmp_path / "exact.parquet")
    table = pq.read_table(tmp_path / "exact.parquet")
    counts = [table[name].to_numpy() for name in KINDS[kind].design.counts]
    live = getattr(binomci, kind.replace("-", "_"))(*counts, method="exact")
    assert np.array_equal((table["low"], table["high"]), live)
