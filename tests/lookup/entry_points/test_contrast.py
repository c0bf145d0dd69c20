"""The options, the containers and the result of `contrast` and `paired_contrast`."""

import dataclasses
import pickle
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy.stats import fisher_exact
from scipy.stats.contingency import odds_ratio

import binomci
from binomci import contrast, paired_contrast
from binomci.solvers._two_groups._exact import _solver as _rules

NAMES = "estimate", "low", "high", "p_value"


def numbers(found):
    return [getattr(found, name) for name in NAMES]


def test_the_result():
    found = contrast(14, 20, 7, 20, kind="Odds ratio", confidence_level=0.9, side="upper")
    # The upper limit and the p-value are SciPy's.
    table = [[14, 6], [7, 13]]
    _, high = odds_ratio(table).confidence_interval(0.9, alternative="less")
    p_value = fisher_exact(table, alternative="less").pvalue
    assert numbers(found) == pytest.approx([14 * 13 / (6 * 7), 0, high, p_value], rel=1e-9)
    assert dataclasses.astuple(found)[4:] == (1.0, "conditional", 0.9, "upper")
    assert {type(number) for number in numbers(found)} == {float}
    assert found.interval == binomci.odds_ratio(14, 20, 7, 20, alpha=0.1, side="upper")
    assert pickle.loads(pickle.dumps(found)) == found
    assert not isinstance(found, tuple)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.low = 1


def test_it_prints_as_one_line():
    found = binomci.Contrast(-0.02, -0.086731, 1.0, 1.23456e-30, -0.1, "mee", 0.975, "lower")
    assert str(found) == (
        "estimate -0.02, 97.5% lower bound -0.08674, one-sided p-value 1.235e-30 for a null of "
        "-0.1 (mee)"
    )
    assert f"{found:.1%}".startswith("estimate -2.0%, 97.5% lower bound -8.7%,")
    assert "99.9999999999% interval" in str(contrast(1, 2, 1, 2, alpha=1e-12))
    assert "nan to nan" in str(contrast(0, 0, 1, 2))
    many = contrast([1, 2], 3, 1, 4)
    assert re.fullmatch(r"contrasts of shape \(2,\).*", str(many))
    with pytest.raises(TypeError, match=r"interval\.rounded"):
        format(many, ".2f")


def test_containers_and_empty_groups():
    expected = np.transpose([numbers(contrast(x, 20, 5, 30, null=-0.1)) for x in (3, 9)])
    found = contrast(
        pd.Series({"a": 3, "b": 9, "c": 0}), pd.Series({"c": 0, "b": 20, "a": 20}), 5, 30, null=-0.1
    )
    assert [own.name for own in numbers(found)] == list(NAMES)
    assert_allclose([own[["a", "b"]] for own in numbers(found)], expected)
    assert np.isnan([own["c"] for own in numbers(found)]).all()
    assert np.isnan(numbers(paired_contrast(0, 0, 0))).all()
    assert contrast([], [], 1, 2).p_value.shape == (0,)
    found = contrast(pl.Series([3, None]), 20, 5, 30, null=-0.1, keep_labels=True)
    assert found.p_value.to_list() == [pytest.approx(expected[3, 0]), None]
    query = numbers(contrast(pl.col("x"), 20, 5, 30, null=-0.1))
    frame = pl.DataFrame({"x": [3, 9]}).select(pickle.loads(pickle.dumps(query)))
    assert frame.columns == list(NAMES)
    assert_allclose(frame.to_numpy().T, expected)


@pytest.mark.parametrize("side", ["two-sided", "lower"])
def test_the_method_without_a_p_value_says_why(side):
    for call, counts in ((contrast, (3, 9, 1, 9)), (paired_contrast, (3, 1, 9))):
        with pytest.raises(
            ValueError, match=r"^short-exact has no p-value: .* not nested.*Use exact,"
        ):
            call(*counts, method="short-exact", side=side)
    assert contrast(3, 9, 1, 9, kind="odds-ratio", method="exact").method == "conditional"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"null": 10}, "null=10 is not between -1 and 1"),
        ({"null": 1}, "null=1 is not between"),
        ({"null": np.nan}, "null=nan is not between"),
        ({"null": 0, "kind": "ratio"}, "null=0 is not a ratio .* no effect is 1"),
        ({"null": np.inf, "kind": "odds-ratio"}, "null=inf is not a ratio"),
        ({"null": [0, 0.1]}, "null must be one number"),
        ({"null": "0"}, "null must be one number"),
        ({"kind": "risk"}, "kind='risk' is not one of difference, ratio, odds-ratio$"),
        ({"kind": "paired-difference"}, "use paired_contrast"),
        ({"method": "auto"}, "name exact, .* or leave the method out"),
        ({"side": "greater"}, "side='greater'"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises((ValueError, TypeError), match=words):
        contrast(3, 9, 1, 9, **options)


def test_a_table_is_shown_its_call():
    with pytest.raises(TypeError, match=r"call contrast\(5, 197, 40, 90\)"):
        contrast([[5, 192], [40, 50]])
    with pytest.raises(TypeError, match=r"call paired_contrast\(192, 40, 287\)"):
        paired_contrast([[5, 192], [40, 50]])


def test_a_slow_call_is_led_to_methods_that_have_a_p_value(monkeypatch):
    monkeypatch.setattr("binomci._routing._warnings._LONG_SECONDS", 0)
    with pytest.warns(binomci.SlowCallWarning) as caught:
        contrast(3, 9, 1, 9, method="barnard")
    (warning,) = caught
    assert re.findall('method="(.+?)"', str(warning.message)) == ["exact", "score"]


def test_the_least_p_value_of_exact_prints_as_a_bound():
    counts = 900, 1000, 100, 1000
    assert "p-value at most 1e-12 for" in str(contrast(*counts, method="exact"))
    assert "p-value at most 5e-13 for" in str(contrast(*counts, method="exact", side="lower"))
    assert "at most" not in str(contrast(*counts))
    assert "at most" not in str(contrast(*counts, method="exact", null=0.72))


def test_many_repeated_rows_are_tested_once(monkeypatch):
    expected = contrast([1, 2, 3], 70, 9, 80, method="exact").p_value
    asked, solve = [], _rules.lower_p_values

    def counted(kind, questions, *others):
        asked.extend(questions)
        return solve(kind, questions, *others)

    monkeypatch.setattr(_rules, "lower_p_values", counted)
    rows = np.arange(20_000) % 3
    assert (contrast(rows + 1, 70, 9, 80, method="exact").p_value == expected[rows]).all()
    assert len(asked) == 6


@pytest.mark.parametrize(
    ("call", "counts", "method", "advised"),
    [
        (contrast, (3, 2000, 1, 9), "barnard", "exact"),
        (contrast, (3, 10**10, 1, 9), None, "exact"),
        (paired_contrast, (3, 1, 10**8), "exact", "melded"),
    ],
)
def test_a_size_beyond_a_method_is_led_to_the_best_that_reaches_it(call, counts, method, advised):
    with pytest.raises(ValueError, match=f"; {advised} reaches that n$"):
        call(*counts, method=method)
    assert 0 < call(*counts, method=advised).p_value <= 1
