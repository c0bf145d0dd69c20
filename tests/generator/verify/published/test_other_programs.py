"""verify on tables that binomci did not write. They come from statsmodels and SciPy."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from scipy.stats.contingency import odds_ratio
from statsmodels.stats.proportion import confint_proportions_2indep, proportion_confint

import slow
from binomci_generator import verify
from binomci_generator._verify._published import _store
from running import binomci as run


def one_proportion(method, max_n=12, alpha=0.05):
    x, n = slow.outcomes(1, max_n)
    low, high = proportion_confint(x, n, alpha, method)
    return pd.DataFrame({"x": x, "n": n, "low": low, "high": high})


def two_groups(limits, n1=3, n2=5):
    x1, x2 = np.indices((n1 + 1, n2 + 1)).reshape(2, -1)
    low, high = np.transpose([limits(a, n1, b, n2) for a, b in zip(x1, x2, strict=True)])
    return pd.DataFrame({"x1": x1, "n1": n1, "x2": x2, "n2": n2, "low": low, "high": high})


def conditional_limits(x1, n1, x2, n2):
    return odds_ratio([[x1, n1 - x1], [x2, n2 - x2]]).confidence_interval()


def lowest(said):
    return float(re.search(r"The lowest coverage is [\d.]+% \(([\d.]+)\)", said)[1])


@pytest.mark.parametrize("method", ["beta", "wilson", "agresti_coull", "jeffreys"])
def test_the_lowest_coverage_and_its_place(method, tmp_path):
    table = one_proportion(method)
    table.to_csv(tmp_path / "t.csv", index=False)
    said = run("verify", tmp_path / "t.csv", "--level", "95%", fails=method != "beta").stdout
    # statsmodels gives some of Wilson's limits at x = 0 as 3e-17 or the like.
    is_inexact = (table.low[table.x == 0] > 0).any() or (table.high[table.x == table.n] < 1).any()
    assert ("was taken for that end" in said) == (is_inexact and method != "jeffreys")
    table = table.round(15) if method == "wilson" else table
    least = min(slow.least_coverage(own.low, own.high) for _, own in table.groupby("n"))
    assert lowest(said) == pytest.approx(least, abs=6e-6)
    n, side, p = re.search(r"for n = (\d+), just (above|below) p = (\S+)\.\n", said).groups()
    own, p = table[table.n == int(n)], float(p) + (1e-11 if side == "above" else -1e-11)
    covered = binom.pmf(own.x[(own.low <= p) & (p <= own.high)], int(n), p).sum()
    assert covered == pytest.approx(least, abs=1e-8)
    assert "Rounding" not in said


def test_one_sided_bounds_that_use_up_all_of_alpha_pass(tmp_path):
    one_proportion("beta", 60, alpha=0.1).assign(low=0).to_csv(
        tmp_path / "t.csv", float_format="%.15g"
    )
    assert verify(tmp_path / "t.csv", alpha=0.05).problems == []
    assert verify(tmp_path / "t.csv", alpha=0.0499999).problems


def test_rounding_is_suspected_where_it_explains_the_shortfall(tmp_path):
    table = one_proportion("beta", alpha=0.1).assign(low=0)
    table.round(3).to_csv(tmp_path / "t.csv")
    assert "Rounding may be the cause" in verify(tmp_path / "t.csv", alpha=0.05).problems[0]
    table.assign(high=np.ceil(table.high * 1000) / 1000).to_csv(tmp_path / "t.csv")
    assert verify(tmp_path / "t.csv", alpha=0.05).problems == []


WRITERS = {
    "R's names": lambda t, f: t.rename(columns={"low": "lwr.ci", "high": "upr.ci"}).to_csv(
        f, quoting=2
    ),
    "the paper's names": lambda t, f: t.rename(columns={"low": "L", "high": "U", "n": "N"}).to_csv(
        f
    ),
    "decimal commas": lambda t, f: t.astype(float).to_csv(f, sep=";", decimal=",", index=False),
    "UTF-16 with tabs": lambda t, f: t.to_csv(f, sep="\t", encoding="utf-16"),
    "aligned": lambda t, f: f.write_text(t.to_string(index=False, float_format="%.12f")),
    "notes": lambda t, f: f.write_text(f"Table 3\n\n{t.to_csv(index=False)}\nSource: a book\n"),
    "sorted by x": lambda t, f: t.sort_values("x").to_csv(f),
    "Parquet": lambda t, f: t.astype({"n": "int16", "x": float}).to_parquet(f),
    "JSON Lines": lambda t, f: t.to_json(f, orient="records", lines=True, double_precision=15),
    "Excel": lambda t, f: t.to_excel(f.with_suffix(".xlsx")) or f.with_suffix(".xlsx").rename(f),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_formats_and_names(writer, tmp_path):
    table = one_proportion("beta", 6)
    WRITERS[writer](table, tmp_path / "table")
    least = min(slow.least_coverage(own.low, own.high) for _, own in table.groupby("n"))
    said = run("verify", tmp_path / "table", "--level", 0.95).stdout
    assert (lowest(said), "OK: 27 rows" in said) == (pytest.approx(least, abs=6e-6), True)


def test_rows_in_any_order_across_batches(tmp_path, monkeypatch):
    table = one_proportion("wilson", 150)
    table.to_csv(tmp_path / "sorted.csv")
    table.sample(frac=1, random_state=0).to_csv(tmp_path / "shuffled.csv")
    monkeypatch.setattr(_store, "_ROWS_IN_MEMORY", 100)
    reports = [], []
    for name, report in zip(("sorted.csv", "shuffled.csv"), reports, strict=True):
        verify(tmp_path / name, alpha=0.05, report=report.append)
    assert reports[0] == reports[1]
    assert "11,475 rows, for n = 1 to 150" in reports[0][0]


def test_columns_of_methods_and_levels_tell_tables_apart(tmp_path):
    parts = [
        one_proportion(method, 5, alpha).assign(method=name, **{"conf.level": 100 - 100 * alpha})
        for name, method in (("exact", "beta"), ("asymptotic", "normal"))
        for alpha in (0.05, 0.2)
    ]
    pd.concat(parts).to_csv(tmp_path / "t.csv")
    problems = verify(tmp_path / "t.csv").problems
    assert {re.search("coverage of (.*?) is", problem)[1] for problem in problems} == {
        "asymptotic at 95%",
        "asymptotic at 80%",
    }
    pd.concat(parts).drop(columns="method").to_csv(tmp_path / "t.csv")
    assert "only if a column named method, alpha or level" in verify(tmp_path / "t.csv").problems[0]


def test_limits_beyond_the_range_count_as_its_ends(tmp_path):
    table = one_proportion("beta", 5)
    table.assign(
        low=table.low.where(table.x > 0, -0.3), high=table.high.where(table.x < table.n, np.inf)
    ).to_csv(tmp_path / "t.csv")
    said = run("verify", tmp_path / "t.csv", "--level", 95).stdout
    assert "In 10 rows a limit is beyond the possible range" in said
    assert "The first is line 2." in said


@pytest.mark.parametrize("kind", ["proportion", "difference", "odds-ratio"])
def test_a_misprint_is_blamed_on_its_own_row(kind, tmp_path):
    if kind == "proportion":
        table, row = one_proportion("beta", 20).query("n == 20").reset_index(drop=True), 10
    elif kind == "difference":
        table, row = two_groups(lambda a, m, b, n: (-1.0, 1.0)), 14
    else:
        table, row = two_groups(conditional_limits), 14
    table.loc[row, "high"] = table.low[row] + 0.05
    table.to_csv(tmp_path / "t.csv")
    assert (
        f"t.csv: line {row + 2} (" in verify(tmp_path / "t.csv", alpha=0.05, kind=kind).problems[0]
    )


def test_a_difference_is_told_by_its_negative_limits(tmp_path):
    table = two_groups(lambda *counts: confint_proportions_2indep(*counts, method="newcomb"))
    table.to_csv(tmp_path / "t.csv")
    said = run("verify", tmp_path / "t.csv", "--level", 95, fails=True).stdout
    counts = table[["x1", "n1", "x2", "n2"]].to_numpy().T
    worst = slow.worst_miss("difference", counts, table.low.to_numpy(), table.high.to_numpy(), 2001)
    assert lowest(said) == pytest.approx(1 - worst, abs=1e-5)


def test_an_odds_ratio_needs_its_kind(tmp_path):
    table = two_groups(conditional_limits)
    table.loc[0, "low"] = -0.1
    (tmp_path / "t.csv").write_text(table.to_csv().replace("inf", "Inf"))
    options = "verify", tmp_path / "t.csv", "--level", 95
    assert "--kind ratio or --kind odds-ratio" in run(*options, fails=True).stderr
    counts = table[["x1", "n1", "x2", "n2"]].to_numpy().T
    worst = slow.worst_miss(
        "odds-ratio", counts, table.low.to_numpy(), table.high.to_numpy(), 20001
    )
    assert lowest(run(*options, "--kind", "odds-ratio").stdout) == pytest.approx(
        1 - worst, abs=1e-5
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "x,n,low,high\n0,1,0,97.5\n1,1,2.5,100",
            "line 2 has the limits 0 and 97.5, which the kind",
        ),
        ("x,n,low,high\n0,1,0%,97.5%\n1,1,2.5%,100%", "line 2 has low='0%': that is not a limit"),
        ("x;n;low;high\n0;1;0;0.975\n1;1;0,025;1", "use one decimal mark throughout"),
        ("x,n,low,high\n0,1,NA,NA\n1,1,0.025,1", "Where a method gives no limit, write the end"),
        ("x,n,low,high\n3,20,0.03,0.38", "the row n=20, x=0 of the table is missing"),
        (
            "x,n,a,b\n0,1,0,1",
            "no column is named 'low' or 'high', among 'x', 'n', 'a', 'b'; a table",
        ),
        ("y,n,low,high\n0,1,0,1", "no column is named 'x', among"),
        (
            "x,n,lower,lcl,high\n0,1,0,0,1",
            "'low' matches the columns 3 ('lower') and 4 ('lcl'); keep",
        ),
        ("n,b,c,low,high\n1,1,1,0,1", "line 2 has second_only=1, first_only=1, n=1: that outcome"),
        ("", "there is no header"),
    ],
)
def test_a_table_that_cannot_be_checked(text, words, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    said = run("verify", tmp_path / "t.csv", "--level", 95, fails=True).stdout
    assert words in said
    assert "--" not in said


def test_the_level_must_be_given(tmp_path):
    one_proportion("beta", 2).to_csv(tmp_path / "t.csv")
    assert "as in --level 0.95" in run("verify", tmp_path / "t.csv", fails=True).stderr
    with pytest.raises(ValueError, match=r"as in confidence_level=0\.95"):
        verify(tmp_path / "t.csv")


def test_impossible_limits_are_counted_in_both_orders_of_the_groups(tmp_path):
    parts = [two_groups(lambda *counts: (-1.5, 1.5), *sizes) for sizes in ((1, 2), (2, 1))]
    pd.concat(parts).to_csv(tmp_path / "t.csv")
    assert "In 12 rows a limit is beyond" in run("verify", tmp_path / "t.csv", "--level", 95).stdout
