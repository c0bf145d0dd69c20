"""`--null` is the value that is tested, and is easily taken for a significance threshold."""

import csv
import re

import pytest

from running import binomci as run

ROWS = "a,n,b,m\n500,5000,500,5000\n"
TRIALS = "arm,site,y,k\nnew,a,1,500\nnew,a,0,4500\nold,a,1,500\nold,a,0,4500\n"
ANNOTATE = "annotate --successes a --trials n --successes2 b --trials2 m"
TALLY = "tally --outcome y --counts k --by arm --against old"


def p_value(done):
    if found := re.search(r"^p-value (.*)", done.stdout, re.M):
        return float(found[1])
    return float(next(csv.DictReader(done.stdout.splitlines()))["p_value"])


@pytest.mark.parametrize("option", ["--null", "--p-value"])
@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("difference 500/5000 500/5000", ""),
        ("difference 500/5000 500/5000 --explain", ""),
        ("ratio 50/500 50/500", ""),
        ("odds-ratio 50/500 50/500 5/9 5/9", ""),
        ("paired-difference 500 500 9000", ""),
        (ANNOTATE, ROWS),
        (f"{ANNOTATE} --kind ratio --method score", ROWS),
        (TALLY, TRIALS),
        (f"{TALLY} --strata site --kind odds_ratio", TRIALS),
    ],
)
def test_a_threshold_given_as_the_null_value_for_identical_groups(command, text, option):
    mistaken = run(*command.split(), option, 0.05, input=text)
    assert p_value(mistaken) < 1e-15
    remedy = re.search(r"the null value 0\.05 .* for no effect, give (--null \d)", mistaken.stderr)
    meant = run(*command.split(), *remedy[1].split(), input=text)
    assert p_value(meant) == 1
    assert "null value" not in meant.stderr


def test_one_proportion_names_the_value_that_it_tests():
    new, old = (run("interval", "5/20", option, 0.05) for option in ("--null", "--p-value"))
    assert (new.stdout, new.stderr) == (old.stdout, old.stderr)
    assert "tests whether the true proportion is 0.05" in new.stderr


@pytest.mark.parametrize("option", ["--null", "--p-value"])
def test_an_error_uses_the_name_that_was_typed(option):
    assert f"{option} 0 is not a ratio" in run("ratio", "3/9", "1/9", option, 0, fails=True).stderr


def test_both_names_are_one_option():
    said = run("difference", "3/9", "1/9", "--null", 0.1, "--p-value", 0).stderr
    assert "--null is given more than once" in said


@pytest.mark.parametrize("command", ["interval 3/9", "difference 3/9 1/9"])
def test_repeated_looks_are_not_given_up_for_a_p_value(command):
    said = run(*command.split(), "--anytime", "--null", 0.5, fails=True).stderr
    assert "leave out --null" in said
    assert "Without --anytime, the level holds for one look only" in said


@pytest.mark.parametrize(
    ("command", "text", "remedy"),
    [
        ("difference 1/100 2/10000 0/5 0/5", "", "`binomci odds-ratio`, or keep .* --method miet"),
        (
            f"{TALLY} --strata site",
            "arm,site,y,k\nnew,a,1,1\nnew,a,0,99\nold,a,1,2\nold,a,0,9998\n",
            "--kind odds-ratio, or keep .* --against-method miettinen-nurminen",
        ),
    ],
)
def test_strata_warn_of_few_events_in_the_commands_words(command, text, remedy):
    said = run(*command.split(), "--side", "lower", "--alpha", 0.001, input=text).stderr
    assert re.search(f"Warning: an interval excludes 0 .*conditional odds ratio.*{remedy}", said)
