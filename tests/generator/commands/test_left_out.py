"""Cells and rows that have no result are written, or spoken of, so that no reader is misled."""

import io

import pandas as pd
import polars as pl
import pytest

import binomci
from binomci_generator import annotate, tally


def tallied(content, **options):
    out = io.BytesIO()
    tally(io.BytesIO(content if type(content) is bytes else content.encode()), out, **options)
    return pl.read_csv(out.getvalue())


@pytest.mark.parametrize("gap", [" ", "  "])
def test_a_missing_result_between_spaces_is_na(gap):
    text = "study a n b m\nx 0 50 0 60\ny 4 50 8 60\nz 0 0 8 60\n".replace(" ", gap)
    columns = {"successes": "a", "trials": "n", "successes2": "b", "trials2": "m"}
    out = io.BytesIO()
    annotate(io.BytesIO(text.encode()), out, **columns, kind="ratio", null=1, describe=True)
    found = pd.read_csv(io.BytesIO(out.getvalue()), sep=r"\s+", index_col="study")
    assert found.loc["x", "ratio_low":"method"].tolist() == [0, float("inf"), 1, "melded"]
    assert found["ratio"].isna().tolist() == [True, False, True]
    assert out.getvalue().split(b"\n")[3].split()[5:] == [b"NA"] * 7


def test_a_short_row_between_spaces_is_filled_with_na():
    text, out = "x n note\n3 20 fine\n4 20\n\n5 20 fine\n", io.BytesIO()
    annotate(io.BytesIO(text.encode()), out, successes="x", trials="n", decimals=2)
    lines = out.getvalue().decode().split("\n")
    assert (lines[2].split()[:3], len(lines[2].split()), lines[3]) == (["4", "20", "NA"], 5, "")


RUNS = pl.DataFrame(
    {
        "model": ["a", "a", None, None],
        "ok": [1, 0, None, None],
        "error": [None, None, "timeout", "timeout"],
    }
)


def in_format(name):
    if name == "jsonl":
        records = b'{"model": "a", "ok": 1}\n{"model": "a", "ok": 0}\n\n'
        return records + b'{"error": "timeout"}\n' * 2
    if name == "csv":
        return RUNS.write_csv().encode() + b"\n,,\n"
    getattr(RUNS, f"write_{name}")(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("name", ["jsonl", "json", "csv", "parquet", "excel"])
def test_records_with_no_outcome_and_no_group(name, caplog):
    found = tallied(in_format(name), outcome="ok", by="model")
    assert found.rows() == [("a", 1, 2, 0.5, *binomci.interval(1, 2))]
    assert [record.getMessage() for record in caplog.records if record.levelname == "WARNING"] == [
        "Left out 2 rows with an empty outcome."
    ]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"against": "b", "pairs": "t", "repeats": True},
        {"against": "b", "strata": "t"},
        {"clusters": "t"},
        {"clusters": "t", "method": "gaffke"},
        {"weights": "t"},
    ],
)
@pytest.mark.parametrize("count", ["1e300", "1e19", "2e15"])
def test_too_many_trials_are_refused_in_every_design(options, count):
    text = f"m,t,y,k\na,1,1,{count}\na,2,0,1\nb,1,1,1\nb,2,0,1\n"
    with pytest.raises(ValueError, match="is above the limit of lco"):
        tallied(text, outcome="y", by="m", counts="k", **options)
