"""verify on tables of ratios and odds ratios, with forgeries."""

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy.stats import nchypergeom_fisher

import binomci
from binomci._kinds._catalogue import LAYOUTS
from binomci_generator import generate, verify
from binomci_generator._verify._checkers import CHECKERS
from proving import shortfall
from running import binomci as run
from running import forge, table_files
from slow import worst_miss


def procedure(kind, n1, n2, method="exact"):
    x1, x2 = np.indices((n1 + 1, n2 + 1)).reshape(2, -1)
    counts = np.array((x1, 0 * x1 + n1, x2, 0 * x1 + n2))
    return counts, *getattr(binomci, kind.replace("-", "_"))(*counts, method=method)


def test_every_kind_that_has_tables_has_a_checker():
    assert set(CHECKERS) == set(LAYOUTS)


@pytest.mark.parametrize("method", ["exact", "mn"])
@pytest.mark.parametrize("sizes", [(6, 2), (3, 5)], ids=str)
def test_a_ratio_is_proved_down_to_the_alpha_of_the_slow_sum(method, sizes):
    counts, low, high = procedure("ratio", *sizes, method)
    # Each side alone too, so that the worst ratio is below 1 in some cases and above it in others.
    for limits in ((low, high), (low, high + np.inf), (0 * low, high)):
        worst = worst_miss("ratio", counts, *limits, points=1001)
        assert shortfall("ratio", worst * 1.0001, sizes, *limits) is None
        assert "below the level" in shortfall("ratio", worst * 0.9999, sizes, *limits)[1]


@pytest.mark.parametrize("method", ["conditional", "mid-p"])
def test_an_odds_ratio_is_proved_down_to_twice_its_worst_tail(method):
    counts, low, high = procedure("odds-ratio", 6, 4, method)
    tails = []
    for x1, _, x2, _, lower, upper in zip(*counts, low, high, strict=True):
        if lower > 0:
            tails.append(nchypergeom_fisher.sf(x1 - 1, 10, 6, x1 + x2, lower))
        if upper < np.inf:
            tails.append(nchypergeom_fisher.cdf(x1, 10, 6, x1 + x2, upper))
    assert worst_miss("odds-ratio", counts, low, high) <= 2 * max(tails)
    assert shortfall("odds-ratio", 2.0001 * max(tails), (6, 4), low, high) is None
    assert shortfall("odds-ratio", 1.9999 * max(tails), (6, 4), low, high)


def test_any_odds_ratio_moved_inward_fails_at_its_row():
    _, *limits = procedure("odds-ratio", 4, 3)
    for side, row in np.ndindex(2, 20):
        moved = np.array(limits)
        moved[side, row] = np.clip(moved[side, row], 1e-9, 1e9) * (1 + 1e-6, 1 - 1e-6)[side]
        assert shortfall("odds-ratio", 0.05, (4, 3), *moved)[0] == row


@pytest.mark.parametrize(
    ("kind", "method"), [("ratio", "exact"), ("ratio", "melded"), ("odds-ratio", "conditional")]
)
def test_forged_folders(kind, method, tmp_path):
    generate(tmp_path, kind=kind, methods=method, alphas=0.05, max_n=3, jobs=1)
    assert "55 proved to keep their level" in run("verify", tmp_path, "--jobs", 1).stdout
    high = getattr(binomci, kind.replace("-", "_"))(0, 3, 2, 2, method=method).high
    forge(tmp_path, {("high", 3, 2, 0, 2): -0.9 * high})
    for quick in (False, True):
        assert any("below the level" in p for p in verify(tmp_path, quick=quick, jobs=1).problems)


@pytest.mark.parametrize(
    ("change", "row", "words"),
    [
        ({("low", 2, 1, 0, 1): 1e-9}, "n2=1, x1=0, x2=1", "the limit for a group with no success"),
        ({("high", 2, 2, 1, 2): 1e-13}, "n2=2, x1=1, x2=2", "high is not 1 over the low"),
        ({("high", 2, 1, 1, 1): np.inf}, "n2=1, x1=1, x2=1", "the table has"),
        ({("low", 2, 1, 1, 1): -1e-11}, "n2=1, x1=1, x2=1", "the table has"),
        ({("high", 2, 1, 1, 1): np.nan}, "n2=1, x1=1, x2=1", "the limits are not 0 <= low"),
        ({("low", 2, 1, 0, 1): -1}, "n2=1, x1=0, x2=1", "the limits are not 0 <= low"),
    ],
)
def test_each_fault_is_named(change, row, words, tmp_path):
    generate(tmp_path, kind="ratio", methods="mn", alphas=0.05, max_n=2, jobs=1)
    forge(tmp_path, change)
    assert any(f"n1=2, {row}: {words}" in p for p in verify(tmp_path, jobs=1).problems)


def test_a_finite_limit_in_place_of_infinity_is_found(tmp_path):
    generate(tmp_path, kind="odds-ratio", methods="woolf", alphas=0.05, max_n=2, jobs=1)
    (file,) = table_files(tmp_path)
    table = pq.ParquetFile(file).read().to_pandas()
    table.loc[(table.n1 == 2) & (table.n2 == 1) & (table.x1 == 2) & (table.x2 == 1), "high"] = 1e300
    table.to_parquet(file)
    forge(tmp_path, {})
    (problem,) = verify(tmp_path, jobs=1).problems
    assert "x1=2, x2=1: the table has [0.0, 1e+300], the solver [0.0, inf]" in problem
