"""`tally --simultaneous`, and the warning for a table that is not adjusted."""

import io
from itertools import product

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from scipy import stats

import binomci
from binomci_generator import tally
from running import binomci as run

_RNG = np.random.default_rng(8)
RUNS = pl.DataFrame(
    {"segment": segment, "arm": arm, "task": task, "site": task % 3, "y": int(passed)}
    | {"score": (passed + _RNG.integers(4)) / 4, "pair_of_tasks": task // 2, "w": 1 + task % 5}
    for segment in ("phone", "desk")
    for arm, rate in {"old": 0.2, "new": 0.9, "cheap": 0.5}.items()
    for task, passed in enumerate(_RNG.random(24) < rate)
)
# Two groups that give no result: one has no outcome, and one shares no unit with any other.
EMPTY = pl.DataFrame({"segment": "desk", "arm": "crashed", "task": 0, "site": 0, "w": 1})
ALONE = RUNS.head(1).with_columns(arm=pl.lit("late"), task=99, site=99, pair_of_tasks=99)
# Each design, with the method that --simultaneous makes its default.
DESIGNS = [
    ({}, "exact"),
    ({"null": 0}, "exact"),
    ({"kind": "ratio", "null": 1, "side": "lower"}, "exact"),
    ({"kind": "odds-ratio", "null": 1}, "conditional"),
    ({"against_method": "score", "null": 0.1}, "miettinen-nurminen"),
    ({"pairs": "task"}, "exact"),
    ({"pairs": "task", "null": 0}, "exact"),
    ({"pairs": "pair_of_tasks", "repeats": True}, "gaffke"),
    ({"pairs": "task", "scores": "score", "outcome": None}, "gaffke"),
    ({"strata": "site", "null": 0}, "miettinen-nurminen"),
    ({"strata": "site", "kind": "odds-ratio", "null": 1}, "conditional"),
]
pytestmark = pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")


def table(runs=RUNS, **options):
    out = io.BytesIO()
    options = {"outcome": "y", "by": ["segment", "arm"]} | options
    tally(io.BytesIO(runs.write_csv().encode()), out, **options)
    return pl.read_csv(out.getvalue())


def with_rows(*more):
    return pl.concat([RUNS, *more], how="diagonal_relaxed")


@pytest.mark.parametrize("simultaneous", [True, False])
def test_only_the_adjusted_table_keeps_its_level(simultaneous):
    """An exact sum, with SciPy's probabilities, over every outcome of three groups of 5."""
    outcomes = np.array(list(product(range(6), repeat=3)))
    limits = []
    for x in outcomes:
        counted = pl.DataFrame({"arm": [*"abc"] * 2, "y": [1] * 3 + [0] * 3, "k": [*x, *5 - x]})
        options = {"by": "arm", "counts": "k", "all_pairs": True, "alpha": 0.1, "method": "exact"}
        found = table(counted, **options, simultaneous=simultaneous)
        limits.append(found["difference_low", "difference_high"].to_numpy())
    low, high = np.transpose(limits, (2, 0, 1))
    worst = 0
    for rates in np.array(list(product(np.linspace(0, 1, 11), repeat=3))):
        truth = rates[[0, 0, 1]] - rates[[1, 2, 2]]
        misses = ((truth < low) | (truth > high)).any(axis=1)
        worst = max(worst, stats.binom.pmf(outcomes, 5, rates).prod(axis=1) @ misses)
    assert 0.04 < worst <= 0.1 if simultaneous else worst > 0.14


@pytest.mark.parametrize(("shape", "m"), [({"against": "old"}, 4), ({"all_pairs": True}, 6)])
@pytest.mark.parametrize(("design", "method"), DESIGNS, ids=str)
def test_alpha_is_divided_among_the_comparisons_that_have_a_result(design, method, shape, m):
    is_matched = "pairs" in design or "strata" in design
    runs = with_rows(EMPTY, ALONE) if is_matched else with_rows(EMPTY)
    found = table(runs, **design, **shape, simultaneous=True, describe=True)
    expected = table(runs, **design | {"against_method": method}, **shape, alpha=0.05 / m)
    name = design.get("kind", "difference").replace("-", "_")
    columns = [name, f"{name}_low", f"{name}_high"]
    assert_frame_equal(found[columns], expected[columns], check_exact=True)
    if "null" in design:
        assert_allclose(found["p_value"], np.minimum(1, m * expected["p_value"]), rtol=1e-15)
    described = found.drop_nulls(name)[f"{name}_method", "level", "adjustment", "comparisons"]
    assert described.rows() == [(method, 0.95, "bonferroni", m)] * m


@pytest.mark.parametrize(
    ("design", "k"),
    [
        ({}, 7),
        ({"against": "old"}, 7),
        ({"method": "wilson", "side": "upper"}, 7),
        ({"scores": "score", "outcome": None}, 7),
        ({"clusters": "site", "method": "gaffke"}, 7),
        ({"clusters": "pair_of_tasks"}, 6),
        ({"weights": "w", "side": "lower"}, 6),
    ],
    ids=str,
)
def test_the_proportions_hold_together_by_themselves(design, k):
    runs = with_rows(EMPTY, ALONE)
    found = table(runs, **design, simultaneous=True, describe=True)
    expected = table(runs, **design, alpha=0.05 / k)
    assert_frame_equal(found[:, :7], expected[:, :7], check_exact=True)
    assert found["proportions"].drop_nulls().to_list() == [k] * k


def test_the_proportions_are_those_of_scipy():
    for x, n, low, high in table(method="exact", simultaneous=True)[:, [2, 3, 5, 6]].rows():
        assert_allclose((low, high), stats.binomtest(x, n).proportion_ci(1 - 0.05 / 6), rtol=1e-9)


@pytest.mark.parametrize("kind", ["difference", "ratio", "odds-ratio"])
def test_a_file_gives_what_pairwise_contrasts_gives(kind):
    x = dict(RUNS.group_by("arm", maintain_order=True).agg(pl.sum("y")).rows())
    expected = binomci.pairwise_contrasts(x, 48, kind=kind)
    found = table(by="arm", all_pairs=True, simultaneous=True, kind=kind, null=expected.null)
    assert_allclose(found[:, -4:].to_numpy().T, [*expected.to_dict().values()][2:], rtol=1e-14)


def test_the_description_of_a_table_that_is_not_adjusted():
    found = table(all_pairs=True, describe=True)
    assert set(found["adjustment", "comparisons"].rows()) == {("none", 6)}
    assert "adjustment" not in table(against="old", describe=True).columns


def advice(*options, runs=RUNS):
    said = run("tally", "--outcome", "y", "--by", "segment", *options, input=runs.write_csv())
    return [line for line in said.stderr.splitlines() if "--simultaneous" in line]


@pytest.mark.parametrize(
    ("options", "start"),
    [
        ("--all-pairs", "These 6 differences are not adjusted"),
        ("--against old --kind odds-ratio", "These 4 odds ratios are not adjusted"),
        ("--against old --pairs task --repeats", "These 4 differences"),
        ("--against old --strata site --kind ratio", "These 4 ratios"),
    ],
)
def test_an_effect_among_several_comparisons_gets_one_line(options, start):
    (line,) = advice("--by", "arm", *options.split(), runs=with_rows(EMPTY))
    assert line.startswith(start)
    assert not advice("--by", "arm", *options.split(), "--simultaneous")


def test_other_tables_get_no_such_line():
    same = RUNS.with_columns(y=pl.col("task") % 2)
    assert not advice("--by", "arm", "--all-pairs", runs=same)
    assert not advice("--by", "arm")
    one = RUNS.filter(pl.col("arm") != "cheap", segment="desk")
    assert not advice("--by", "arm", "--all-pairs", runs=one)
    # Showing non-inferiority is a finding too.
    (line,) = advice("--by", "arm", "--all-pairs", "--null", -0.5, "--side", "lower", runs=same)
    assert "may exclude -0.5 by chance" in line


def test_no_other_default_is_announced():
    options = ["--outcome", "y", "--by", "arm", "--against", "old", "--null", "0", "--simultaneous"]
    said = run("tally", *options, input=RUNS.write_csv()).stderr
    assert said == "The method for 2 of the differences is exact.\n"


def test_an_alpha_below_the_floor_is_refused_with_one_that_works():
    options = ["tally", "--outcome", "y", "--by", "segment", "--by", "arm", "--all-pairs"]
    options += ["--simultaneous", "--alpha"]
    said = run(*options, 5e-12, input=RUNS.write_csv(), fails=True).stderr
    assert "each of the 6 differences would need an alpha of 5e-12 / 6" in said
    assert said.endswith("give at least --alpha 6e-12\n")
    assert run(*options, 6e-12, input=RUNS.write_csv()).stdout.count("\n") == 7


def test_a_method_that_lacks_the_divided_level_says_why():
    method = next(m for m in binomci.methods().values() if m.min_alpha > 1e-12)
    with pytest.raises(ValueError, match=f"among 6 proportions, but {method.name} takes alpha"):
        table(method=method.name, alpha=method.min_alpha, simultaneous=True)
