"""The part of scripts/benchmark.py for contrasts and plans."""

import warnings
from functools import partial

from scipy import stats
from statsmodels.stats import proportion

import binomci
from benchmark_sampling import answered_by_statsmodels, singly, tables
from racing import HEADER, Rows, race


def statsmodels_score(*counts: int, compare: str, value: float) -> object:
    """Its test and its interval."""
    options = {"method": "score", "compare": compare}
    test = proportion.test_proportions_2indep(*counts, value=value, **options)
    return test, proportion.confint_proportions_2indep(*counts, **options)


def scipys_exact(x1: int, n1: int, x2: int, n2: int) -> object:
    """Fisher's test, and the conditional interval."""
    table = [[x1, n1 - x1], [x2, n2 - x2]]
    return stats.fisher_exact(table), stats.contingency.odds_ratio(table).confidence_interval()


def _by_the_score(kind: str, compare: str, null: float) -> tuple[str, ...]:
    peer = partial(statsmodels_score, compare=compare, value=null)
    counts = answered_by_statsmodels(peer)
    own = partial(binomci.contrast, kind=kind, null=null, method="score")
    own(1, 200, 2, 200)
    ours, theirs = (
        singly(own, partial(tables, 2000, 1e2, 1e6, "binomial")),
        singly(peer, lambda: counts),
    )
    label = f"The {kind.replace('-', ' ')} by the score at {null:g}, n from 10² to 10⁶"
    return race(
        label, ours, "statsmodels `score`, test and interval", theirs, (2000, counts.shape[1])
    )


def trials() -> Rows:
    """One contrast at a time, and a plan."""
    yield HEADER
    warnings.simplefilter("ignore")
    yield _by_the_score("difference", "diff", 0)
    yield _by_the_score("difference", "diff", -0.01)
    yield _by_the_score("ratio", "ratio", 1)
    yield _by_the_score("odds-ratio", "odds-ratio", 1)

    binomci.contrast(1, 200, 2, 200)
    for span, least, most in (("100 to 10⁴", 1e2, 1e4), ("100 to 200", 100, 200)):
        rounds = [tables(60, least, most, "binomial") for _ in range(5)]
        ours, theirs = (singly(call, [*rounds].pop) for call in (binomci.contrast, scipys_exact))
        label, peer = f"The default, {span} in each group", "SciPy `fisher_exact` and `odds_ratio`"
        yield race(label, ours, peer, theirs, (60, 60))

    plan = partial(binomci.evaluation.group_sizes, 0.05, 0.055, method="score")
    at_its_answer = partial(binomci.evaluation.power, 0.05, 0.055, *plan()[:2], method="score")
    label = "`power` at the answer of the search"
    yield race(label, at_its_answer, "`group_sizes(0.05, 0.055)` by the score", plan, runs=15)
