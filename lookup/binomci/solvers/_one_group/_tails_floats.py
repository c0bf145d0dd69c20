"""Clopper and Pearson's interval for one row, in plain floats."""

from binomci.solvers._numerics._beta_floats import quantile_logit
from binomci.solvers._numerics._logits_floats import lower_limit, upper_limit


def clopper_pearson(x: float, n: float, alpha: float) -> tuple[float, float]:
    """Each exact tail is alpha / 2."""
    return equal_tails(float(x), float(n - x), alpha, 0.0, 1.0)


def equal_tails(x: float, y: float, alpha: float, own: float, other: float) -> tuple[float, float]:
    low = lower_limit(quantile_logit(alpha / 2, x + own, y + other)) if x else 0.0
    return low, upper_limit(quantile_logit(alpha / 2, y + own, x + other)) if y else 1.0
