"""`tally --against` by any kind, in strata, with a p-value, and described."""

import io
import re
import shlex

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.contingency_tables import StratifiedTable, mcnemar

import binomci
from binomci_generator import tally
from running import binomci as run

# The successes and trials of the new arm and of the old one, by site and sex.
STRATA = {
    ("n", "f"): (30, 50, 20, 50),
    ("n", "m"): (12, 40, 5, 40),
    ("s", "f"): (3, 9, 0, 21),
    ("s", "m"): (8, 8, 14, 19),
}
X1, N1, X2, N2 = np.transpose([*STRATA.values()])
TOTALS = X1.sum(), N1.sum(), X2.sum(), N2.sum()
COUNTED = pl.DataFrame(
    [
        (*key, arm, y, k)
        for key, (x1, n1, x2, n2) in STRATA.items()
        for arm, x, n in (("new", x1, n1), ("old", x2, n2))
        for y, k in ((1, x), (0, n - x))
    ],
    ["site", "sex", "arm", "y", "k"],
    orient="row",
)
PATIENTS = COUNTED[np.random.default_rng(1).permutation(np.repeat(range(16), COUNTED["k"]))]
TASKS = "arm,t,y\nnew,1,1\nnew,2,1\nnew,3,1\nold,1,1\nold,4,0\nother,5,1\n"


def table(trials=PATIENTS, **options):
    out, text = io.BytesIO(), trials if isinstance(trials, str) else trials.write_csv()
    tally(
        io.BytesIO(text.encode()), out, **{"outcome": "y", "by": "arm", "against": "old"} | options
    )
    return pl.read_csv(out.getvalue())


def new_arm(trials=PATIENTS, **options):
    return table(trials, **options).row(by_predicate=pl.col("arm") == "new", named=True)


def results(row, name):
    return row[name], row[f"{name}_low"], row[f"{name}_high"]


@pytest.mark.parametrize(
    ("name", "estimate"), [("ratio", 6890 / 4173), ("odds_ratio", 4823 / 2106)]
)
def test_ratios_are_named_and_are_no_percentages(name, estimate):
    expected = estimate, *getattr(binomci, name)(*TOTALS)
    row = new_arm(kind=name.replace("_", "-"), percent=True)
    assert [*row][6:] == [name, f"{name}_low", f"{name}_high"]
    assert_allclose(results(row, name), expected, rtol=1e-15)
    assert row["proportion"] == pytest.approx(5300 / 107)


def test_the_arms_and_their_comparison_each_have_a_method():
    row = new_arm(method="wilson", against_method="katz", kind="ratio", describe=True)
    assert (row["low"], row["high"]) == binomci.interval(53, 107, method="wilson")
    assert results(row, "ratio")[1:] == binomci.ratio(*TOTALS, method="katz")
    assert [*row.items()][-3:] == [("method", "wilson"), ("level", 0.95), ("ratio_method", "katz")]
    row = new_arm(method="koopman", kind="ratio", describe=True)
    assert (row["method"], row["ratio_method"]) == ("lco", "koopman")


def test_a_p_value_changes_the_default_to_fishers():
    row = new_arm(null=0, side="lower", describe=True)
    fisher = stats.fisher_exact([[53, 54], [39, 91]], alternative="greater").pvalue
    assert row["p_value"] == pytest.approx(fisher, rel=1e-9)
    assert row["difference_low"] == binomci.contrast(*TOTALS, side="lower").low
    assert [*row.values()][-5:] == ["clopper-pearson", 0.95, "lower", 0, "melded"]


def test_a_p_value_for_pairs_is_mcnemars():
    pairs = [(1, 0)] * 14 + [(0, 1)] * 4 + [(1, 1)] * 62
    text = "arm,t,y\n" + "".join(f"new,{t},{a}\nold,{t},{b}\n" for t, (a, b) in enumerate(pairs))
    row = new_arm(text, pairs="t", null=0, kind="paired-difference")
    assert row["p_value"] == pytest.approx(mcnemar([[62, 14], [4, 0]]).pvalue, rel=1e-9)
    assert results(row, "difference") == (0.125, *binomci.paired_contrast(14, 4, 80).interval)


