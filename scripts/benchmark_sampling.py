"""The parts of scripts/benchmark.py for two proportions and for other ways of sampling."""

import shutil
import subprocess
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from statsmodels.stats.proportion import confint_proportions_2indep, proportion_confint

import binomci
from racing import HEADER, RNG, Rows, Work, counts, duration, one_by_one, race, seconds

STATSMODELS_SCORE = partial(confint_proportions_2indep, method="score")
# It prints the seconds of each package, and gives each at most two minutes.
R_PROGRAM = """
suppressMessages({{library(Exact); library(exact2x2)}})
timed <- function(work) {{
  setTimeLimit(elapsed = 120, transient = TRUE)
  tryCatch(system.time(work)[["elapsed"]], error = function(e) Inf)
}}
table <- matrix(c({x1}, {x2}, {n} - {x1}, {n} - {x2}), 2)
cat(timed(exact.test(table, method = "z-pooled", conf.int = TRUE, to.plot = FALSE,
                     tsmethod = "{tails}")),
    timed(uncondExact2x2({x2}, {n}, {x1}, {n}, parmtype = "difference", method = "score",
                         tsmethod = "{tails}", conf.int = TRUE)))
"""
R_EXACT_ALONE = """
table <- matrix(c(20, 16, 80, 84), 2)
cat(system.time(Exact::exact.test(table, method = "z-pooled", conf.int = TRUE, to.plot = FALSE,
                                  tsmethod = "central"))[["elapsed"]])
"""


def tables(size: int, least: float, greatest: float, spread: str) -> tuple[Any, ...]:
    """Random counts of two groups."""
    return *counts(size, least, greatest, spread), *counts(size, least, greatest, spread)


def with_an_effect(size: int, least: float, greatest: float, errors: float = 0) -> tuple[Any, ...]:
    """Return random tables. The second rate is 0.2, and the first so many standard errors more."""
    n1, n2 = np.rint(np.exp(RNG.uniform(np.log(least), np.log(greatest), (2, size)))).astype(int)
    effect = errors * np.sqrt(0.16 / n1 + 0.16 / n2)
    return RNG.binomial(n1, 0.2 + effect), n1, RNG.binomial(n2, 0.2), n2


def singly(call: Callable[..., object], make: Callable[[], Any]) -> Work:
    """Scalar calls on counts that are new in each of five runs."""
    runs = [np.transpose(make()).tolist() for _ in range(5)]

    def work() -> None:
        for row in runs.pop():
            call(*row)

    return work


def answered_by_statsmodels(call: Callable[..., object] = STATSMODELS_SCORE) -> Any:
    """Up to 100 tables. Its score interval raises on many, so it is timed on the others."""
    warnings.simplefilter("ignore")
    answered = []
    for row in np.transpose(tables(600, 1e2, 1e6, "binomial")).tolist():
        with suppress(Exception):
            call(*row)
            answered.append(row)
    return np.transpose(answered[:100])


def groups() -> Rows:
    """Differences, live and from the tables, and the conditional odds ratio."""
    yield HEADER
    answered = answered_by_statsmodels()
    score = partial(binomci.difference, method="miettinen-nurminen")
    score(1, 200, 2, 200)
    ours = singly(score, partial(tables, 5000, 1e2, 1e6, "binomial"))
    theirs = singly(STATSMODELS_SCORE, lambda: answered)
    label = "One `miettinen-nurminen`, n from 10² to 10⁶"
    yield race(label, ours, "statsmodels `score`", theirs, (5000, answered.shape[1]))

    newcombe = partial(confint_proportions_2indep, method="newcomb")
    many = tables(100_000, 1e2, 1e6, "binomial")
    yield race(
        "100,000 of them",
        partial(score, *many),
        "statsmodels `newcomb`",
        partial(newcombe, *many),
        runs=11,
    )

    many = tables(10**6, 1, 50, "even")
    (
        binomci.difference(*many),
        binomci.difference(1, 2, 1, 2),
        binomci.interval(0, np.arange(1, 1001)),
    )
    ours = singly(binomci.difference, partial(tables, 100_000, 1, 50, "even"))
    theirs = singly(binomci.interval, partial(counts, 100_000, 1, 1000))
    yield race("One hit of `difference`", ours, "A hit of `interval`", theirs, (100_000, 100_000))
    ours = partial(binomci.difference, *many)
    yield race("A million hits", ours, "statsmodels `newcomb`", partial(newcombe, *many), runs=11)

    def large(size: int) -> Any:
        x1, x2 = RNG.binomial(10**4, RNG.uniform(0.05, 0.95, (2, size)))
        return x1, 0 * x1 + 10**4, x2, 0 * x1 + 10**4

    def scipys(x1: int, n1: int, x2: int, n2: int) -> object:
        return stats.contingency.odds_ratio([[x1, n1 - x1], [x2, n2 - x2]]).confidence_interval()

    ours, theirs = (
        singly(binomci.odds_ratio, partial(large, 200)),
        singly(scipys, partial(large, 3)),
    )
    yield race("`conditional`, 10⁴ in each group", ours, "SciPy `odds_ratio`", theirs, (200, 3))


