"""P-values, strata and plans from a terminal. The expected numbers are the library's."""

import json
import re

import pytest

import binomci
from binomci import evaluation
from running import binomci as run

STRATA = "30/50 20/50 12/40 5/44"
COUNTS = [30, 12], [50, 40], [20, 5], [50, 44]


def said(command, **options):
    return run(*command.split(), **options)


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("difference 14/20 7/20 --p-value 0", lambda: binomci.contrast(14, 20, 7, 20)),
        (
            "difference 88/100 90/100 --p-value -10% --side lower --method fm",
            lambda: binomci.contrast(88, 100, 90, 100, null=-0.1, side="lower", method="mee"),
        ),
        ("ratio 14/20 7/20 --p-value 1", lambda: binomci.contrast(14, 20, 7, 20, kind="ratio")),
        (
            "odds-ratio 14/20 7/20 --p-value 2",
            lambda: binomci.contrast(14, 20, 7, 20, kind="odds-ratio", null=2),
        ),
        (
            "paired-difference 14 4 80 --p-value -0.05",
            lambda: binomci.paired_contrast(14, 4, 80, null=-0.05),
        ),
        (f"difference {STRATA} --p-value 0", lambda: binomci.stratified_contrast(*COUNTS)),
        (
            f"ratio {STRATA} --method mh --p-value 1",
            lambda: binomci.stratified_contrast(*COUNTS, kind="ratio", method="mh"),
        ),
        (
            f"odds-ratio --p-value 1 {STRATA} 0/0 1/2",
            lambda: binomci.stratified_contrast(*COUNTS, kind="odds-ratio"),
        ),
    ],
)
def test_a_p_value_with_its_interval(command, call):
    expected, plain = call(), said(command)
    limits, test = plain.stdout.splitlines()
    assert [*map(float, limits.split())] == pytest.approx(expected.interval, rel=1e-9)
    assert test == f"p-value {expected.p_value:.10g}"
    assert f"Method: {expected.method}" in plain.stderr
    record = json.loads(said(f"{command} --json --explain").stdout)
    for name in ("estimate", "low", "high", "p_value", "null", "method", "side"):
        assert record[name] == getattr(expected, name)
    is_excluded = f"excludes {expected.null:g}" in record["explanation"]
    assert is_excluded == (expected.p_value <= 0.05)


def test_strata_without_a_p_value():
    plain = said(f"difference {STRATA} --percent --decimals 1 --rounding outward")
    assert (
        plain.stdout.split() == f"{binomci.stratified_contrast(*COUNTS).interval:.1%}".split()[::2]
    )
    assert "over 2 strata" in plain.stderr
    record = json.loads(said(f"difference {STRATA} nan/5 1/5 --json").stdout)
    assert (record["x1"], "p_value" in record) == ([30, 12, None], False)
    assert "no trials" in said("ratio 0/0 1/2 1/2 0/0 --explain").stdout


@pytest.mark.parametrize(
    ("command", "estimate"),
    [
        ("difference 14/20 7/20", 0.35),
        ("difference 14/20 7/20 --anytime", 0.35),
        ("ratio 14/20 7/20", 2),
        ("odds-ratio 14/20 7/20", 13 / 3),
        ("paired-difference 14 4 80", 0.125),
        ("ratio 3/20 0/20", None),
        ("difference 0/0 1/2", None),
    ],
)
def test_json_has_the_estimate(command, estimate):
    assert json.loads(said(f"{command} --json").stdout)["estimate"] == estimate