@pytest.mark.parametrize("trials", [{}, {"trials": COUNTED, "counts": "k"}])
def test_strata_against_statsmodels(trials):
    peer = StratifiedTable([[[a, n - a], [b, m - b]] for a, n, b, m in STRATA.values()])
    options = {"strata": ["site", "sex"], **trials}
    row = new_arm(kind="odds-ratio", against_method="mantel-haenszel", **options)
    expected = peer.oddsratio_pooled, *peer.oddsratio_pooled_confint()
    assert_allclose(results(row, "odds_ratio"), expected, rtol=1e-12)
    row = new_arm(kind="ratio", null=1, describe=True, **options)
    assert_allclose(row["ratio"], peer.riskratio_pooled, rtol=1e-12)
    assert_allclose(row["p_value"], peer.test_null_odds(correction=False).pvalue, rtol=1e-9)
    assert (row["trials"], row["ratio_method"], row["strata"]) == (107, "miettinen-nurminen", 4)


def test_strata_within_groups_and_one_that_a_side_lacks(caplog):
    lone = pl.DataFrame(
        [("n", "x", "new", 1, 1), ("e", "f", "new", 1, 1), ("e", "m", "old", 0, 1)],
        COUNTED.columns,
        orient="row",
    )
    found = table(
        pl.concat([COUNTED, lone]), counts="k", by=["site", "arm"], strata="sex", describe=True
    )
    for site, own in (("n", slice(2)), ("s", slice(2, 4))):
        row = found.filter(site=site, arm="new").row(0, named=True)
        expected = binomci.stratified_contrast(X1[own], N1[own], X2[own], N2[own])
        assert_allclose(results(row, "difference"), (expected.estimate, *expected.interval))
    assert found["strata"].to_list() == [2, None, 2, None, 0, None]
    assert found.row(4)[-7:] == (None, None, None, "lco", 0.95, None, 0)
    assert "leave out 3 of the strata" in caplog.text


def with_rows(*rows):
    return pl.concat([COUNTED, pl.DataFrame(rows, COUNTED.columns, orient="row")])


def test_strata_that_are_left_out_are_named_with_their_trials(caplog):
    table(with_rows(("N", "f", "new", 1, 3), ("e", "m", "old", 0, 40)), counts="k", strata="site")
    assert "site also has 'N', which --strata does not take for 'n'" in caplog.text
    assert (
        "2 of the strata, which only one side has, with 43 trials in all:\n"
        "  'e' has 40 trials of old, and none of new\n"
        "  'N' has 3 trials of new, and none of old\n"
    ) in caplog.text


def test_another_spelling_is_warned_of_though_both_sides_have_it(caplog):
    table(with_rows(("N", "f", "new", 1, 3), ("N", "f", "old", 0, 4)), counts="k", strata="site")
    assert "also has 'N'" in caplog.text
    assert "leave out" not in caplog.text


@pytest.mark.parametrize(
    ("options", "runs", "total"),
    [({}, 1, 5), ({"outcome": None, "scores": "y"}, 1, 5), ({"repeats": True}, 2, 10)],
)
def test_pairs_that_are_left_out_are_named_with_their_trials(options, runs, total, caplog):
    table(TASKS + TASKS.partition("\n")[2] * (runs - 1), pairs="t", **options)
    assert f"6 of the pairs, which only one side has, with {total} trials in all" in caplog.text
    assert f"'2' has {runs} trial{'s' * (runs > 1)} of new, and none of old" in caplog.text
    assert "and 1 more" in caplog.text


@pytest.mark.parametrize(
    "label", ["Total", "TOTAL", "Grand Total", "All", "all sites", "(Overall)"]
)
def test_following_the_warning_about_a_stratum_of_totals(label):
    sums = COUNTED.group_by("arm", "y").agg(pl.col("k").sum()).rows()
    text = with_rows(*((label, "f", *row) for row in sums)).write_csv().replace("\ns,", "\nit's,")
    command = [
        "tally",
        "--outcome",
        "y",
        "--counts",
        "k",
        "--by",
        "arm",
        "--against",
        "old",
        "--strata",
        "site",
    ]
    mistaken = run(*command, input=text)
    remedy = re.search(f"site has '{re.escape(label)}'.* with (--where .*)\\.", mistaken.stderr)
    meant = run(*command, *shlex.split(remedy[1]), input=text)
    assert meant.stdout == run(*command, input=COUNTED.write_csv()).stdout != mistaken.stdout
    assert "twice" not in meant.stderr


