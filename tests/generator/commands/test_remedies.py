"""The advice of `annotate` and `tally` leads to the result that was meant."""

import re

import pytest
from scipy import stats

from running import binomci as run

EVENTS = "arm,events,n\nnew,2,100\nold,0,100\nnew,3,200\nold,1,200\n"
COUNTING = ["tally", "--outcome", "events", "--by", "arm"]
EXACT = "--method", "clopper-pearson"


def limits(done):
    return [tuple(map(float, line.split(",")[-2:])) for line in done.stdout.splitlines()[1:]]


def of_scipy(*counts):
    return [pytest.approx(tuple(stats.binomtest(x, n).proportion_ci())) for x, n in counts]


def test_counts_of_successes_given_as_the_outcome():
    said = run(*COUNTING, "--counts", "n", input=EVENTS, fails=True).stderr
    assert "looks like counts of successes" in said
    assert "--failure" not in said
    first, second = re.search(r"column as (\S+) instead, .* trials as (\S+)\.", said).groups()
    done = run("tally", first, "events", second, "n", "--by", "arm", *EXACT, input=EVENTS)
    assert limits(done) == of_scipy((5, 300), (1, 300))


def test_counts_of_successes_with_other_options():
    said = run(*COUNTING, "--weights", "n", input=EVENTS, fails=True).stderr
    assert "If the column holds counts of successes, those options give a wrong result" in said
    for named in (("--failure", 0), ("--success", 1)):
        said = run(*COUNTING, "--counts", "n", *named, input=EVENTS).stderr
        assert "If the column holds counts of successes, this result is wrong" in said


@pytest.mark.parametrize("code", ["99", "lost"])
def test_codes_are_not_taken_for_counts(code):
    text = f"arm,events,n\nnew,1,40\nnew,0,60\nnew,{code},3\n"
    said = run(*COUNTING, "--counts", "n", input=text, fails=True).stderr
    assert "counts of successes" not in said
    assert "--missing" in said


ANNOTATING = ["annotate", "--successes", "x", "--trials", "n"]


@pytest.mark.parametrize("options", [(), ("--skip-invalid",)])
@pytest.mark.parametrize("text", ["x,n\n30,20\n9,5\n", "x,n\n-1,20\n"])
def test_skipping_is_not_advised_if_every_row_is_impossible(text, options):
    said = run(*ANNOTATING, *options, input=text, fails=True).stderr
    assert "No row has possible counts" in said
    assert "--skip-invalid" not in said


def test_failures_given_as_the_trials():
    text = "x,n\n30,20\n3,17\n"
    said = run(*ANNOTATING, input=text, fails=True).stderr
    assert said.index("give --failures in place of --trials") < said.index("--skip-invalid")
    assert "give --failures" in run(*ANNOTATING, "--skip-invalid", input=text).stderr
    done = run("annotate", "--successes", "x", "--failures", "n", *EXACT, input=text)
    assert limits(done) == of_scipy((30, 50), (3, 20))


def test_percentages_given_as_the_successes():
    text = "x,n\n12.5,40\n25.0,40\n"
    said = run(*ANNOTATING, input=text, fails=True).stderr
    assert said.index("give --proportion in place of --successes") < said.index("--skip-invalid")
    done = run("annotate", "--proportion", "x", "--trials", "n", *EXACT, input=text)
    assert limits(done) == of_scipy((5, 40), (10, 40))


def test_a_baseline_in_an_earlier_column():
    text = "arm,site,y\nnew,a,1\nold,a,0\n"
    command = ["tally", "--outcome", "y", "--against", "old"]
    said = run(*command, "--by", "arm", "--by", "site", input=text, fails=True).stderr
    assert "give that column last" in said
    assert "a,new,1,1" in run(*command, "--by", "site", "--by", "arm", input=text).stdout


def test_subjects_that_are_numbered_within_each_site():
    text = "site,id,visit,y\n" + "".join(f"{s},1,after,1\n{s},1,before,0\n" for s in "ab")
    command = ["--outcome", "y", "--by", "visit", "--against", "before", "--pairs", "id"]
    assert "as the first --by" in run("tally", *command, input=text, fails=True).stderr
    assert run("tally", "--by", "site", *command, input=text).stdout.count("after,1,1") == 2
