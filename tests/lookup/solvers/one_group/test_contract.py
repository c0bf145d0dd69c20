"""What every registered method promises."""

import numpy as np
import pytest
import scipy.special
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import binomci
import binomci_generator
from binomci._methods._registry import Request
from binomci._routing._live import solve_rows
from slow import outcomes


def each(holds=lambda method: True):
    methods = [method for method in binomci.methods().values() if holds(method)]
    assert methods
    return pytest.mark.parametrize("method", methods, ids=lambda method: method.name)


def has_bounds(method):
    return method.equal_tailed or method.strict


@st.composite
def requests(draw, method):
    # Whole procedures cost more the larger n is. test_rmse.py solves the optimisers up to n = 21.
    largest = {300: 5, 20_000: 60}.get(method.max_n, method.max_n)
    n = draw(st.integers(1, min(largest, 30)) | st.integers(1, largest))
    few = draw(st.integers(0, min(n, 6)) | st.integers(0, n))
    exponents = st.floats(np.log10(method.min_alpha), np.log10(method.max_alpha))
    alpha = draw(st.sampled_from([0.1, 0.05, 0.01]) | exponents.map(lambda e: 10**e))
    return (
        draw(st.sampled_from([few, n - few])),
        n,
        min(max(alpha, method.min_alpha), method.max_alpha),
    )


@each()
@settings(max_examples=20)
@given(data=st.data())
def test_contract(method, data):
    x, n, alpha = data.draw(requests(method))

    def interval(x):
        return binomci.interval(x, n, alpha=alpha, method=method.name, rng=1)

    low, high = interval(x)
    assert type(low) is type(high) is float
    assert 0 <= low <= high <= 1
    assert interval(0).low == 0
    assert interval(n).high == 1
    among_others = np.array(interval([x, 0, n // 2]))
    assert_allclose(among_others[:, 0], (low, high), 1e-12)
    assert_array_equal(among_others[:, :1], interval([x]))
    assert_allclose(
        solve_rows(Request(method, alpha), np.array([[x], [n]]), rng=1), [[low], [high]], 1e-12
    )
    if method.equivariant:
        assert 1 - interval(n - x).low == pytest.approx(high, abs=1e-13)


@each(lambda method: method.randomized)
def test_a_randomized_method_has_no_table(method, tmp_path):
    with pytest.raises(ValueError, match="randomized"):
        binomci_generator.generate(tmp_path, methods=method.name)


@each(lambda method: not method.randomized)
@pytest.mark.parametrize("compact", [False, True])
def test_a_table_equals_live_and_verifies(method, compact, tmp_path):
    n = 5 if method.max_n == 300 else 9
    options = {"methods": method.name, "alphas": 0.07, "max_n": n, "compact": compact, "jobs": 1}
    binomci_generator.generate(tmp_path, **options)
    assert binomci_generator.verify(tmp_path, jobs=1).problems == []
    asked = {"alpha": 0.07, "method": method.name}
    tabled = binomci.Tables(tmp_path, live=False).interval(*outcomes(1, n), **asked)
    assert_allclose(tabled, binomci.interval(*outcomes(1, n), **asked), rtol=1e-12, atol=1e-15)


@each()
def test_the_record_is_true(method):
    assert method.summary
    assert method.citation
    with pytest.raises(ValueError, match=f"max_n={method.max_n}"):
        binomci.interval(1, method.max_n + 1, method=method.name)
    if method.fractional:
        low, high = binomci.interval([40, 40.001], 100, method=method.name)
        assert 0 < high[1] - high[0] < 1e-3
        assert 0 < low[1] - low[0] < 1e-3
    else:
        with pytest.raises(ValueError, match=r"x=4\.5 is not a whole number.*wilson"):
            binomci.interval(4.5, 10, method=method.name)


@each(lambda method: not has_bounds(method))
def test_a_method_with_no_bounds_says_so(method):
    with pytest.raises(ValueError, match="does not split alpha"):
        binomci.interval(7, 20, method=method.name, side="lower")


@each(has_bounds)
def test_one_sided_bounds(method):
    def interval(name, alpha, side="two-sided"):
        return binomci.interval(7, 20, alpha=alpha, method=name, side=side, rng=3)

    low, high = interval(method.name if method.equal_tailed else "clopper-pearson", 0.1)
    for _ in range(2):  # the second call takes the quick path
        assert interval(method.name, 0.05, "lower") == (low, 1)
        assert interval(method.name, 0.05, "upper") == (0, high)


@each(has_bounds)
@pytest.mark.parametrize("alpha", [0.3, 0.4, 0.45, 0.49, 0.5])
def test_one_sided_bounds_rise_with_x_at_low_levels(method, alpha):
    x, n = np.concatenate([outcomes(n, n) for n in (1, 2, 3, 4, 10, 50, 51, 1000)], axis=1)
    for side, end in (("lower", 0), ("upper", 1)):
        bound = binomci.interval(x, n, alpha=alpha, method=method.name, side=side, rng=1)[end]
        # No formula adds as many as three pseudo-counts at these levels.
        assert (np.abs(bound * n - x) <= 3 + np.sqrt(x)).all()
        # BCa's bias correction counts ties on one side, so its bound zigzags at every level.
        if not (method.randomized or method.name == "bootstrap-bca"):
            assert np.diff(bound)[x[1:] > 0].min() >= 0


@each(lambda method: method.fractional)
@pytest.mark.parametrize("alpha", [1e-12, 0.05, 0.5])
def test_weighted_counts_next_to_the_edges(method, alpha):
    few, n = np.geomspace(1e-9, 1, 200), np.array([[1], [2.5], [100], [1e6]])
    for side in ("two-sided", "lower", "upper"):
        for x in (few, n - few):
            low, high = binomci.interval(x, n, alpha=alpha, method=method.name, side=side)
            assert ((low >= 0) & (low <= high) & (high <= 1)).all()


@each()
def test_the_callers_error_state_does_not_matter(method):
    x, n = ([0, 1, 2, 3], 3) if method.max_n <= 20_000 else ([0, 1, 5, 10**6 - 1, 10**6], 10**6)
    asked = {"method": method.name, "alpha": max(method.min_alpha, 2e-9), "rng": 0}
    with np.errstate(all="raise"), scipy.special.errstate(all="raise"):
        found = binomci.interval(x, n, **asked)
        assert scipy.special.geterr()["underflow"] == np.geterr()["under"] == "raise"
    assert_array_equal(found, binomci.interval(x, n, **asked))