@pytest.mark.parametrize("options", [{"pairs": "t"}, {"against": None, "clusters": "t"}])
def test_a_total_among_pairs_or_clusters(options, caplog):
    text = "arm,t,y\n" + "".join(
        f"new,{t},1\nold,{t},0\n" for t in [*range(9), "Allston", "Totnes"]
    )
    table(text, **options)
    assert "twice" not in caplog.text
    table(f"{text}new,Average,1\nold,Average,0\n", **options)
    assert re.search("t has 'Average'.*--where t=VALUE, repeated for each", caplog.text)


@pytest.mark.parametrize(
    ("sizes", "method"),
    [((20, 80), "miettinen-nurminen"), ((80, 20), "miettinen-nurminen"), ((50, 20), "short-exact")],
)
def test_the_larger_group_decides_the_method_and_its_rounding(sizes, method):
    text = f"arm,y,k\nnew,1,9\nnew,0,{sizes[0] - 9}\nold,1,7\nold,0,{sizes[1] - 7}\n"
    row = new_arm(text, counts="k", describe=True, decimals=2)
    limits = binomci.difference(9, sizes[0], 7, sizes[1], method=method)
    expected = limits.rounded(2, "outward" if method == "short-exact" else "nearest")
    assert (row["difference_method"], results(row, "difference")[1:]) == (method, expected)


def test_a_trial_needs_its_stratum():
    with pytest.raises(ValueError, match="line 3: no stratum"):
        table("arm,s,y\nnew,1,1\nold,,0\n", strata="s")


@pytest.mark.parametrize(
    ("options", "arms", "differences"),
    [
        ({}, "lco", "short-exact"),
        ({"repeats": True}, "gaffke", "gaffke"),
        ({"outcome": None, "scores": "y"}, "gaffke", "gaffke"),
    ],
)
def test_describe_shows_why_a_paired_difference_is_not_that_of_the_arms(options, arms, differences):
    found = table(TASKS, pairs="t", describe=True, **options)
    assert found.select(
        "proportion", "difference", "method", "difference_method", "pairs"
    ).rows() == [
        (1, 0, arms, differences, 1),
        (0.5, None, arms, None, None),
        (1, None, arms, None, 0),
    ]


def test_describe_without_a_baseline():
    found = table(against=None, weights="k", confidence_level=0.9, describe=True)
    assert found.columns[-2:] == ["method", "level"]
    assert found.row(0)[-2:] == ("korn-graubard/clopper-pearson", 0.9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"against": None, "kind": "ratio"}, "--kind is for a comparison"),
        ({"against": None, "null": 0}, "--null is for a comparison"),
        ({"against": None, "strata": "t"}, "--strata is for a comparison"),
        ({"kind": "paired-difference"}, "with --pairs"),
        ({"kind": "risk"}, "is not one of difference, ratio, odds-ratio"),
        ({"pairs": "t", "kind": "ratio"}, "as --strata in place of --pairs"),
        ({"pairs": "t", "strata": "t"}, "cannot go with --strata"),
        ({"pairs": "t", "repeats": True, "null": 0}, "scores has no p-value"),
        ({"outcome": None, "scores": "y", "strata": "t"}, "not in strata"),
        ({"strata": "arm"}, "both name 'arm'"),
        ({"strata": "t", "against_method": "exact"}, "no stratified form"),
        ({"against_method": "short-exact", "null": 0}, "short-exact has no p-value"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        table(TASKS, **options)


def test_the_command():
    words = "--outcome y --by arm --against old --where site=n --strata sex --p-value -10%"
    more = "--side lower --level 97.5 --percent --decimals 1 --describe"
    done = run("tally", *words.split(), *more.split(), input=PATIENTS.write_csv())
    row = pl.read_csv(done.stdout.encode()).filter(arm="new").row(0, named=True)
    counts = (own[:2] for own in (X1, N1, X2, N2))
    found = binomci.stratified_contrast(*counts, null=-0.1, side="lower", alpha=0.025)
    assert results(row, "difference") == (18.9, round(100 * found.low, 1), 100)
    assert found.p_value <= row["p_value"] < 1.01 * found.p_value
    assert [*row.values()][-5:] == [0.975, "lower", -0.1, "miettinen-nurminen", 2]
    refused = run("tally", *words.split()[:6], "--against-method", "mh", input=TASKS, fails=True)
    assert "--strata" in refused.stderr
