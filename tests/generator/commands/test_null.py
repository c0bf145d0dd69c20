"""`--null` is the value that is tested, and is easily taken for a significance threshold."""

import csv
import re

import pytest

import binomci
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


ARMS = "arm,task,y,k\nnew,1,1,14\nnew,2,0,6\nold,1,0,13\nold,2,1,7\n"
TASKS = "arm,task,y\n" + "".join(f"new,{k},{int(k < 9)}\nold,{k},{int(k > 7)}\n" for k in range(10))
GROUPS = binomci.contrast(14, 20, 7, 20, method="exact")


@pytest.mark.parametrize(
    ("command", "text", "expected"),
    [
        ("difference 14/20 7/20 --null 0", "", GROUPS),
        ("difference 14/20 7/20 --null 0 --explain", "", GROUPS),
        (
            "ratio 14/20 7/20 --null 1",
            "",
            binomci.contrast(14, 20, 7, 20, kind="ratio", method="exact"),
        ),
        (
            "paired-difference 8 1 10 --null 0",
            "",
            binomci.paired_contrast(8, 1, 10, method="exact"),
        ),
        (f"{ANNOTATE} --null 0", "a,n,b,m\n14,20,7,20\n", GROUPS),
        (f"{TALLY} --null 0", ARMS, GROUPS),
        (f"{TALLY} --null 0 --method exact", ARMS, GROUPS),  # which is for the proportions
        (
            "tally --outcome y --by arm --against old --pairs task --null 0",
            TASKS,
            binomci.paired_contrast(8, 1, 10, method="exact"),
        ),
    ],
)
def test_a_p_value_that_changes_the_method_leads_to_exact(command, text, expected):
    said = run(*command.split(), input=text).stderr
    advice = re.search(r"Method: melded.* because a p-value was asked for.* give (.*)\.", said)
    assert advice[1].endswith("method exact")
    followed = run(*command.split(), *advice[1].split(), input=text)
    assert p_value(followed) == expected.p_value
    assert "because a p-value" not in followed.stderr


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("difference 14/20 7/20 --null 0 --method fisher", ""),
        ("difference 14/20 7/20 3/9 1/9 --null 0", ""),
        ("odds-ratio 14/20 7/20 --null 1", ""),
        ("paired-difference 8 1 10 --null 0 --side lower", ""),  # melded, with or without
        (f"{ANNOTATE} --null 1 --kind odds-ratio", ROWS),
        (f"{TALLY} --null 0 --method score", TRIALS),
        (f"{TALLY} --null 0 --strata site", TRIALS),
        (TALLY, TRIALS),
    ],
)
def test_no_change_of_method_is_claimed_where_there_is_none(command, text):
    assert "because a p-value" not in run(*command.split(), input=text).stderr


@pytest.mark.parametrize(("n", "is_advised"), [(10**7, True), (10**7 + 1, False)])
def test_exact_is_advised_only_where_it_reaches(n, is_advised):
    done = run("paired-difference", 8, 1, n, "--null", 0, "--explain")
    assert "Method: melded in place of tango" in done.stderr
    assert ["--method exact" in text for text in (done.stderr, done.stdout)] == [is_advised] * 2


@pytest.mark.parametrize(("n", "advised"), [(10**7, "exact"), (10**7 + 1, "melded")])
def test_an_approximate_method_advises_one_that_reaches_the_size(n, advised):
    command = "paired-difference", 8, 1, n, "--null", 0, "--explain", "--method"
    assert re.findall(r"give --method (\w+)", run(*command, "tango").stdout) == [advised]
    assert f"(method: {advised})" in run(*command, advised).stdout


def test_the_least_p_value_of_exact_is_printed_as_a_bound():
    done = run("ratio", "900/1000", "100/1000", "--null", 1, "--method", "exact")
    assert done.stdout.endswith("\np-value at most 1e-12\n")
