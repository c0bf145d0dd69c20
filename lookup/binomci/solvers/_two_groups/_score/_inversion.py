"""Making the limit and the p-value of a score method from its statistic, for arrays."""

from collections.abc import Callable

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._two_groups._normal import standardized, tails
from binomci.solvers._two_groups._solver import Rules


def widening(n1: Integers, n2: Integers) -> Floats:
    """Miettinen and Nurminen's factor for the variance."""
    factor: Floats = (n1 + n2) / (n1 + n2 - 1)
    return factor


def inverted(
    limit_at: Callable[..., Floats], statistic: Callable[..., tuple[Floats, Floats]], widened: bool
) -> Rules:
    """From the value at which the squared score is a given one, and the score at a given value."""

    def factor(n1: Integers, n2: Integers) -> Floats:
        return widening(n1, n2) if widened else np.ones(n1.size)

    def limit(x1: Integers, n1: Integers, x2: Integers, n2: Integers, alpha: float) -> Floats:
        return limit_at(x1, n1, x2, n2, critical_z(alpha) ** 2 * factor(n1, n2))

    def p_value(x1: Integers, n1: Integers, x2: Integers, n2: Integers, null: float) -> Floats:
        gap, error = statistic(x1, n1, x2, n2, null)
        return tails(standardized(gap, error * np.sqrt(factor(n1, n2))))

    return Rules(limit, p_value)