def exact() -> Rows:
    """The exact searches at 70% against 35%, beside R if that is installed; and the sweep."""
    yield HEADER
    warnings.simplefilter("ignore", binomci.SlowCallWarning)
    binomci.difference(1, 2, 1, 3, method="chan-zhang")  # the imports
    for name, tails in (("agresti-min", "square"), ("chan-zhang", "central")):
        for n in (20, 50, 100):
            x1, x2, label = round(0.7 * n), round(0.35 * n), f"`{name}`, {n} in each group"
            call = partial(binomci.difference, [x1], n, x2, n, method=name)  # which is not cached
            own, times = float(np.median([seconds(call) for _ in range(5)])), []
            if rscript := shutil.which("Rscript"):
                program = R_PROGRAM.format(x1=x1, x2=x2, n=n, tails=tails)
                said = subprocess.run([rscript, "-e", program], capture_output=True, text=True)
                times = [*zip(map(float, said.stdout.split()), ("Exact", "exact2x2"), strict=False)]
            if not times or min(times)[0] == np.inf:
                yield label, duration(own), "", "", ""
                continue
            other, package = min(times)
            yield label, duration(own), f"R's {package}", duration(other), f"**{other / own:.0f}**"
    for n in (20, 50, 200):
        call = partial(binomci.difference, 0, n, 0, n, method="short-exact", alpha=0.06)
        yield f"Solving `short-exact`, {n} in each group", duration(seconds(call)), "", "", ""


