import io
import itertools
import json

import numpy as np
import pandas as pd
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
        ("lost / won / won", {"outcome": "@1", "success": "won"}, "--no-header"),
        ("lost / lost / won / drew", {"outcome": "@1", "success": "won"}, "--no-header"),
        ("a,lost / a,won / b,drew", {"outcome": "@2", "by": "@1", "success": "won"}, "--no-header"),
        ('{"y": {"ok": true}}', {}, "name one of its fields: y.ok"),
        ('{"y": [true]}', {"success": "true"}, "holds lists"),
        ("y / 1 / 0.5", {}, "partial credit"),
        ("y / a", {"also_success": "a"}, "with --success"),
        ("y / a", {"success": "a", "missing": "A"}, "choose one"),
        ("y,s / 1,1", {"within": "s"}, "--clusters too"),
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


def test_merged_cells(tmp_path):
    index = pd.MultiIndex.from_product([["A", "B"], range(3)], names=["g", "i"])
    pd.DataFrame({"y": [1, 0, 0, 0, 1, 1]}, index).to_excel(tmp_path / "t.xlsx")
    tally(tmp_path / "t.xlsx", tmp_path / "t.csv", outcome="y", by="g")
    assert pl.read_csv(tmp_path / "t.csv").rows() == [("A", *counted(1, 3)), ("B", *counted(2, 3))]


@pytest.mark.parametrize("success", ["1", None])
@pytest.mark.parametrize("mark", [".", "-", "#DIV/0!", "?", "\\N", ".a"])
def test_missing_marks(mark, success, caplog):
    assert tallied(f"y / 1 / {mark} / 1", success=success) == [counted(2, 2)]
    assert f"taken as missing: {mark!r}" in caplog.text
    assert tallied(f"y / 1 / {mark} / 1", success="1", missing="") == [counted(2, 3)]


def test_the_failures_are_always_named(caplog):
    assert tallied("y / - / + / -", success="+") == [counted(1, 3)]
    assert caplog.messages == ["These are counted as failures: '-'."]
    assert tallied("y / - / ++ / +", success="++") == [counted(1, 3)]
    assert tallied("pass / pass / fail", outcome="pass") == [counted(1, 2)]


def test_several_successes_and_codes_for_missing():
    options = ["--success", "S", "--also-success", "i", "--missing", "7", "--missing", "9"]
    done = run("tally", "--outcome", "y", *options, input="y\nS\nI\nR\n7\n9.0\n")
    assert done.stdout.splitlines()[1].startswith("2,3,")
    assert tallied("y / 1 / 0 / 9", missing=9) == [counted(1, 2)]


@pytest.mark.parametrize("values", [*itertools.permutations([1, 0, True])])
@pytest.mark.parametrize("success", ["true", "1", True, None])
def test_mixed_types_in_any_order(values, success):
    text = " / ".join(json.dumps({"y": value}) for value in values)
    assert tallied(text, success=success) == [counted(2, 3)]


@pytest.mark.parametrize(
    ("labels", "groups"),
    [
        ((1, "1", 1.0), 1),
        (("a b", "a\u00a0b"), 1),
        (("\u00eb", "e\u0308"), 1),
        ((1, True, "01"), 3),
    ],
)
def test_groups_that_look_the_same_are_one(labels, groups):
    assert len(tallied(" / ".join(json.dumps({"g": g, "y": 1}) for g in labels), by="g")) == groups


def test_a_first_row_that_may_be_a_trial(caplog):
    options = {"outcome": "@1", "success": "won"}
    assert tallied("lost / won / won", **options, no_header=True) == [counted(2, 3)]
    assert tallied("result / won / lost", **options) == [counted(1, 2)]
    assert "'result', is taken for a header" in caplog.text


@pytest.mark.parametrize("kind", ["ndjson", "json", "parquet"])
def test_nested_fields(kind, tmp_path):
    scores = [{"a.b": {"ok": True}}, {"a.b": {"ok": False}}, {"a.b": None}, None]
    frame = pl.DataFrame({"m": [{"name": "u"}] * 4, "s": scores})
    getattr(frame, f"write_{kind}")(tmp_path / "in")
    tally(tmp_path / "in", tmp_path / "t.csv", outcome="S.a.b.ok", by="m.name")
    assert pl.read_csv(tmp_path / "t.csv").row(0) == ("u", *counted(1, 2))
    with pytest.raises(ValueError, match=r"s\.a\.b\.ok"):
        tally(tmp_path / "in", tmp_path / "t.csv", outcome="s", success="true")


def test_clusters_numbered_within_strata(caplog):
    s, c = np.divmod(np.arange(120) // 4, 2)
    y = np.random.default_rng(0).random(120) < s / 15
    text = pl.DataFrame({"s": s, "c": c + 1, "y": y}).write_csv()
    (found,) = tallied(text, clusters="c", within="s")
    assert found[3:] == pytest.approx(binomci.interval_from_outcomes(y, clusters=2 * s + c))
    assert not caplog.messages
    tallied(text, clusters="c")
    assert "--within" in caplog.text
    assert len(tallied(text, clusters="c", within="s", by="s")) == 15


@pytest.mark.parametrize("option", ["clusters", "weights"])
def test_one_thin_group_does_not_stop_the_run(option, caplog):
    thin, other = tallied("g,y,c / u,1,1 / v,0,1 / v,1,2", by="g", **{option: "c"})
    assert thin == ("u", 1, 1, 1, None, None)
    assert other[4:] == pytest.approx(binomci.interval_from_outcomes([0, 1], **{option: [1, 2]}))
    assert "says nothing of the variance: u." in caplog.text
