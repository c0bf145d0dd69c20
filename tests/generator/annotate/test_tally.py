import io

import numpy as np
import polars as pl
import pytest

import binomci
from binomci_generator import tally
from expected import rows
from running import binomci as run
from running import peak_megabytes


def tallied(text, **options):
    out = io.BytesIO()
    tally(io.BytesIO(text.replace(" / ", "\n").encode()), out, **{"outcome": "y"} | options)
    return pl.read_csv(out.getvalue()).rows()


def counted(x, n):
    return x, n, x / n, *binomci.interval(x, n)


def test_the_command_groups_and_counts_what_it_leaves_out():
    text = "a;b;y\nu;1;PASS\nu;2;No\n\nu;1; true\nu;1;0,0\nv;1;\nu;2;NA\nEnd of log\n"
    done = run(
        "tally",
        *["--outcome", "y", "--by", "a", "--by", "@2", "--percent", "--decimals", "1"],
        input=text,
    )
    assert done.stdout.splitlines() == [
        "a,b,successes,trials,proportion,low,high",
        "u,1,2,3,66.7,13.5,98.4",
        "u,2,0,1,0.0,0.0,95.1",
        "v,1,0,0,,,",
    ]
    assert "2 rows with an empty outcome" in done.stderr
    assert "End of log" in done.stderr


def test_other_values_are_listed_until_success_is_named(caplog):
    text = "y / won / lost / Won / none"
    with pytest.raises(ValueError, match=r"'won', 'lost', 'Won'.*--success"):
        tallied(text)
    assert tallied(text, success="WON") == [counted(2, 4)]
    assert tallied(text, success="win") == [counted(0, 4)]
    assert "No outcome is 'win'" in caplog.text
    assert tallied("y / pass / fail / fail", success="fail") == [counted(2, 3)]


@pytest.mark.parametrize("kind", ["parquet", "ndjson", "excel", "csv"])
def test_every_kind_of_file_in_and_out(tmp_path, kind):
    frame = pl.DataFrame({"g": [2, 1, 2, None, 2], "y": [True, False, False, True, None]})
    getattr(frame, f"write_{kind}")(tmp_path / "in.any")
    tally(tmp_path / "in.any", tmp_path / "out.jsonl", outcome="y", by="g")
    found = pl.read_ndjson(tmp_path / "out.jsonl").cast({"g": pl.Int64}).rows()
    assert found == [(2, *counted(1, 2)), (1, *counted(0, 1)), (None, *counted(1, 1))]


@pytest.mark.parametrize("row", rows("korn-graubard"))
def test_korn_and_graubards_interval(row):
    columns = {name: row[name].split() for name in ("outcomes", "weights", "clusters") if row[name]}
    options = {name: name for name in columns if name != "outcomes"}
    text = pl.DataFrame(columns).write_csv()
    (found,) = tallied(text, outcome="outcomes", alpha=float(row["alpha"]), **options)
    assert found[3:] == pytest.approx((float(row["low"]), float(row["high"])), abs=1e-11)


@pytest.mark.parametrize("names", [["weights"], ["clusters"], ["weights", "clusters"]])
def test_groups_across_batches_follow_the_rule_of_the_library(names):
    rng, size = np.random.default_rng(0), 60_000
    g, clusters, weights = rng.integers(0, (3, 40, 5), (size, 3)).T
    y = rng.random(size) < clusters / 40 * g / 2
    frame = pl.DataFrame({"g": g, "y": y, "weights": weights / 4, "clusters": clusters})
    for key, *found in tallied(frame.write_csv(), by="g", **{name: name for name in names}):
        own = frame.filter(g=key)
        expected = binomci.interval_from_outcomes(own["y"], **{name: own[name] for name in names})
        mean = np.average(own["y"], weights=own["weights"] if "weights" in names else None)
        assert found[2:] == pytest.approx((mean, *expected), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (
            "y,w / 1,2 / 0,-1 / 1,heavy / 1,",
            {"weights": "w"},
            "(?s)3 rows.*line 3: the weight is '-1'",
        ),
        ("y,c / 1,a / 0,", {"clusters": "c"}, "line 3: no cluster"),
        ("g,y,c / u,1,a / u,0,a", {"clusters": "c", "by": "g"}, "'g': 'u'.* has one cluster"),
        ("y,low / 1,2", {"by": "low"}, "--prefix"),
        ("g,y / a,", {}, "no row has an outcome"),
        ("a,1 / b,0", {"outcome": "@2"}, "--no-header"),
        ("g,y / a,1 / b,c,0", {}, "line 3 has 3 cells"),
    ],
)
def test_mistakes_are_named(text, options, words):
    with pytest.raises(ValueError, match=words):
        tallied(text, **options)


def test_memory_does_not_follow_the_rows(tmp_path):
    def peak(count):
        (tmp_path / "in.csv").write_text("g,y,w\n" + "a,1,2\nb,0,3\n" * count)
        options = ["--outcome", "y", "--by", "g", "--weights", "w", "--out", tmp_path / "out.csv"]
        return peak_megabytes("tally", tmp_path / "in.csv", *options)

    assert peak(500_000) < peak(100_000) + 10
