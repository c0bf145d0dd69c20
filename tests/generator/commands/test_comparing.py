"""Two proportions from a terminal. The expected limits are the library's."""

import io
import json
import re

import polars as pl
import pytest

import binomci
from binomci_generator import tally
from running import binomci as run

RUNS = "suite,model,task,ok / u,a,1,1 / u,a,2,1 / u,a,3,0 / u,a,4,1"
RUNS += " / u,b,3,1 / u,b,2,0 / u,b,1,0 / v,a,1,1"


@pytest.mark.parametrize(
    ("command", "counts", "method", "verdict"),
    [
        ("difference 14/20 7/20", (14, 20, 7, 20), "short-exact", "excludes 0"),
        ("difference 14/60 1,007/2,000", (14, 60, 1007, 2000), "miettinen-nurminen", "smaller"),
        ("ratio 14/20 0/20", (14, 20, 0, 20), "miettinen-nurminen", "excludes 1"),
        ("odds-ratio 14/20 7/20", (14, 20, 7, 20), "conditional", "includes 1"),
        ("paired-difference 5 1 20", (5, 1, 20), "short-exact", "includes 0"),
    ],
)
def test_each_kind(command, counts, method, verdict):
    words = command.split()
    expected = getattr(binomci, words[0].replace("-", "_"))(*counts, method=method)
    plain = run(*words)
    assert [*map(float, plain.stdout.split())] == pytest.approx(expected, rel=1e-9)
    assert (f"Method: {method}" in plain.stderr) == ("difference" in command)
    record = json.loads(run(*words, "--json", "--explain").stdout)
    assert (record["method"], record["low"]) == (method, expected.low)
    assert verdict in record["explanation"]
    assert ("with few events" in record["explanation"]) == (method == "miettinen-nurminen")


def test_one_side_names_the_method_that_answers():
    done = run("difference", "14/20", "7/20", "--side", "lower", "--percent", "--decimals", 1)
    assert (
        done.stdout.split() == f"{binomci.difference(14, 20, 7, 20, side='lower'):.1%}".split()[::2]
    )
    assert "chan-zhang" in done.stderr


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("difference 14 20", "like 3/20"),
        ("difference 3/20 -1/20", "x2=-1"),
        ("paired-difference 12 9 20", "add up to more than"),
        ("difference 1/2 1/2000 --method chan-zhang", "exact reaches that n"),
    ],
)
def test_mistakes(command, words):
    assert words in run(*command.split(), fails=True).stderr


def test_compare_and_methods():
    lines = run("compare", 4, 3).stdout.splitlines()
    assert lines[0].split("  ")[-1] == "worst side"
    assert [line.split()[0] for line in lines[1:]] == list(binomci.methods("difference"))
    assert "tango" in run("methods", "--kind", "paired-difference").stdout


def tallied(text=RUNS, **options):
    options = {"outcome": "ok", "by": ["suite", "model"], "against": "b"} | options
    tally(io.BytesIO(text.replace(" / ", "\n").encode()), out := io.BytesIO(), **options)
    frame = pl.read_csv(out.getvalue())
    return frame.select("difference", "difference_low", "difference_high").rows()


def test_tally_against_a_baseline(caplog):
    first, baseline, lone = tallied()
    assert first == pytest.approx((3 / 4 - 1 / 3, *binomci.difference(3, 4, 1, 3)))
    assert baseline == lone == (None,) * 3
    assert "no baseline for 1 of the groups, such as v, a" in caplog.text
    assert tallied(method="newcombe")[0][1:] == binomci.difference(3, 4, 1, 3, method="newcombe")
    assert tallied(method="exact") == tallied(method="Wald_CC") == tallied()
    assert tallied(decimals=1)[0][1:] == binomci.difference(3, 4, 1, 3).rounded(1)


def test_tally_names_the_two_methods_apart():
    expected = binomci.difference(3, 4, 1, 3, method="exact")
    assert tallied(method="wald", against_method="exact")[0][1:] == expected


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("difference 2/100 5/10000", "--method"),
        ("ratio 2/100 5/10000", "--method"),
        ("tally --outcome ok --by arm --counts n --against b", "--against-method"),
    ],
)
def test_the_warning_of_few_events_is_one_line_whose_advice_works(command, option):
    text = "arm,ok,n\na,1,2\na,0,98\nb,1,5\nb,0,9995\n"
    default = run(*command.split(), input=text)
    (warning,) = (line for line in default.stderr.splitlines() if line.startswith("Warning: "))
    stronger, same = re.findall(f" {option} ([a-z-]+)", warning)
    assert stronger == "exact"
    for method in (stronger, same):
        named = run(*command.split(), option, method, input=text)
        assert "Warning" not in named.stderr
        assert (named.stdout == default.stdout) == (method == same)


def test_tally_on_the_same_tasks(caplog):
    assert tallied(pairs="task")[0] == pytest.approx((1 / 3, *binomci.paired_difference(2, 1, 3)))
    assert "leave out 1 of the pairs" in caplog.text
    options = ["--outcome", "ok", "--by", "model", "--against", "b", "--pairs", "task"]
    said = run("tally", *options, input=RUNS.replace(" / ", "\n"), fails=True).stderr
    assert "a has '1' twice" in said


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"against": "c"}, "choose --against from 'a', 'b'"),
        ({"weights": "task"}, "cannot go with --weights"),
        ({"clusters": "task"}, "cannot go with"),
        ({"against": None, "against_method": "exact"}, "name its baseline with --against"),
        ({"against_method": "tango"}, "unknown method 'tango' of kind difference"),
        ({"by": None}, "give --by too"),
        ({"against": None, "pairs": "task"}, "name that with --against"),
    ],
)
def test_tallys_mistakes(options, words):
    with pytest.raises(ValueError, match=words):
        tallied(**options)


def test_the_table_that_a_slow_call_advises_answers_it(tmp_path, monkeypatch):
    monkeypatch.setattr("binomci._routing._warnings._LONG_SECONDS", 0)
    call = {"x1": [1, 2], "n1": 3, "x2": 0, "n2": 2, "side": "lower", "alpha": 0.015}
    with pytest.warns(binomci.SlowCallWarning) as caught:
        expected = binomci.difference(**call)
    command = re.search("`binomci (.+)`", str(caught[0].message))[1].split()
    run(*({"DIR": tmp_path, "N": 3}.get(word, word) for word in command))
    found = binomci.Tables(tmp_path, live=False).difference(**call)
    assert found.low == pytest.approx(expected.low, abs=1e-8)
