import io
import itertools
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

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
        ("y / a", {"success": "a", "failure": "A"}, "choose one"),
        ("y / a / b / c", {"success": "a", "failure": "b"}, "nor a --failure: 'c'"),
        ("a,Y / a,N / b,Y", {"outcome": "@2"}, "--no-header"),
        ("y / 1 / y / 0", {}, "give --missing y"),
        ("y,k / 1,2.5 / 1,-1 / 0, / 1,inf", {"counts": "k"}, "(?s)4 rows.*the count is '2.5'"),
        (
            "g,y,k / a,1,2",
            {"by": "g", "against": "a", "pairs": "k", "counts": "k"},
            "--counts; write out",
        ),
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


@pytest.mark.parametrize("more", ["--weights w", "--where w=2 --where w=3 --against a --strata w"])
def test_memory_does_not_follow_the_rows(tmp_path, more):
    def peak(count):
        (tmp_path / "in.csv").write_text("g,y,w\n" + "a,1,2\nb,0,3\n" * count)
        options = ["--outcome", "y", "--by", "g", *more.split(), "--out", tmp_path / "out.csv"]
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


FLAGS = {"g": [*"aaaa"], "y": ["Y", None, None, None]}


@pytest.mark.parametrize("kind", ["csv", "ndjson", "json", "parquet", "excel"])
@pytest.mark.parametrize("options", [{"by": "g", "success": "Y"}, {}])
def test_a_flag_that_is_blank_for_no(kind, options, tmp_path, caplog):
    getattr(pl.DataFrame(FLAGS), f"write_{kind}")(tmp_path / "in.any")
    tally(tmp_path / "in.any", tmp_path / "out.csv", outcome="y", failure="", **options)
    assert pl.read_csv(tmp_path / "out.csv").row(0)[-5:] == counted(1, 4)
    assert "Left out" not in caplog.text


def test_the_advice_for_blanks(caplog):
    text = "g,y\na,Y\na,\na,\na,\n"
    options = ["--outcome", "y", "--success", "Y"]
    assert "give --failure ''" in run("tally", *options, input=text).stderr
    assert run("tally", *options, "--failure", "", input=text).stdout.split()[1].startswith("1,4,")
    tallied("g,y / a,Y / a,N / a,")
    tallied("g,y / a,Y / a,NA")
    assert "--failure" not in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "counts"),
    [
        ("g,y / a,9:05 / a, /  / , / a,NA / End / a,", {"failure": ""}, (1, 3)),
        ("y / 9:05 /  /  / 9:10", {"failure": ""}, (2, 4)),
        ('{"y": "x"} /  / {} / {"y": ""}', {"failure": ""}, (1, 3)),
        ("g,y / a,Y / a,N / a,", {"success": "Y", "failure": ""}, (1, 3)),
        ("y / won / lost / drew / -", {"failure": ["LOST", "-"]}, (2, 4)),
        ("y / won / lost / NA", {"success": "won", "failure": "lost"}, (1, 2)),
        ('{"y": true} / {"y": false}', {"success": "yes", "failure": "no"}, (1, 2)),
        ("y / Y / n / N", {}, (1, 3)),
        ("y / Positive / negative / NEGATIVE", {}, (1, 3)),
        ("y / Y / none / N", {"success": "Y"}, (1, 3)),
        ("x,y / 1,1 / 2,0", {"outcome": "@2"}, (1, 2)),
        ("y / y / n", {}, (1, 2)),
        ("y / 1 / y / 0", {"missing": "y"}, (1, 2)),
        ("Title / id,y / 1,N / 2,Y / 3,N", {}, (1, 3)),
    ],
)
def test_named_failures_and_further_words(text, options, counts):
    assert tallied(text, **options) == [counted(*counts)]


def test_a_success_that_reads_as_a_failure(caplog):
    assert tallied("g,y / a,1 / a,0 / a,", failure="") == [counted(2, 3)]
    assert "successes: '1', '0'. If '0' is a failure" in caplog.text
    assert tallied("g,y / a,1 / a,0 / a,", failure=["", 0]) == [counted(1, 3)]


def test_blanks_in_a_sheet(tmp_path, caplog):
    rows = [("id", "y"), ("t1", None), ("t2", "Y"), ("t3", None), (None, None), ("Source", None)]
    pd.DataFrame(rows).to_excel(tmp_path / "t.xlsx", header=False, index=False)
    tally(tmp_path / "t.xlsx", tmp_path / "t.csv", outcome="y", failure="")
    assert pl.read_csv(tmp_path / "t.csv").rows() == [counted(1, 3)]
    assert "'Source'" in caplog.text
    pd.DataFrame(FLAGS).y.to_excel(tmp_path / "t.xlsx", index=False)
    with pytest.raises(ValueError, match="add a column"):
        tally(tmp_path / "t.xlsx", tmp_path / "t.csv", outcome="y", failure="")


def test_the_advice_for_a_column_of_counts(caplog):
    text = "g,y,k\na,yes,30\na,no,70\nb,no,0\n"
    options = ["--outcome", "y", "--by", "g"]
    assert "give --counts" in run("tally", *options, "--weights", "k", input=text).stderr
    assert tallied(text, by="g", counts="k") == [("a", *counted(30, 100)), ("b", 0, 0, *[None] * 3)]
    assert tallied("y;k / 1;1.200 / 0;2.000 / 0;3", counts="k")[0][:2] == (1200, 3203)
    for weights in ("y,k / 1,30 / 0,70 / 1,2", "y,k / 1,30.5 / 0,70", "y,k / 1,1 / 0,1"):
        tallied(weights, weights="k")
    assert not caplog.messages


@pytest.mark.parametrize(
    "options",
    [
        *({}, {"against": 0}, {"weights": "w"}, {"clusters": "c"}),
        *({"weights": "w", "clusters": "c"}, {"clusters": "c", "method": "gaffke"}),
    ],
)
def test_a_count_is_as_many_rows(options):
    g, y, k, w, c = np.random.default_rng(0).integers(0, (2, 2, 5, 4, 6), (60, 5)).T
    frame = pd.DataFrame({"g": g, "y": y, "k": k, "w": w + 0.5, "c": c})
    found = tallied(frame.to_csv(), by="g", counts="k", **options)
    expected = tallied(frame.loc[frame.index.repeat(k)].to_csv(), by="g", **options)
    assert_allclose(*(np.array(sorted(rows), float) for rows in (found, expected)), rtol=1e-12)


def test_rows_that_are_left_out_have_their_own_cause(caplog):
    tallied("g,y / a,1 / a,0 / a,invalid / a,Invalid / a, / a,?", missing="invalid")
    assert caplog.messages[1:] == [
        "Left out 2 rows with the outcome 'invalid', a code for a missing result.",
        "Left out 1 row with an empty outcome.",
        "Left out 1 row with a mark in place of an outcome.",
    ]


def test_only_differences_that_exist_are_counted(caplog):
    caplog.set_level("INFO", "binomci")
    tallied("g,y / a,1 / b,0 / c,1 / d,", by="g", against="a")
    assert "The method for 2 of the differences is short-exact." in caplog.messages