def proved() -> Rows:
    """`exact`, on tables that are new in each run, with both rates 0.2."""
    yield HEADER
    difference, ratio = (partial(f, method="exact") for f in (binomci.difference, binomci.ratio))
    difference(1, 2, 1, 3), binomci.difference(1, 2, 1, 3, method="chan-zhang")  # the imports

    def fisher(x1: int, n1: int, x2: int, n2: int) -> object:
        return stats.fisher_exact([[x1, n1 - x1], [x2, n2 - x2]])

    def pairs(x1: int, n1: int, x2: int, n2: int) -> object:
        return binomci.paired_difference(x1, x2 * n1 // n2, n1, method="exact")

    small, hundred, large = (
        partial(with_an_effect, 100, *n) for n in ((100, 1e3), (100, 100), (1e6, 1e12))
    )
    for label, call, make, peer, peers in (
        ("A difference, 100 to 1,000 in each group", difference, small, "", small),
        ("A ratio, the same", ratio, small, "", small),
        ("100 to 1,000 pairs", pairs, small, "", small),
        ("A difference, 10⁶ to 10¹² in each group", difference, large, " at 100", hundred),
        ("A ratio, the same", ratio, large, " at 100", hundred),
    ):
        ours, theirs = singly(call, make), singly(fisher, peers)
        yield race(label, ours, f"SciPy `fisher_exact`{peer}", theirs, (100, 100))

    # At one size tables repeat, and an array of one row is not answered from the cache.
    def anew(method: str, x1: int, *others: int) -> object:
        return binomci.difference([x1], *others, method=method)

    label, ours = "A difference, 100 in each group", singly(partial(anew, "exact"), hundred)
    theirs = singly(partial(anew, "chan-zhang"), partial(with_an_effect, 10, 100, 100))
    yield race(label, ours, "`chan-zhang`", theirs, (100, 10))
    if rscript := shutil.which("Rscript"):
        said = subprocess.run([rscript, "-e", R_EXACT_ALONE], capture_output=True, text=True)
        own = float(
            np.median([seconds(partial(anew, "exact", 20, 100, 16, 100)) for _ in range(99)])
        )
        if said.returncode == 0 and (other := float(said.stdout)):
            label = "20 of 100 against 16 of 100"
            yield label, duration(own), "R's Exact", duration(other), f"**{other / own:.0f}**"

    many = partial(tables, 1000, 1, 200, "even")
    arrays, theirs = [many() for _ in range(5)], singly(difference, many)
    label = "An array of 1,000 tables, up to 200 in each group"
    yield race(label, lambda: difference(*arrays.pop()), "One by one", theirs)


def lengths() -> Rows:
    """The mean length of `exact` over that of the score interval, on 400 seeded samples each."""
    designs = [
        (20, 20, 0.4, 0.3),
        (100, 100, 0.4, 0.3),
        (2400, 2350, 0.05, 0.04),
        (10**4, 10**4, 0.001, 0.001),
        (100, 10**4, 0.01, 0.01),
        (10**6, 10**6, 0.05, 0.05),
    ]
    yield "Sizes", "Rates", "Difference", "Ratio", "Pairs"
    rng = np.random.default_rng(0)
    for n1, n2, p1, p2 in designs:
        x1, x2 = rng.binomial(n1, p1, 400), rng.binomial(n2, p2, 400)
        b, c, _ = rng.multinomial(n1, (p1 / 2, p2 / 2, 1 - (p1 + p2) / 2), 400).T
        both = (x1 > 0) & (x2 > 0)
        totals = []
        for method in ("exact", "score"):
            limits = (
                binomci.difference(x1, n1, x2, n2, method=method),
                np.log(binomci.ratio(x1[both], n1, x2[both], n2, method=method)),
                binomci.paired_difference(b, c, n1, method=method),
            )
            totals.append([(high - low).sum() for low, high in limits])
        yield (
            f"{n1:,} and {n2:,}",
            f"{p1} and {p2}",
            *(f"{a / b:.3f}" for a, b in zip(*totals, strict=True)),
        )


def sampling() -> Rows:
    """Finite populations, repeated looks and p-values."""
    yield HEADER
    sizes = 1e2, 1e4, "binomial"
    ours = one_by_one(lambda x, n: binomci.population_interval(x, n, 10**9), 50, *sizes)
    theirs = one_by_one(
        lambda x, n: stats.hypergeom.sf(x, 10**9, 10**9 * (x + 1) // n, n), 50, *sizes
    )
    yield race(
        "`population_interval`, N = 10⁹", ours, "20 of SciPy's `hypergeom.sf`", theirs, (50, 2.5)
    )
    beta = partial(proportion_confint, method="beta")
    for plan, label in ((None, "no plan"), (10**4, "planned")):
        anytime = partial(binomci.anytime_interval, planned=plan)
        ours, theirs = (
            one_by_one(anytime, 2000, 1e2, 1e6, "binomial"),
            one_by_one(beta, 500, 1e2, 1e6, "binomial"),
        )
        yield race(
            f"One `anytime_interval`, {label}", ours, "statsmodels `beta`", theirs, (2000, 500)
        )
        many = counts(100_000, 1e2, 1e6, "binomial")
        yield race("100,000 of them", partial(anytime, *many), "The same", partial(beta, *many))

    answered = answered_by_statsmodels()
    for plan, label in ((None, "no plan"), (10**4, "planned")):
        for function in (binomci.anytime_difference, binomci.anytime_ratio):
            anytime = partial(function, planned=plan)
            anytime(1, 2, 1, 2), anytime([1], 2, 1, 2)  # the imports
            ours = singly(anytime, partial(tables, 1000, 1e2, 1e6, "binomial"))
            theirs = singly(STATSMODELS_SCORE, lambda: answered)
            name = f"One `{function.__name__}`, {label}"
            yield race(name, ours, "statsmodels `score`", theirs, (1000, answered.shape[1]))
        anytime = partial(binomci.anytime_difference, planned=plan)
        many = tables(100_000, 1e2, 1e6, "binomial")
        theirs = singly(anytime, partial(tables, 1000, 1e2, 1e6, "binomial"))
        name = f"100,000 differences, {label}"
        yield race(name, partial(anytime, *many), "One by one", theirs, (1, 0.01))

    def near(test: Callable[..., object], x: int, n: int) -> object:
        return test(x, n, (x + x**0.5 + 1) / (n + 9))

    for name in ("sterne", "blaker"):
        ours = one_by_one(partial(near, partial(binomci.p_value, method=name)), 500, *sizes)
        theirs = one_by_one(partial(near, stats.binomtest), 100, *sizes)
        yield race(f"One `p_value`, `{name}`", ours, "SciPy `binomtest`", theirs, (500, 100))