@pytest.mark.parametrize(("kind", "null"), [("difference", 0), ("ratio", 1), ("odds-ratio", 1)])
def test_the_advice_of_an_explanation_works(kind, null):
    command = f"{kind} 14/20 7/20 --p-value {null} --explain --method "
    (method,) = re.findall(r"--method (.*)\.", said(f"{command}wald").stdout)
    assert "approximate" not in said(command + method).stdout


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("difference 3/9 1/9 2/9", "'2/9' has no second group"),
        ("difference 3/9 1/9 2/9 12/9", "x2=12 at position 1"),
        (f"difference {STRATA} --method melded", "melded has no stratified form"),
        ("difference 3/9 1/9 --method mh", "give the counts of several strata"),
        ("difference 3/9 1/9 --method mcnemar --p-value 0", "one of kind paired-difference"),
        (f"ratio {STRATA} --anytime", "--anytime cannot go with several strata"),
        ("ratio 3/9 1/9 --anytime --p-value 1", "--anytime cannot go with --p-value"),
        ("ratio 3/9 1/9 --p-value 0", "--p-value 0 is not a ratio"),
        ("difference 3/9 1/9 --p-value 0 --method short-exact", "Use exact"),
        ("sample-size --p1 0.5", "--p1 P --p2 P"),
        ("sample-size --p1 0.5 --p2 0.4 --above 0.3", "--p1 P --p2 P"),
        ("sample-size --above 0.9 --power 0.9", "--above B --p P"),
        ("sample-size --above 0.9 --p 0.95 --failures 1", "--above B --p P"),
        ("sample-size --above 0.9 --p 0.8", "--p 0.8 is not above --above 0.9"),
        ("sample-size --first-only 0.2", "--first-only P --second-only P"),
        ("sample-size --first-only 0.2 --p2 0.1", "no search takes just --p2, --first-only; give"),
        ("sample-size --first-only 0.2 --second-only 0.1 --allocation 2", "--first-only P"),
        (
            "sample-size --first-only 0.8 --second-only 0.7",
            "--first-only 0.8 and --second-only 0.7 add",
        ),
        ("sample-size --p1 0.5 --p2 0.4 --kind paired-difference", "give --first-only and"),
        ("sample-size --p1 0.5 --p2 0.5", "does not differ from --null 0"),
        ("sample-size --p1 0.4 --p2 0.5 --side lower", "give --side 'upper'"),
        ("sample-size --p1 0.4 --p2 0.5 --power 80", "--power 80.0 must be between 0 and 1"),
    ],
)
def test_mistakes(command, words):
    assert words in said(command, fails=True).stderr


def test_a_plan_for_pairs():
    options = {"power": 0.9, "null": -0.1, "method": "exact", "side": "lower", "alpha": 0.1}
    n, power = evaluation.paired_size(0.3, 0.1, **options)
    command = "sample-size --first-only 30% --second-only 0.1"
    asked = " ".join(f"--{name} {value}" for name, value in options.items())
    assert said(f"{command} {asked}").stdout == f"{n}\npower {power:.10g}\nmethod exact\n"
    by_default = evaluation.paired_size(0.3, 0.1)._asdict() | {"method": "melded"}
    assert json.loads(said(f"{command} --json").stdout) == by_default


def test_a_plan_for_two_groups():
    n1, n2, power = evaluation.group_sizes(
        0.8, 0.8, power=0.9, allocation=0.5, kind="ratio", null=0.75, method="fm", side="lower"
    )
    command = "sample-size --p1 80% --p2 0.8 --power 90% --allocation 0.5 --kind ratio --null 0.75"
    command += " --method fm --side lower"
    assert said(command).stdout == f"{n1} {n2}\npower {power:.10g}\nmethod koopman\n"
    expected = {"n1": n1, "n2": n2, "power": power, "method": "koopman"}
    assert json.loads(said(f"{command} --json").stdout) == expected
    assert "method melded" in said("sample-size --p1 0.9 --p2 0.2").stdout


def test_a_plan_for_one_group():
    lines = said("sample-size --above 95% --p 99% --power 95% --level 90%").stdout.splitlines()
    assert lines == ["132", "failures 3", "power 0.9557474942", "method clopper-pearson"]


def test_a_size_alone_names_its_method_aside():
    done = said("sample-size --above 0.95")
    assert (done.stdout, done.stderr) == ("59\n", "Method: clopper-pearson.\n")
