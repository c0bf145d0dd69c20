"""`tally --successes`: rows of counts, added up by group."""

import io
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from statsmodels.stats.contingency_tables import StratifiedTable

from binomci_generator import tally
from running import binomci as run
from running import peak_megabytes

_RNG = np.random.default_rng(2)
COUNTS = pl.DataFrame(
    {"site": site, "day": day, "arm": arm, "x": (x := _RNG.binomial(n, rate)), "n": n, "f": n - x}
    for site in ("n", "s", "w")
    for day in (1, 2)
    for arm, rate in {"old": 0.3, "new": 0.6, "cheap": 0.4}.items()
    for n in [int(_RNG.integers(0, 30))]
)
# The same data with a row for each trial.
TRIALS = pl.DataFrame(
    row | {"y": int(i < row["x"])} for row in COUNTS.rows(named=True) for i in range(row["n"])
)
COUNTING = ["tally", "--successes", "x", "--trials", "n"]


def table(rows, **options):
    out, text = io.BytesIO(), rows if isinstance(rows, str) else rows.write_csv()
    tally(io.BytesIO(text.encode()), out, **options)
    return pl.read_csv(out.getvalue())


def summed(text, **options):
    return table(text, **{"successes": "x", "trials": "n", "by": "arm"} | options)


@pytest.mark.parametrize("second", [{"trials": "n"}, {"failures": "f"}], ids=str)
@pytest.mark.parametrize(
    "options",
    [
        {"by": None},
        {"by": ["site", "arm"], "against": "old", "simultaneous": True, "null": 0},
        {"where": {"day": 2, "site": ["n", "w"]}},
        {"against": "old", "strata": ["site", "day"], "kind": "odds-ratio", "null": 1},
        {"all_pairs": True, "strata": "site", "against_method": "score"},
        {"all_pairs": True, "pairs": "site", "repeats": True},
        {"clusters": "site", "within": "day"},
    ],
    ids=str,
)
def test_counts_give_what_their_trials_give(options, second):
    options = {"by": "arm", "describe": True, "sort": True} | options
    found = table(COUNTS, successes="x", **second, **options)
    assert_frame_equal(found, table(TRIALS, outcome="y", **options), rel_tol=1e-12)


def test_a_meta_analysis_agrees_with_statsmodels():
    found = summed(COUNTS, against="old", strata="site", kind="odds-ratio", against_method="mh")
    sums = COUNTS.to_pandas().groupby(["site", "arm"])[["x", "f"]].sum()
    expected = StratifiedTable([sums.loc[site].loc[["new", "old"]].to_numpy() for site in "nsw"])
    assert_allclose(
        found.filter(arm="new").row(0)[-3:],
        (expected.oddsratio_pooled, *expected.oddsratio_pooled_confint()),
    )


@pytest.mark.parametrize(
    "text",
    [
        'arm,x,n\na,3.0,1e3\na, 2 ,"1,200"\n',
        "Report\n\nARM;X;N\na;3,0;1.000\na;2;1.200\n",
        "arm\tx\tn\na\t3\t1 000\na\t2\t1'200\n",
        "arm  x     n\na    3  1000\na    2  1200\n",
        '{"arm": "a", "x": 3, "n": 1000}\n{"arm": "a", "x": "2", "n": 1200.0}\n',
        "arm,x,n\n,events,persons\na,3,1000\narm,x,n\n\na,2,1200\na,0,0\nSource: a survey\n",
    ],
)
def test_counts_are_read_as_people_write_them(text):
    assert summed(text)[:, :4].rows() == [("a", 5, 2200, 5 / 2200)]


@pytest.mark.parametrize("dtype", ["int16", "float32", "Int64"])
@pytest.mark.parametrize("writer", ["to_parquet", "to_excel"])
def test_typed_files(writer, dtype, tmp_path):
    frame = pd.DataFrame({"x": [30_000, 30_000, 7], "n": [32_000, 32_000, 9]}, dtype=dtype)
    getattr(frame.assign(keep=["y", "y", "n"]), writer)(file := tmp_path / "in.xlsx")
    tally(file, tmp_path / "out.csv", successes="x", trials="n", where={"keep": "y"})
    assert pl.read_csv(tmp_path / "out.csv").row(0)[:2] == (60_000, 64_000)


