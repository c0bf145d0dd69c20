"""`tally --sort`."""

import csv
import datetime
import io
import random

import polars as pl
import pytest

from binomci_generator import tally
from running import binomci as run


def sorted_rows(rows, *options, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    said = run("tally", "--outcome", "y", "--sort", *options, input=text.getvalue()).stdout
    return list(csv.reader(io.StringIO(said)))[1:]


@pytest.mark.parametrize(
    ("labels", "delimiter"),
    [
        (["-10", "-2", "1e-3", "0.25", "0.5", "1", "1.0", "9", "10", "NA", "other", ""], ","),
        (["950", "1,200", "11,000"], ","),
        (["0,25", "0,5", "1,200", "2", "10"], ";"),
        (["9007199254740992", "9007199254740993", "10000000000000000"], ","),
        (["Apple", "apple", "banana", "Éclair", "fig", "Zebra"], ","),
        (["week 2", "Week 10", "week 11"], ","),
        (["-10 C", "-5 C", "0.25 C", "0.5 C", "999 C", "1,000 C"], ","),
        (["0,25 mg", "0,5 mg", "10 mg"], ";"),
        (["lr=-1", "lr=1e-4", "lr=1e-3", "lr=0.01"], ","),
        (["0-4", "5-9", "10-14", "85+"], ","),
        (["model-2", "model-10", "v1.2.9", "v1.2.10", "v1.10.0"], ","),
        (["2025-09-30", "2025-10-01", "2026-01-01"], ","),
        (["7", "9" * 5000, "a"], ","),
    ],
)
def test_labels_come_in_a_readers_order(labels, delimiter):
    for seed in range(3):
        rows = [[label, 1] for label in random.Random(seed).sample(labels, len(labels))]
        found = sorted_rows([["g", "y"], *rows], "--by", "g", delimiter=delimiter)
        assert [row[0] for row in found] == labels


ROWS = [["site", "dose", "y"], *(["b", 10, 1], ["a", 10, 0], ["b", 5, 0], ["a", 5, 1], ["a", 0, 1])]
BY = "--by", "site", "--by", "dose"


def test_each_row_keeps_its_results():
    unsorted = run(
        *("tally", "--outcome", "y", *BY, "--against", 5, "--describe"),
        input="\n".join(",".join(map(str, row)) for row in ROWS),
    )
    expected = [line.split(",") for line in unsorted.stdout.splitlines()[1:]]
    expected.sort(key=lambda row: (row[0], int(row[1])))
    assert sorted_rows(ROWS, *BY, "--against", 5, "--describe") == expected


def test_all_pairs_do_not_depend_on_the_order_of_the_file():
    found = sorted_rows(ROWS, *BY, "--all-pairs")
    assert [" ".join(row[:3]) for row in found] == ["a 0 5", "a 0 10", "a 5 10", "b 5 10"]
    assert [float(row[7]) for row in found] == [0, 1, 1, -1]
    assert sorted_rows([ROWS[0], *ROWS[:0:-1]], *BY, "--all-pairs") == found


@pytest.mark.parametrize(
    "labels",
    [
        [-1.5, 1e-7, 2.0, 10.0, None],
        [False, True],
        [datetime.date(999, 1, 1), datetime.date(2026, 2, 1), datetime.date(2026, 10, 1)],
        [datetime.datetime(2026, 1, 1, 9, 0, 1, micro) for micro in (0, 250_000, 500_000)],
    ],
)
def test_typed_labels(labels, tmp_path):
    pl.DataFrame({"g": labels[::-1], "y": 1}).write_parquet(file := tmp_path / "t.parquet")
    tally(file, file, outcome="y", by="g", sort=True)
    assert pl.read_parquet(file)["g"].to_list() == labels


def test_one_group_needs_no_labels():
    assert sorted_rows([["y"], [1], [0]])[0][:2] == ["1", "2"]
