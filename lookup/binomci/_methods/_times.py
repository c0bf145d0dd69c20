"""How long the slow solvers take, going by the machine of docs/performance.md."""

from collections.abc import Callable
from typing import Any

import numpy as np

# The seconds for one limit at some n, or at an array of them, where a method's cost is no guide.
_ROW: dict[str, Callable[[Any], Any]] = {
    "rmse": lambda n: 2.3e-4,
    "rmse-unsmoothed": lambda n: 0.15 / n + 2.3e-5 * n,
    "rmse-convex": lambda n: 0.04 + 2.6e-6 * n * n,
    "short-exact": lambda n: 2.5e-4 + 0.16 / (n + 1) ** 2,
    "chan-zhang": lambda n: 3e-3 + 1.3e-4 * n + 2.6e-6 * n * n,
    "agresti-min": lambda n: 3e-3 + 2.5e-4 * n + 2.6e-6 * n * n,
    # These go by the counts and not by the sizes; n is that of a rate of 0.2.
    "melded": lambda n: 1e-4 * np.log(n + 9),
    "conditional": lambda n: 3e-5 + 6e-8 * n**0.5,
    "exact": lambda n: 1.5e-4 + 4.5e-6 * np.minimum(n, 1e5) ** 0.5,
}
_ROW_OF_KIND: dict[tuple[str, str], Callable[[Any], Any]] = {
    ("exact", "paired-difference"): lambda n: 2e-4 + 6e-6 * n**0.5,
    ("conditional", "stratified-odds-ratio"): lambda n: 6e-4 + 2e-6 * n**0.5,  # for each stratum
    ("mid-p", "odds-ratio"): _ROW["conditional"],
}
# The seconds to tell whether one limit for pairs is above no effect, and above another null value.
_VERDICT_OF_PAIRS = {
    "melded": (3e-6, 2e-4),
    **dict.fromkeys(("tango", "bonett-price", "wald"), (2e-6, 2e-6)),
}


def verdict_seconds(name: str, kind: str, n: float, at_no_effect: bool) -> float:
    """The time that it takes to tell whether one limit is above a null value."""
    if kind == "paired-difference" and name in _VERDICT_OF_PAIRS:
        return _VERDICT_OF_PAIRS[name][0 if at_no_effect else 1]
    if name == "melded" and at_no_effect:
        return 3e-5  # which is Fisher's test
    of_a_limit = row_seconds(name, kind)
    share = 0.1 if name in ("chan-zhang", "agresti-min") else 1.0
    return share * of_a_limit(n) if of_a_limit else 3e-7


def row_seconds(name: str, kind: str) -> Callable[[Any], Any] | None:
    """From n to the time of one core for one limit; None if that is a few microseconds."""
    return _ROW_OF_KIND.get((name, kind), _ROW.get(name))


def contrast_factor(name: str) -> float:
    """Return how many times as long an interval takes with its p-value as it does alone."""
    return 2.2 if name == "exact" else 1.0