def test_an_ambiguous_number_is_refused():
    text = "arm\tx\tn\na\t1.000\t2.000\n"
    with pytest.raises(ValueError, match="give --decimal"):
        summed(text)
    assert summed(text, decimal=",").row(0)[1:3] == (1000, 2000)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("30,20", "line 3: x=30 is more than n=20"),
        ("-99,20", "line 3: x=-99 is not a count"),
        ("2.5,20", "line 3: x=2.5 is not a whole number\n"),
        ("0,20.5", "line 3: n=20.5 is not a whole number\n"),
        ("2O,30", "line 3: x is '2O', which is not a count\n"),
        ("15%,20", "line 3: x is '15%', which is not a count\n"),
        ("3,0", "line 3: x=3 is more than n=0"),
        ("3,1e16", "line 3: n=10000000000000000 is above the limit"),
    ],
)
def test_an_impossible_row_is_refused_though_the_sums_are_possible(row, words, caplog):
    text = f"arm,x,n\na,300,2000\na,{row}\nb,1,9\n"
    with pytest.raises(ValueError, match="--skip-invalid") as refusal:
        summed(text)
    assert words in str(refusal.value)
    assert summed(text, skip_invalid=True).row(0)[:4] == ("a", 300, 2000, 0.15)
    assert "Left out 1 row with impossible counts" in caplog.text
    assert summed(text, where={"arm": "b"}).row(0)[:3] == ("b", 1, 9)


def test_a_negative_number_of_failures_is_refused():
    with pytest.raises(ValueError, match="f=-1 is not a count"):
        summed("arm,x,f\na,5,9\na,3,-1\n", trials=None, failures="f")


def test_proportions_are_not_added_up():
    with pytest.raises(ValueError, match="annotate --proportion"):
        summed("arm,x,n\na,0.15,20\na,0.5,20\n")


@pytest.mark.parametrize("by", ["arm", None])
@pytest.mark.parametrize("row", ["<5,1000", "*,*", "[c],[c]", "1-4,1000", "3,suppressed"])
def test_a_group_with_a_suppressed_count_gets_no_results(row, by, caplog):
    text = f"arm,x,n\na,30,1000\na,{row}\n"
    assert summed(text, by=by).row(0)[-5:] == (30, 1000, None, None, None)
    assert "line 3: " in caplog.text
    assert "give --skip-invalid" in caplog.text
    assert summed(text, by=by, skip_invalid=True).row(0)[-5:-2] == (30, 1000, 0.03)
    assert "the results are biased" in caplog.text


@pytest.mark.parametrize("design", [{}, {"strata": "site"}, {"pairs": "site", "repeats": True}])
@pytest.mark.parametrize("shape", [{"against": "old"}, {"all_pairs": True}])
def test_such_a_group_is_in_no_comparison_and_no_adjustment(shape, design):
    options = design | shape | {"simultaneous": True, "describe": True}
    found = summed(COUNTS.write_csv() + "n,1,more,9,20,11\ns,1,more,<5,20,\n", **options)
    is_it = pl.any_horizontal(pl.col(pl.String) == "more").fill_null(False)
    assert_frame_equal(found.filter(~is_it), summed(COUNTS, **options))
    assert set(found.filter(is_it)["difference_low"]) == {None}


def test_missing_counts_are_left_out_with_a_warning(caplog):
    text = "arm,x,n\na,3,20\na,,50\na,4,NA\na,-99,50\na,<5,50\na,,0\n"
    assert summed(text, missing=[-99, "<5"]).row(0)[:4] == ("a", 3, 20, 0.15)
    for words in ("4 rows with a missing", "3: x is empty", "4: n is 'NA'", "5: x is '-99'"):
        assert words in caplog.text


def test_a_line_of_units_does_not_empty_a_file_of_one_group(caplog):
    assert summed("x,n\nevents,persons\n3,20\n", by=None).row(0)[:3] == (3, 20, 0.15)
    assert "Left out 1 row with no counts:\n  line 2" in caplog.text


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,3,20 B,5,30 ,8,50", "line 4: 8 of 50 is the sum of its group's other rows"),
        ("A,3,20 B,<5,30 Total,5,50", "line 4: 5 of 50 has the label 'Total'"),
        ("All,44,450 A,,100 B,30,200", "line 2: 44 of 450 has the label 'All'"),
        ("A,1,9 B,2,9 Subtotal,3,18 C,4,9 Subtotal,4,9", "line 4: 3 of 18 has the label"),
        ("A,9,20 B,9,20", None),
        ("A,1,2 B,0,1 C,1,1", None),
        ("All,3,20 All,5,30", None),
    ],
)
def test_a_total_is_noticed_by_its_counts_or_its_label(rows, words, caplog):
    summed("\n".join(["site,x,n", *rows.split()]), by=None, skip_invalid=True)
    assert words in caplog.text if words else "total" not in caplog.text


