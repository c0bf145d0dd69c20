"""`tally --all-pairs`: a row for every two groups."""

import io
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from statsmodels.stats.proportion import confint_proportions_2indep

from binomci_generator import tally
from binomci_generator._tally._solving import _comparers
from running import binomci as run

_RNG = np.random.default_rng(3)
ARMS = {"old": 0.3, "new": 0.8, "cheap": 0.5}
# Every arm has one run of each task, and the second segment lists the arms in another order.
RUNS = pl.DataFrame(
    {"segment": segment, "arm": arm, "task": task, "site": task % 3, "y": int(passed)}
    | {"score": (passed + _RNG.integers(4)) / 4, "pair_of_tasks": task // 2}
    for segment, arms in (("phone", [*ARMS]), ("desk", [*ARMS][::-1]))
    for arm in arms
    for task, passed in enumerate(_RNG.random(24) < ARMS[arm])
)
DESIGNS = [
    {},
    {"kind": "ratio", "null": 1},
    {"kind": "odds-ratio", "side": "lower"},
    {"against_method": "exact", "null": -0.1, "percent": True, "decimals": 1},
    {"pairs": "task", "null": 0},
    {"pairs": "pair_of_tasks", "repeats": True},
    {"pairs": "task", "scores": "score", "outcome": None},
    {"strata": "site", "against_method": "mh", "null": 0},
    {"strata": "site", "kind": "odds-ratio"},
]


def table(runs=RUNS, **options):
    out, text = io.BytesIO(), runs if isinstance(runs, str) else runs.write_csv()
    tally(io.BytesIO(text.encode()), out, **{"outcome": "y", "by": ["segment", "arm"]} | options)
    return pl.read_csv(out.getvalue())


def test_the_columns_the_order_and_the_numbers():
    found = table(all_pairs=True, method="newcombe")
    assert found.columns == [
        *("segment", "first", "second"),
        *("first_successes", "first_trials", "second_successes", "second_trials"),
        *("difference", "difference_low", "difference_high"),
    ]
    pairs = [(segment, *pair) for segment in ("phone", "desk") for pair in combinations(ARMS, 2)]
    assert found[:, :3].rows() == pairs
    for segment, first, second, *counts, _, low, high in found.rows():
        results = (RUNS.filter(segment=segment, arm=arm)["y"] for arm in (first, second))
        assert counts == [number for own in results for number in (own.sum(), own.len())]
        assert_allclose((low, high), confint_proportions_2indep(*counts, method="newcomb"))


@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_each_row_is_what_against_gives(design):
    found = table(all_pairs=True, describe=True, **design)
    for baseline in ("new", "cheap"):
        rows = found.filter(second=baseline).drop("second", "second_successes", "second_trials")
        rows = rows.rename(
            {"first": "arm", "first_successes": "successes", "first_trials": "trials"}
        )
        expected = table(against=baseline, describe=True, **design)
        expected = expected.filter(pl.col("arm").is_in(rows["arm"].to_list()))
        assert set(expected.columns) - set(rows.columns) == {"proportion", "low", "high", "method"}
        shared = [name for name in rows.columns if name not in ("adjustment", "comparisons")]
        assert_frame_equal(rows[shared], expected[shared], check_row_order=False, check_exact=True)


def test_exact_can_only_mean_the_comparison(caplog):
    found = table(all_pairs=True, method="exact", describe=True)
    assert set(found["difference_method"]) == {"exact"}
    assert "has no effect" not in caplog.text
    table(all_pairs=True, method="wilson")
    assert "--method wilson has no effect" in caplog.text
    assert_frame_equal(
        table(all_pairs=True, method="melded", against_method="exact"), found[:, :10]
    )
    assert "--method melded has no effect" in caplog.text
    arguments = ["--outcome", "y", "--by", "arm", "--all-pairs", "--method", "exact", "--null", "0"]
    assert "melded" not in run("tally", *arguments, input=RUNS.write_csv()).stderr


@pytest.mark.parametrize("shape", [{"all_pairs": True}, {"against": "new"}])
def test_a_total_is_not_compared_with_its_parts_in_silence(shape, caplog):
    table(pl.concat([RUNS, RUNS.with_columns(arm=pl.lit("Total"))]), **shape, method="score")
    assert "Among the groups that are compared is 'Total'" in caplog.text
    caplog.clear()
    table(RUNS.with_columns(segment=pl.lit("All")), **shape, method="score")
    assert "Among the groups" not in caplog.text


def test_groups_with_no_trials_or_no_partner(caplog):
    found = table("segment,arm,y\na,x,1\na,y,0\na,z,\nb,x,1\n", all_pairs=True)
    assert found["first", "second", "difference"].rows() == [
        ("x", "y", 1),
        ("x", "z", None),
        ("y", "z", None),
    ]
    assert "for lack of another to compare with. The first is 'b, x'." in caplog.text


@pytest.mark.parametrize("suffix", [".parquet", ".xlsx", ".jsonl"])
def test_labels_keep_their_type_and_the_prefix_names_all_new_columns(suffix, tmp_path):
    pl.DataFrame({"dose": [5, 10, 20], "y": [0, 1, 1]}).write_parquet(file := tmp_path / "in")
    tally(
        file, out := tmp_path / f"out{suffix}", outcome="y", by="dose", all_pairs=True, prefix="_"
    )
    read = {".parquet": pd.read_parquet, ".xlsx": pd.read_excel}.get(suffix)
    found = read(out) if read else pd.read_json(out, lines=True)
    assert found[["_first", "_second"]].to_numpy().tolist() == [[5, 10], [5, 20], [10, 20]]


def test_a_table_of_several_batches_is_whole():
    rows = "".join(f"s,{arm},{arm % 2}\n" for arm in range(400))
    found = table(f"segment,arm,y\n{rows}", all_pairs=True, method="wald")
    assert found["first", "second"].rows() == list(combinations(range(400), 2))
    assert (found["difference"] == found["first"] % 2 - found["second"] % 2).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"against": "old"}, "give one of them"),
        ({"by": None}, "--all-pairs compares the values of --by"),
        ({"by": ["task", "site"]}, "no two groups to compare: 0, 0 is alone"),
        ({"clusters": "task"}, "--all-pairs needs independent"),
        ({"scores": "score", "outcome": None}, "or leave out --all-pairs"),
        ({"method": "tango"}, "--all-pairs gives one of kind difference"),
        ({"method": "exact", "strata": "site"}, "exact has no stratified form"),
        ({"method": "no-such"}, "unknown method"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        table(**{"all_pairs": True} | options)


def test_too_many_pairs_are_refused_before_the_file_ends():
    rows = "".join(f"{user},1\n" for user in range(200_000))
    with pytest.raises(ValueError, match="may have 10,000,000; check that the last --by, 'user'"):
        table(f'user,y\n{rows}"never closed', by="user", all_pairs=True)


def test_more_pairs_than_excel_holds_are_refused_before_any_is_solved(tmp_path, monkeypatch):
    monkeypatch.delattr(_comparers.Comparer, "compare")
    text = "arm,y\n" + "".join(f"{arm},1\n" for arm in range(1449))
    with pytest.raises(ValueError, match="at least 1049077 with its header; write to"):
        tally(io.BytesIO(text.encode()), tmp_path / "t.xlsx", outcome="y", by="arm", all_pairs=True)
    assert not list(tmp_path.iterdir())
