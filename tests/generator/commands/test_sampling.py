"""The commands for each way of sampling, and as people type them."""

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


@pytest.mark.parametrize(
    "command",
    ["interval 0 0", "interval 0/0 --percent", "ratio 0/0 3/20", "ratio 0/0 3/20 --anytime"],
)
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
        ("difference 3/20 4/20 --planned 50", "add --anytime"),
        ("difference 3/20 4/20 --anytime --method exact", "cannot go with --method"),
        ("difference 3/20 4/20 --method anytime", "use `binomci difference --anytime`"),
        ("ratio 3/20 4/20 --method robbins", "use `binomci ratio --anytime`"),
        ("odds-ratio 3/20 4/20 --anytime", "use `binomci ratio --anytime`"),
        ("ratio 3/20 4/20 --anytime --planned 1,2,3", "write it like 5000 or 5000,95000"),
        ("ratio 3/20 4/20 --anytime --planned 100,200,300", "not clearly one number or two"),
        ("ratio 3/20 4/20 --anytime --planned 5,0", "--planned must be a whole number of at least"),
        ("ratio 3/20 4/20 --anytime --planned 5,x", "'x' is not a number"),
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


@pytest.mark.parametrize(
    ("command", "printed"),
    [  # Rows of tests/reference/anytime-two.csv.
        ("difference 1/3 1/8 --anytime --decimals 4", "-0.5554 0.9303"),
        (
            "difference 6/20 0/3 --anytime --planned 7,9 --level 90 --percent --decimals 1",
            "-73.5% 61.2%",
        ),
        ("ratio 76/76 146/195 --anytime --planned 30,82 --decimals 4", "1.1871 1.5432"),
        ("ratio 76/76 146/195 --anytime --planned 30,82 --decimals 4 --side lower", "1.1871 inf"),
    ],
)
def test_two_watched_groups(command, printed):
    done = run(*command.split())
    assert (done.stdout, done.stderr) == (f"{printed}\n", "")


@pytest.mark.parametrize(
    ("text", "plan", "warning"),
    [
        ("1e4", 10_000, ""),
        ("10,000", 10_000, ""),
        ("1,000,000", 10**6, ""),
        ("5000,95000", [5000, 95_000], ""),
        ("5,000, 95,000", [5000, 95_000], ""),
        ("2,500", [2, 500], "For one, write 2500."),
    ],
)
def test_a_plan_is_one_number_or_two(text, plan, warning):
    done = run("ratio", "30/900", "9/800", "--anytime", "--planned", text, "--json")
    record = json.loads(done.stdout)
    assert (record["kind"], record["method"], record["planned"]) == (
        "anytime-ratio",
        "robbins",
        plan,
    )
    assert (record["low"], record["high"]) == binomci.anytime_ratio(30, 900, 9, 800, planned=plan)
    assert done.stderr.strip().endswith(warning)
    assert bool(done.stderr) == bool(warning)


def test_two_watched_groups_in_words():
    said = run("difference", "60/100", "10/100", "--anytime", "--explain").stdout
    assert "the first proportion is larger" in said
    assert said.endswith(
        "at least 95%. The level holds for all looks at once, so you may stop whenever you like.\n"
    )