@pytest.mark.parametrize("writer", ["write_csv", "write_parquet", "write_excel", "write_ndjson"])
def test_a_totals_label_is_found_in_any_format_and_its_advice_works(writer, tmp_path, caplog):
    sites = pl.Series(["A", "A", "Total", "B"], dtype=pl.Categorical)
    frame = pl.DataFrame({"site": sites, "year": [1, 2, 2, 2], "x": 3, "n": [900, 20, 60, 30]})
    getattr(frame, writer)(file := tmp_path / "in.xlsx")
    tally(file, tmp_path / "out", successes="x", trials="n", where={"year": 2})
    assert "3 of 60 has the label 'Total'" in caplog.text
    caplog.clear()
    tally(file, tmp_path / "out", successes="x", trials="n", where={"year": 2, "site": [*"AB"]})
    assert "WARNING" not in caplog.text


def test_a_total_among_strata_gets_one_warning(caplog):
    text = "site,arm,x,n\nA,a,3,20\nA,b,9,20\nB,b,9,20\nB,a,5,30\nTotal,a,8,50\nTotal,b,18,40\n"
    summed(text, against="b", strata="site")
    assert ["site has 'Total'" in line for line in caplog.messages if "twice" in line] == [True]


def test_a_long_text_marks_a_total_only_as_the_label_of_a_stratum(caplog):
    text = f"site,arm,x,n\nA,a,7,20\nA,b,9,20\nTotal{' of all sites' * 9},a,8,50\n"
    summed(text)
    assert "twice" not in caplog.text
    summed(text, against="b", strata="site")
    assert "site has 'Total of all sites" in caplog.text


@pytest.mark.parametrize(("word", "is_total"), [("total", True), ("totally", False)])
def test_a_very_long_label_of_a_stratum_is_examined(caplog, word, is_total):
    # A pattern that tries every way to split this label would not finish.
    site = "- " * 9000 + f"{word} " * 9000 + "- " * 9000 + "\nx"
    summed(f'site,arm,x,n\nA,a,7,20\nA,b,9,20\n"{site}",a,8,50\n', against="b", strata="site")
    assert ("counted twice" in caplog.text) == is_total


def test_a_total_is_noticed_across_batches(caplog):
    summed("arm,x,n\nb,90000,180000\n" + "a,1,3\nb,1,2\n" * 90_000 + "a,90000,270000\n")
    assert re.search("line 2: 90000 of 180000 .*\n  line 180003: 90000 of 270000", caplog.text)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--success x --trials n", "If 'x' is a column of counts, give it as --successes,"),
        ("--success x", "give it as --successes,"),
        ("--outcome site --successes w", "If 'w' is the outcome .* give it as --success\\."),
        ("--outcome site --failures w", "give it as --failure\\."),
        ("--successes x --failure f", "if 'f' is that column, give it as --failures"),
        ("--successes x", "needs --trials or --failures too"),
        ("--successes x --trials n --success 1", "leave out --success"),
        ("--outcome x --trials n", "as --successes in place of --outcome"),
        ("--outcome x", "Give the column as --successes instead"),
        ("--successes x --counts n", "give the column of trials as --trials"),
        ("--successes x --trials n --failures f", "give one of them"),
        ("--successes x --trials n --weights day", "--weights weighs single trials"),
        ("--successes x --trials n --by arm --against old --pairs day", "go with --successes"),
        ("--successes site --trials n", "no row has counts(.|\n)*give --outcome"),
        ("--successes n --trials x", "not swapped"),
        ("--outcome site --skip-invalid", "--skip-invalid is for rows of counts"),
        ("--trials n", "--successes for counts"),
    ],
)
def test_options_that_are_mistaken_for_each_other(options, words):
    said = run("tally", *options.split(), input=COUNTS.write_csv(), fails=True).stderr
    assert re.search(words, said), said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("site,arm,x,n\n", "no row has any trials in x and n"),
        ("site,arm,x,n\nA,a,0,0\n", "no row has any trials"),
        ("site,arm,x,n\nA,a,1,2\n,b,1,2\n", "line 3: no stratum"),
        ("site,arm,x,n\nA,a,1,9e14\nB,a,1,9e14\n", "above the limit"),
    ],
)
def test_files_that_are_refused(text, words):
    with pytest.raises(ValueError, match=words):
        summed(text, against="a", strata="site")


def test_a_repeated_option_is_not_sent_to_annotate():
    said = run(*COUNTING, "--trials", "n", input=COUNTS.write_csv()).stderr
    assert said == "Warning: --trials is given more than once, and the last one counts.\n"


def test_memory_does_not_follow_the_rows(tmp_path):
    def peak(count):
        (tmp_path / "in.csv").write_text("g,x,n\n" + "a,1,2\nb,0,3\n" * count)
        return peak_megabytes(*COUNTING, tmp_path / "in.csv", "--by", "g", "--out", tmp_path / "o")

    assert peak(400_000) < peak(100_000) + 10
