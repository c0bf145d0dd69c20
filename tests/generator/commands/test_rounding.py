"""`--rounding`, on every command that prints limits."""

import re

import pytest

from running import binomci as run

TRIALS = "g,ok,k\na,1,14\na,0,6\nb,1,7\nb,0,13\n"
TALLY = "tally --outcome ok --counts k --by g --against b"


def last_limits(command, *options):
    text = TRIALS if command.startswith("tally") else "x,n\n3,20\n"
    lines = run(*command.split(), *options, input=text).stdout.splitlines()
    return re.split("[ ,]", lines[1 if len(lines) > 1 else 0])[-2:]


@pytest.mark.parametrize(
    ("command", "strict"),
    [
        ("interval 3 20 --method cp", True),
        ("interval 3 20 --method wilson", False),
        ("interval 3 20 --anytime", True),
        ("interval --scores 1,0.5,0.25", True),
        ("difference 14/20 7/20 --method melded", True),
        ("difference 14/20 7/20 --anytime", True),
        ("ratio 14/20 7/20", False),
        ("odds-ratio 14/20 7/20", True),
        ("paired-difference 14 4 80 --method tango", False),
        ("annotate --successes x --trials n --method cp", True),
        ("annotate --successes x --trials n --method wilson", False),
        (f"{TALLY} --against-method melded", True),
    ],
)
def test_both_ways_and_the_default(command, strict):
    low, high = map(float, last_limits(command))
    for decimals in (2, 3, 4):
        step, fixed = 10.0**-decimals, ("--decimals", decimals)
        nearest, outward = (
            last_limits(command, *fixed, "--rounding", way) for way in ("nearest", "outward")
        )
        assert nearest == [f"{limit:.{decimals}f}" for limit in (low, high)]
        assert low - step < float(outward[0]) <= low < high <= float(outward[1]) < high + step
        assert last_limits(command, *fixed) == (outward if strict else nearest)


def test_significant_digits_percentages_and_words():
    # R's binom.test(3, 20) gives 0.032070937185 and 0.378926826545.
    command = "interval 3 20 --method cp --rounding nearest"
    assert last_limits(command) == ["0.03207093719", "0.3789268265"]
    assert last_limits(command, "--percent", "--decimals", 2) == ["3.21%", "37.89%"]
    assert "0.03207 to 0.3789 " in run(*command.split(), "--explain").stdout


def test_a_tie_goes_the_same_way_in_a_file():
    options = "--decimals", 3, "--rounding", "nearest"
    assert last_limits("difference 14/20 7/20") == ["0.0225", "0.599"]
    assert last_limits("difference 14/20 7/20", *options) == last_limits(TALLY, *options)


def test_another_word_is_refused():
    said = run("interval", 3, 20, "--json", "--rounding", "up", fails=True).stderr
    assert "'up' is not outward or nearest" in said
