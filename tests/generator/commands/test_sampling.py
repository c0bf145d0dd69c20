"""`binomci interval` for each way of sampling, and as people type it."""

import json

import pytest

import binomci
from expected import ROOT
from running import binomci as run


@pytest.mark.parametrize(
    ("command", "printed"),
    [
        ("interval 3/20 --level 95 --percent --decimals 1", "4.2% 37.3%"),
        ("interval 30 1,000 --decimals 4", "0.0208 0.0424"),
        ("interval 3 20 --percent", "4.216940788% 37.22025232%"),
        ("interval 3 20 --decimals 2 --method wilson", "0.05 0.36"),
        # These four are rows of the files in tests/reference.
        ("interval 2 12 --population 30 --level 80", "3 10"),
        ("interval 12/50 --anytime --planned 50 --decimals 5", "0.08860 0.44553"),
        ("interval --scores 0.625 --alpha 0.01 --decimals 4", "0.0031 0.9982"),
        ("sample-size --above 0.95 --population 100", "45"),
    ],
)
def test_what_is_printed(command, printed):
    assert run(*command.split()).stdout == f"{printed}\n"


@pytest.mark.parametrize("command", ["interval 0 0", "interval 0/0 --percent", "ratio 0/0 3/20"])
def test_no_trials(command):
    done = run(*command.split())
    assert (done.stdout, "with no trials" in done.stderr) == ("nan nan\n", True)


def test_a_p_value_comes_with_its_own_interval():
    done = run("interval", 5, 20, "--p-value", 0.1, "--json")
    record = json.loads(done.stdout)
    assert (record["method"], record["p_value"]) == ("sterne", binomci.p_value(5, 20, 0.1))
    assert record["low"] == binomci.interval(5, 20, method="sterne").low > 0.1
    assert "p-value 0.0431" in run("interval", 5, 20, "--p-value", 0.1).stdout


@pytest.mark.parametrize("options", ["3 20 --population 50", "3 20 --anytime", "--scores -"])
def test_explanations(options):
    said = run(
        "interval", *options.split(), "--explain", "--side", "upper", input="0.5\n1\n"
    ).stdout
    assert "the one-sided 95% upper confidence bound is " in said


def test_gaffke_in_tally():
    text = "g,y,t\nu,1,1\nv,1,1\nu,0,1\nu,1,2\nw,,1\n"
    options = ["--outcome", "y", "--by", "g", "--clusters", "t", "--method", "gaffke"]
    u, v, w = (
        line.split(",")[3:] for line in run("tally", *options, input=text).stdout.split()[1:]
    )
    assert [*map(float, u)] == [0.75, *binomci.interval_from_scores([0.5, 1])]
    assert ([*map(float, v)], w) == (pytest.approx([1, 0.025, 1]), [""] * 3)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("interval 3 30 --population 20", "n=30 is more than population=20"),
        ("interval 3 20 --population 50 --anytime", "cannot go with"),
        ("interval 3 20 --planned 50", "add --anytime"),
        ("interval 3 20 --p-value 0.1 --method lco", "Use sterne"),
        ("interval --scores 0.5,7", "outside 0 to 1"),
        ("interval 3", "as in 3 20 or 3/20"),
        ("interval 3,5 20", "'3,5' is not a number"),
        ("interval 0.755 1000", "Did you mean x=755"),
        ("interval 3 20 --metod wilson", "--method"),
        (
            "interval 3 20 --alpha 0.95",
            "--alpha 0.95 is outside 1e-12 to 0.5; did you mean --level 0.95",
        ),
        ("interval 3 20 --side less", "--side 'less' is not"),
        ("sample-size --above 95", "--above 95"),
    ],
)
def test_mistakes(command, words):
    assert words in run(*command.split(), fails=True).stderr


@pytest.mark.parametrize(
    ("arguments", "kind"),
    [
        ("3 20 --anytime", "anytime"),
        ("--scores 1,0.5", "scores"),
        ("3 9 --population 20", "population"),
    ],
)
def test_the_method_that_is_printed_has_a_record(arguments, kind):
    name = json.loads(run("interval", *arguments.split(), "--json").stdout)["method"]
    records = json.loads(run("methods", "--kind", kind, "--json").stdout)
    (record,) = (own for own in records if own["name"] == name)
    assert record["citation"] in (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
