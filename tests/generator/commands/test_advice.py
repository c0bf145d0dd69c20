"""Messages say what is so, and a method that they advise is accepted by the call that failed."""

import io
import json
import re
from functools import partial

import pytest

import binomci
from binomci import evaluation
from binomci._kinds._catalogue import KINDS
from binomci_generator import generate, tally
from running import binomci as run

NAMES = {name for kind in KINDS for name in binomci.methods(kind)}
HUGE = 10**9 + 1


def tallied(**options):
    content = io.BytesIO(b"g,t,ok\na,1,1\na,2,0\nb,1,0\nb,2,0\n")
    tally(content, io.BytesIO(), outcome="ok", by="g", against="a", **options)


def planned(method, **options):
    generate("unwritten", methods=method, dry_run=True, **options)


@pytest.mark.parametrize(
    ("call", "methods"),
    [
        (partial(binomci.p_value, 1, HUGE, 0.5), "sterne blaker mid-p"),
        (partial(binomci.p_value, 1, 9, 0.5), "lco wald katz robbins lcoo"),
        (partial(binomci.interval, 1, HUGE), "blaker crow rmse mid-p bayes-uniform"),
        (partial(binomci.interval, 1, 20_001), "crow rmse"),
        (partial(binomci.interval, 1, 9, alpha=1e-5), "rmse rmse-convex"),
        (partial(binomci.interval, 1, 9, alpha=1e-5, side="lower"), "rmse zielinski"),
        (partial(binomci.interval, 1.5, 9), "lco mid-p"),
        (partial(binomci.procedure, 20_001), "crow rmse"),
        (lambda method: binomci.hybrid(9, 2, exact=method), "song-chang-r"),
        (partial(binomci.interval_from_outcomes, [0, 1], weights=[1, 2]), "lco blaker"),
        (partial(binomci.difference, 1, 2000, 1, 9), "short-exact chan-zhang"),
        (partial(binomci.difference, 1, HUGE, 1, 9, side="lower"), "short-exact melded"),
        (partial(binomci.difference, 1, 2, 1, 2), "katz tango"),
        (partial(binomci.ratio, 1, HUGE, 1, 9), "melded"),
        (partial(binomci.ratio, 1, 9, 1, 9), "lco"),
        (partial(binomci.odds_ratio, 1, HUGE, 1, 9), "conditional mid-p"),
        (partial(binomci.paired_difference, 1, 1, 2000), "short-exact"),
        (partial(binomci.paired_difference, 1, 1, HUGE), "short-exact melded"),
        (partial(binomci.contrast, 1, 9, 1, 9), "short-exact auto"),
        (partial(binomci.contrast, 1, 2000, 1, 9), "chan-zhang"),
        (partial(binomci.contrast, 1, HUGE, 1, 9), "melded barnard"),
        (partial(binomci.contrast, 1, HUGE, 1, 9, kind="ratio"), "melded"),
        (partial(binomci.contrast, 1, HUGE, 1, 9, kind="odds-ratio"), "conditional mid-p"),
        (partial(binomci.paired_contrast, 1, 1, HUGE), "melded"),
        (partial(binomci.stratified_contrast, 1, 9, 1, 9), "melded exact auto katz"),
        (partial(binomci.stratified_contrast, 1, HUGE, 1, 9, kind="odds-ratio"), "conditional"),
        (partial(binomci.population_interval, 1, 2, 9), "blaker"),
        (partial(evaluation.sample_size, 0.1, p=0), "wald"),
        (partial(evaluation.trials_to_demonstrate, 0.9), "rmse"),
        (partial(planned, max_n=400), "rmse-convex"),
        (partial(planned, kind="paired-difference", max_n=301), "short-exact"),
    ],
)
def test_each_method_that_is_advised_is_accepted(call, methods):
    for method in methods.split():
        with pytest.raises(ValueError, match=r"[;.] ") as error:
            call(method=method)
        advice = re.split(r"[;.] ", str(error.value), maxsplit=1)[1]
        advised = {*re.findall(r"[a-z][a-z-]+", advice)} & NAMES - {method}
        assert advised, error.value
        for other in advised:
            call(method=other)


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        ({}, "katz conditional tango"),
        ({"pairs": "t"}, "katz newcombe"),
        ({"kind": "ratio"}, "newcombe mantel-haenszel"),
        ({"strata": "t"}, "melded katz"),
    ],
)
def test_each_method_that_tally_advises_is_accepted_by_the_option_it_names(options, methods):
    for method in methods.split():
        with pytest.raises(ValueError, match="give --against-method one of ") as error:
            tallied(method=method, **options)
        for other in str(error.value).rpartition("one of ")[2].split(", "):
            tallied(against_method=other, **options)


def test_no_method_is_advised_where_none_would_do():
    with pytest.raises(ValueError, match=r"use interval\(\)"):
        binomci.procedure(HUGE, method="blaker")
    with pytest.raises(ValueError, match=r"limit for a table.*computed live, where"):
        planned("short-exact", kind="difference", max_n=300)
    with pytest.raises(ValueError, match="leave the method out"):
        binomci.interval_from_outcomes([0, 1], weights=[1, 2], method="katz")


def test_robbins_has_a_function_and_an_option_of_its_own():
    with pytest.raises(ValueError, match="use anytime_interval"):
        binomci.interval(3, 20, method="robbins")
    assert "--anytime" in run("interval", 3, 20, "--method", "robbins", fails=True).stderr


@pytest.mark.parametrize(
    "command",
    [
        "sample-size --above {}",
        "sample-size --width {} --p {}",
        "interval 19 20 --p-value {}",
        "interval --scores 1,{}",
    ],
)
def test_a_proportion_may_be_a_percentage(command):
    plain, percent = (run(*command.replace("{}", text).split()).stdout for text in ("0.95", "95%"))
    assert plain == percent


def test_alpha_may_be_a_percentage_too():
    assert json.loads(run("interval", 3, 20, "--alpha", "0.7%", "--json").stdout)["alpha"] == 0.007
    assert "'a%' is not a percentage" in run("sample-size", "--above", "a%", fails=True).stderr


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("interval 0 0", "no trials"),
        ("interval 0 0 --anytime", "no trials"),
        ("interval 0 0 --population 9", "no trials"),
        ("difference 0/0 1/2", "no trials"),
        ("ratio nan/5 1/2", "a count is missing"),
    ],
)
def test_no_interval_is_explained_in_words(command, cause):
    said = run(*command.split(), "--explain").stdout
    assert said.startswith("There is no interval")
    assert cause in said


@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("difference 30/30 30/30", "--side"),
        ("interval 3 20", "--side"),
        ("interval 3 20 --population 50", "--side"),
        ("interval 3 20 --method rmse", "--side with --method mid-p"),
        ("difference 30/30 30/30 --method mee", None),
        ("interval 3 20 --side lower", None),
    ],
)
def test_one_end_of_unequal_tails_is_no_bound(command, advice):
    said = run(*command.split(), "--explain").stdout
    assert re.findall(r"neither end is a one-sided bound; for one, give (.*)\.", said) == (
        [advice] if advice else []
    )


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("interval --scores 1,0.5", "reported proved to keep its level (Vlassis and Thomas"),
        ("paired-difference 3 1 9 --side lower", "on the word of L. Abraham's gaffke package"),
        ("difference 3/9 1/9 --method melded", "believed, but not proved"),
        ("difference 3/9 1/9", "includes 0, so the proportions may be equal"),
    ],
)
def test_an_explanation_says_what_is_proved_and_on_whose_word(command, words):
    assert words in run(*command.split(), "--explain").stdout
