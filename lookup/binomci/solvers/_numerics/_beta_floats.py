"""Quantiles of the beta and gamma distributions, in plain floats."""

from math import exp, inf, log, log1p, pi, sqrt

from binomci.solvers._numerics._binomial_floats import logit_beta_tail, stirling_error
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_floats import parabolic_root

# A limit with a logit below this is taken to be 0.
UNDERFLOW = -600.0


def quantile_logit(probability: float, a: float, b: float) -> float:
    """The logit of a Beta(a, b) quantile, for a probability of at most 1/2."""

    def excess(t: float) -> tuple[float, float, float]:
        return log_excess(*logit_beta_tail(a, b, t), probability)

    if a < 1e-6:
        return -inf
    # The distribution function is at most exp(a t) / (a B(a, b)), and tends to that at -inf.
    error = stirling_error(a) + stirling_error(b) - stirling_error(a + b)
    log_beta = error - a * log1p(b / a) - b * log1p(a / b) + log(2 * pi * (1 / a + 1 / b)) / 2
    if (left := (log(probability * a) + log_beta) / a) <= UNDERFLOW:
        return -inf
    # Abramowitz and Stegun 26.5.22.
    z = critical_z(2 * probability)
    shape, r, s = (z * z - 3) / 6, 1 / max(2 * a - 1, 1), 1 / max(2 * b - 1, 1)
    h = 2 / (r + s)
    w = z * sqrt(h + shape) / h - (s - r) * (shape + 5 / 6 - 2 / (3 * h))
    guess = log(a / b) - 2 * w
    # Its error is of the order of (z^2 / h)^2, and a tail next to the median takes long here.
    if min(a, b) > 1e8 * (1 + z * z):
        return guess
    return parabolic_root(excess, max(guess, left), left - 1e-3, log(a / b) + 3)


def gamma_quantile(probability: float, shape: float) -> float:
    """A quantile of the gamma distribution, as the limit of a beta distribution's."""
    size = 1e18
    if probability <= 0.5:
        return size * exp(quantile_logit(probability, shape, size))
    return size * exp(-quantile_logit(1 - probability, size, shape)) if probability < 1 else inf


def log_excess(
    value: float, slope: float, bend: float, target: float
) -> tuple[float, float, float]:
    """ln(value / target) and its two derivatives, from those of the value."""
    if value <= 0:
        return -inf, 0.0, 0.0
    rate = slope / value
    return log(value / target), rate, bend / value - rate * rate
