"""`tally --where`."""

import io

import numpy as np
import polars as pl
import pytest

from binomci_generator import tally
from running import binomci as run

SITES = "site,arm,y / n,a,1 / n,b,0 / s,a,1 / s,a,0 / e,a,1 / e,b,maybe / ,a,0"


def counts(text, **options):
    out = io.BytesIO()
    tally(io.BytesIO(text.replace(" / ", "\n").encode()), out, **{"outcome": "y"} | options)
    return pl.read_csv(out.getvalue()).drop("proportion", "low", "high").rows()


@pytest.mark.parametrize("kind", ["parquet", "ndjson", "excel", "csv"])
def test_against_a_filter_of_polars(tmp_path, kind):
    rng, size = np.random.default_rng(5), 300 if kind == "excel" else 70_000
    columns = {"dose": rng.integers(4, size=size), "safe": rng.random(size) < 0.5}
    frame = pl.DataFrame(
        columns | {"y": rng.integers(2, size=size), "k": rng.integers(9, size=size)}
    )
    getattr(frame, f"write_{kind}")(tmp_path / "in.any")
    options = {"by": "dose", "counts": "k", "where": {"dose": [1, "3"], "safe": True}}
    tally(tmp_path / "in.any", tmp_path / "out.csv", outcome="y", **options)
    kept = frame.filter(pl.col("dose").is_in([1, 3]), "safe").group_by("dose", maintain_order=True)
    expected = kept.agg((pl.col("y") * pl.col("k")).sum(), pl.col("k").sum())
    assert pl.read_csv(tmp_path / "out.csv")[:, :3].rows() == expected.rows()


def test_or_in_a_column_however_it_is_named_and_and_across_columns():
    where = ["site=n", "SITE=s", "@1=", "arm=a"]
    words = [word for condition in where for word in ("--where", condition)]
    done = run("tally", "--outcome", "y", *words, input=SITES.replace(" / ", "\n"))
    assert done.stdout.splitlines()[1].startswith("2,4,")
    assert done.stderr == "--where keeps 4 of the rows.\n"


def test_other_rows_are_not_read_and_the_outcome_can_choose_them():
    assert counts(SITES, where={"site": "n"}, by="arm") == [("a", 1, 1), ("b", 0, 1)]
    assert counts(SITES, where={"y": [0, 1]}) == [(3, 6)]
    with pytest.raises(ValueError, match="'maybe'"):
        counts(SITES, where={"site": "e"})


def test_a_value_that_no_row_has():
    with pytest.raises(ValueError, match=r"no row has 'w' in site; .* from 'n', 's', 'e', ''$"):
        counts(SITES, where={"site": ["n", "w"]})
    with pytest.raises(ValueError, match="no row has one in every column"):
        counts(SITES, where={"site": "s", "arm": "b"})
    with pytest.raises(ValueError, match="no row below the header"):
        counts("site,y", where={"site": "n"})
    many = "id,y / " + " / ".join(f"p{i},1" for i in range(50))
    with pytest.raises(ValueError, match=r"'p11', \.\.\.; the nearest is 'p40'"):
        counts(many, where={"id": "P40"})
    with pytest.raises(ValueError, match="no row has 'site' in site"):
        counts(f"{SITES} / site,arm,y", where={"site": "site"})


def test_another_spelling_is_not_dropped_in_silence(caplog):
    text = "safe,dose,y / Y,1,1 / y,1,1 / Y ,1,0 / Y,1.0,1 / N,2,1"
    assert counts(text, where={"safe": "Y", "dose": 1}) == [(1, 2)]
    assert "safe also has 'y', which --where leaves out" in caplog.text
    assert "dose also has '1.0'" in caplog.text
    assert counts("dose,y / 0.5,1 / 0.50,1 / 5e-1,0 / 5,0", where={"dose": 0.5}) == [(1, 1)]
    assert "dose also has '0.50', '5e-1', which" in caplog.text


def test_messages_keep_the_lines_of_the_file(caplog):
    text = "g,y,k / a,1,x / a,1,2 /  / b,1,3 / End of log / b,0,-1"
    with pytest.raises(ValueError, match=r"in 1 row:\n  line 7: the count is '-1'"):
        counts(text, where={"g": "b"}, counts="k")
    assert counts(text.replace("-1", "1"), where={"g": "b"}, counts="k", failure=["", 0]) == [
        (3, 4)
    ]
    assert "line 6: 'End of log'" in caplog.text


@pytest.mark.parametrize("condition", ["site", "=n", "site!=n", "site>=n"])
def test_a_condition_of_another_form(condition):
    done = run("tally", "--outcome", "y", "--where", condition, input="site,y\nn,1\n", fails=True)
    assert f"--where {condition!r} is not like site=north" in done.stderr
