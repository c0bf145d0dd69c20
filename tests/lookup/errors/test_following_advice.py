"""Advice leads to the answer that was meant, and not merely to a call that is accepted.

Each test makes a likely mistake, takes the remedy out of the message, and follows it.
"""

import re
from ast import literal_eval

import pytest
from scipy import stats

import binomci
from binomci.evaluation import group_sizes, plan_to_demonstrate, trials_to_demonstrate


def refusal(function, *arguments, **options):
    with pytest.raises((ValueError, TypeError)) as caught:
        function(*arguments, **options)
    return str(caught.value)


def remedies(message):
    """The keyword arguments that each sentence after the first gives."""
    found = (
        re.findall(r"(\w+)=('[\w-]+'|-?\d+(?:\.\d+)?)", sentence)
        for sentence in message.split(". ")[1:]
    )
    return [{name: literal_eval(value) for name, value in own} for own in found if own]


def test_a_margin_without_its_sign():
    asked = {"null": 0.1, "side": "lower", "alpha": 0.025}
    message = refusal(group_sizes, 0.88, 0.9, **asked)
    assert remedies(message) == [{"null": -0.1}, {"side": "upper"}]
    assert re.search("non-inferiority.*by less than 0.1.*the difference is below 0.1", message)
    sizes = [group_sizes(0.88, 0.9, **asked | remedy).n1 for remedy in remedies(message)]
    assert sizes == [267, 123]


@pytest.mark.parametrize(
    ("p", "asked", "first_remedy"),
    [
        ((0.1, 0.1), {"null": -0.05, "side": "upper"}, {"null": 0.05}),
        ((0.1, 0.1), {"null": 0.8, "side": "upper", "kind": "ratio"}, {"null": 1.25}),
        ((0.6, 0.6), {"null": 2, "side": "lower", "kind": "odds-ratio"}, {"null": 0.5}),
        ((0.9, 0.8), {"null": 0.1, "side": "lower"}, {"null": -0.1}),
        ((0.1, 0.2), {"side": "lower"}, {"side": "upper"}),
        ((0.1, 0.1), {"side": "upper"}, {"null": 0.1, "side": "upper"}),
        ((0.8, 0.8), {"side": "lower", "kind": "ratio"}, {"null": 0.8, "side": "lower"}),
        # The margin with the other sign cannot be shown either, so it is not advised.
        ((0.7, 0.9), {"null": 0.1, "side": "lower"}, {"side": "upper"}),
    ],
)
def test_every_remedy_for_an_impossible_plan_gives_a_plan(p, asked, first_remedy):
    advised = remedies(refusal(group_sizes, *p, **asked))
    assert advised[0] == first_remedy
    for remedy in advised[: 1 if "null" not in asked else None]:
        assert group_sizes(*p, method="score", **asked | remedy).power >= 0.8


def test_showing_that_a_rate_is_below_a_bound():
    meant, other = remedies(refusal(trials_to_demonstrate, 0.01, side="upper"))
    # With no event in n trials, the upper bound is below 1% once 0.99^n is at most 0.05.
    assert trials_to_demonstrate(**meant) == next(n for n in range(999) if 0.99**n <= 0.05)
    assert trials_to_demonstrate(0.01, **other) == 1


@pytest.mark.parametrize("asked", [{}, {"side": "upper"}])
def test_a_plan_for_a_rate_that_is_below_its_bound(asked):
    meant, _ = remedies(refusal(plan_to_demonstrate, 0.05, 0.01, **asked))
    n, events, _ = plan_to_demonstrate(**asked | meant)
    assert stats.binom.cdf(events, n, 0.05) <= 0.05
    assert stats.binom.cdf(events, n, 0.01) >= 0.8


def test_a_two_sided_plan_for_a_lot():
    message = refusal(trials_to_demonstrate, 0.99, population=1000, side="two-sided")
    n = trials_to_demonstrate(0.99, population=1000, **remedies(message)[0])
    assert stats.hypergeom.pmf(0, 1000, 10, n) <= 0.025 < stats.hypergeom.pmf(0, 1000, 10, n - 1)


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_scipys_name_for_a_side(alternative):
    (remedy,) = remedies(refusal(binomci.interval, 3, 15, side=alternative))
    expected = stats.binomtest(3, 15, alternative=alternative).proportion_ci()
    assert binomci.interval(3, 15, **remedy) == pytest.approx(tuple(expected))


def test_asking_for_a_guarantee_in_strata():
    message = refusal(binomci.stratified_contrast, [1], [9], [2], [9], method="exact")
    assert "These are approximate" in message
    message = refusal(binomci.stratified_contrast, 1, 9, 2, 9, kind="odds-ratio", method="woolf")
    assert "approximate" not in message


def test_failures_in_place_of_the_trials():
    trials = re.search(r"the trials are (\d+)$", refusal(binomci.interval, 30, 20))
    assert int(trials[1]) == 50


def test_each_sides_successes_in_place_of_the_discordant_counts():
    message = refusal(binomci.paired_difference, 62, 52, 80)
    assert "leave out the pairs in which both succeed" in message


def test_outcomes_that_are_coded_1_and_2():
    message = refusal(binomci.interval_from_outcomes, [1, 2, 2])
    assert message.index("other codes") < message.index("put NaN")
