"""The search for the lowest coverage, against plain sums of SciPy's probabilities."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import binom, multinomial

import binomci
import slow
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci_generator._verify._coverage import worst_case

CASES = [
    ("difference", (5, 3), ["exact", "newcombe", "wald"]),
    ("paired-difference", (6,), ["short-exact", "tango"]),
    ("ratio", (3, 5), ["exact", "koopman"]),
    ("odds-ratio", (5, 3), ["conditional", "mid-p", "miettinen-nurminen", "woolf"]),
]


def limits_of(kind, sizes, method):
    keys = dict(zip(LAYOUTS[kind].keys, (*sizes, *LAYOUTS[kind].counts(*sizes)), strict=True))
    counts = np.broadcast_arrays(*(keys[name] for name in KINDS[kind].design.counts))
    return np.array(counts), *getattr(binomci, KINDS[kind].function)(*counts, method=method)


def miss_at(kind, sizes, low, high, worst):
    """The chance of a miss at the place that the search names."""
    step = 1e-13 * max(abs(worst.parameter), 1e-2) * (1 if worst.is_above else -1)
    value, counts = min(worst.parameter, 1e300) + step, LAYOUTS[kind].counts(*sizes)
    if kind == "paired-difference":
        cells = np.transpose((*counts, sizes[0] - sum(counts)))
        masses = multinomial.pmf(cells, sizes[0], (*worst.proportions, 1 - sum(worst.proportions)))
    else:
        each = zip(counts, sizes, worst.proportions or [worst.parameter], strict=True)
        masses = np.prod([binom.pmf(*group) for group in each], axis=0)
    return masses[(low > value) | (high < value)].sum()


def test_lco_rounded_to_the_nearest_covers_94_2_percent():
    own = binomci.procedure(20)
    low, high = own.low.round(3), own.high.round(3)
    worst = worst_case("proportion", (20,), 0.05, low, high)
    assert 1 - worst.miss == pytest.approx(slow.least_coverage(low, high), abs=1e-7)
    assert (round(1 - worst.miss, 3), worst.keeps(0.05)) == (0.942, False)
    assert worst_case("proportion", (20,), 0.05, own.low, own.high).keeps(0.05)


@pytest.mark.parametrize("seed", range(30))
def test_one_proportion_with_limits_in_any_order(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 25))
    own = binomci.procedure(n, method="clopper-pearson")
    low, high = own.low.copy(), own.high.copy()
    low[1:] *= rng.uniform(0.3, 1.15, n)
    high[:-1] += rng.uniform(-0.04, 0.3, n)
    worst = worst_case("proportion", (n,), 0.05, low, high)
    assert miss_at("proportion", (n,), low, high, worst) == pytest.approx(worst.miss, rel=1e-9)
    p = np.concatenate((np.linspace(0, 1, 2001), low - 1e-10, high + 1e-10)).clip(0, 1)[:, None]
    misses = (binom.pmf(np.arange(n + 1), n, p) * ((low > p) | (high < p))).sum(axis=1)
    assert misses.max() <= worst.miss * (1 + 1e-5)


def test_a_peak_between_two_limits_is_found():
    # Only x = 3 ever misses, for p below 0.9. Its chance is greatest at p = 3/10.
    low, high = np.where(np.arange(11) == 3, 0.9, 0), np.ones(11)
    peak = binom.pmf(3, 10, 0.3)
    worst = worst_case("proportion", (10,), 0.05, low, high)
    assert (worst.miss, worst.parameter) == (pytest.approx(peak, 1e-5), pytest.approx(0.3, 0.01))
    for alpha, keeps in ((peak * (1 + 1e-8), True), (peak * (1 - 1e-8), False)):
        assert worst_case("proportion", (10,), alpha, low, high).keeps(alpha) == keeps


@pytest.mark.parametrize("change", ["none", "lower bounds", "upper bounds", "noise"])
@pytest.mark.parametrize(
    ("kind", "sizes", "method"), [(*case, m) for *case, methods in CASES for m in methods], ids=str
)
def test_two_proportions(kind, sizes, method, change):
    counts, low, high = limits_of(kind, sizes, method)
    if change == "noise":
        noise = np.random.default_rng(1).uniform(0.8, 1.1, low.size)
        low, high = np.minimum(low * noise, high), high
    elif change != "none":
        KINDS[kind].keep_one_side(change.split()[0], low, high)
    worst = worst_case(kind, sizes, 0.05, low, high)
    # The chance at the named place is the one that is reported, and a grid finds none above it.
    assert miss_at(kind, sizes, low, high, worst) == pytest.approx(worst.miss, rel=1e-8)
    assert slow.worst_miss(kind, counts, low, high, points=301) <= worst.miss * (1 + 1e-5)
    p1, p2 = worst.proportions
    if kind == "odds-ratio":
        assert p1 == pytest.approx(expit(np.log(worst.parameter * p2 / (1 - p2)))) or p2 > 1 - 1e-9
    elif worst.parameter < np.inf:
        assert p1 == pytest.approx(
            p2 * worst.parameter if kind == "ratio" else p2 + worst.parameter
        )


@pytest.mark.parametrize(("kind", "sizes", "methods"), CASES, ids=str)
def test_the_level_is_decided_more_finely_than_the_coverage_is_reported(kind, sizes, methods):
    _, low, high = limits_of(kind, sizes, methods[0])
    least = greatest = worst_case(kind, sizes, 0.05, low, high).miss
    greatest *= 1 + 2e-5
    while greatest > least * (1 + 1e-7):
        alpha = (least + greatest) / 2
        worst = worst_case(kind, sizes, alpha, low, high)
        if worst.keeps(alpha):
            greatest = alpha
        else:
            least = alpha
            assert miss_at(kind, sizes, low, high, worst) > alpha
    assert worst_case(kind, sizes, greatest, low, high).keeps(greatest)
    assert not worst_case(kind, sizes, least * (1 - 1e-8), low, high).keeps(least * (1 - 1e-8))
