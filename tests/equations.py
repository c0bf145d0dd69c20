"""The equations that define lower limits, as the textbooks state them. They use nothing of binomci.

Each takes the counts, a value of the parameter and alpha. It is negative just below the lower
limit, and positive just above. The score equations take arrays of doubles or of mpmath's numbers.
"""

import decimal
import math

import numpy as np
from scipy import integrate, special, stats

from direct_summation import at_least, integrated, mp


def z_of(alpha):
    return -special.ndtri(alpha / 2)


def _signed_square(gap, variance, z):
    """z^2 V less the squared gap, with the gap's sign. It needs no division by a V of 0."""
    return z * z * variance - gap * abs(gap)


def _likeliest_q2(x1, n1, x2, n2, d, halvings):
    """The log-likelihood is concave in q2, so bisection on its slope finds the likeliest."""
    left, right = np.where(d < 0, -d, 0 * d), np.where(d > 0, 1 - d, 1 + 0 * d)
    for _ in range(halvings):
        q2 = (left + right) / 2
        q1 = q2 + d
        rises = (x1 - n1 * q1) * q2 * (1 - q2) + (x2 - n2 * q2) * q1 * (1 - q1) > 0
        left, right = np.where(rises, q2, left), np.where(rises, right, q2)
    return q2


def mee(x1, n1, x2, n2, d, alpha, widened=False):
    if d.dtype == object:
        with decimal.localcontext(prec=70):  # whose arithmetic is ten times as quick as mpmath's
            given = (
                np.array([decimal.Decimal(str(v)) for v in own]) for own in (x1, n1, x2, n2, d)
            )
            q2 = np.array([mp.mpf(str(v)) for v in _likeliest_q2(*given, 130)])
    else:
        q2 = _likeliest_q2(x1, n1, x2, n2, d, 45)
    q1 = q2 + d
    variance = q1 * (1 - q1) / n1 + q2 * (1 - q2) / n2
    factor = (n1 + n2) / (n1 + n2 - widened)
    return _signed_square(x1 / n1 - x2 / n2 - d, variance * factor, z_of(alpha))


def koopman(x1, n1, x2, n2, r, alpha, widened=False):
    h = r * (n1 + x2) + x1 + n2
    q2 = 2 * (x1 + x2) / (h + abs(h * h - 4 * (n1 + n2) * r * (x1 + x2)) ** 0.5)
    variance = r * q2 * (1 - r * q2) / n1 + r * r * q2 * (1 - q2) / n2
    factor = (n1 + n2) / (n1 + n2 - widened)
    return _signed_square(x1 / n1 - r * x2 / n2, variance * factor, z_of(alpha))


def odds_score(x1, n1, x2, n2, r, alpha):
    """The likeliest table has the observed margins, and its first cell solves a quadratic."""
    total = x1 + x2
    h = r * (n1 + total) + n2 - total
    cell = 2 * r * n1 * total / (h + abs(h * h - 4 * (r - 1) * r * n1 * total) ** 0.5)
    q1, q2 = cell / n1, (total - cell) / n2
    variance = 1 / (1 / (n1 * q1 * (1 - q1)) + 1 / (n2 * q2 * (1 - q2)))
    return _signed_square(x1 - cell, variance * (n1 + n2) / (n1 + n2 - 1), z_of(alpha))


def tango(b, c, n, d, alpha):
    h = (2 * n - b + c) * d - b - c
    q = (abs(h * h + 8 * n * c * d * (1 - d)) ** 0.5 - h) / (4 * n)
    return _signed_square(b - c - n * d, n * (2 * q + d * (1 - d)), z_of(alpha))


@np.vectorize
def cornfield(x1, n1, x2, n2, r, alpha, share):
    """In the corners, the weights vanish within a few hundred tables of the observed one."""
    x1, n1, x2, n2, r = map(float, (x1, n1, x2, n2, r))
    up, down = np.arange(min(n1 - x1, x2, 300)), np.arange(min(x1, n2 - x2, 300))
    above = np.cumprod(r * (n1 - x1 - up) * (x2 - up) / ((x1 + up + 1) * (n2 - x2 + up + 1)))
    below = np.cumprod(
        (x1 - down) * (n2 - x2 - down) / (r * (n1 - x1 + down + 1) * (x2 + down + 1))
    )
    return (share + above.sum()) / (below.sum() + 1 + above.sum()) - alpha / 2


def _mass(k, n, p):
    """A binomial probability, for a k next to 0 or n and a p with more digits than a double."""
    if 2 * k > n:
        k, p = n - k, 1 - p
    log_q = math.log1p(-p) if p < 0.5 else math.log(1 - p)
    return math.comb(n, k) * float(p) ** k * math.exp((n - k) * log_q)


def _chance_below(a, b, p):
    """Of a Beta(a, b) variable, which is 0 if a is 0 and 1 if b is. SciPy's can lose digits."""
    if not (a and b and 0 < p < 1):
        return float(p >= 1 or (p >= 0 and not a))
    n = a + b - 1
    if a <= b:
        return 1 - sum(_mass(k, n, p) for k in range(a))
    return sum(_mass(n - k, n, p) for k in range(b))


def _mean_over(a, b, function, kinks):
    """Of a function of a Beta(a, b) variable, integrated from the end that it lies next to."""
    if not (a and b):
        return function(mp.mpf(a > 0))
    end, reach = int(a > b), min(1, 60 / (a + b))

    def integrand(distance):
        p = abs(end - mp.mpf(distance))
        return (a + b - 1) * _mass(a - 1, a + b - 2, p) * function(p)

    cuts = [float(abs(end - kink)) for kink in kinks if 0 < kink < 1 and abs(end - kink) < reach]
    cuts += [reach / 30, reach / 1000]  # the function may fall within a sliver of that range
    return integrate.quad(integrand, 0, reach, points=cuts, epsabs=1e-15, epsrel=1e-12)[0]


@np.vectorize
def melded(x1, n1, x2, n2, value, alpha, is_ratio):
    """P(X - Y <= value) or P(X / Y <= value), averaged over the narrower variable."""
    (x1, n1, x2, n2), value = map(int, (x1, n1, x2, n2)), mp.mpf(value)
    first, second = (x1, n1 - x1 + 1), (x2 + 1, n2 - x2)

    def x_at(y):
        return value * y if is_ratio else value + y

    def y_at(x):
        return x / value if is_ratio else x - value

    if x2 == n2 or (x1 and (n2 > n1 or (n2 == n1 and 2 * x2 > n2))):
        chance = _mean_over(*second, lambda y: _chance_below(*first, x_at(y)), (y_at(0), y_at(1)))
    else:
        chance = _mean_over(
            *first, lambda x: 1 - _chance_below(*second, y_at(x)), (x_at(0), x_at(1))
        )
    return chance - alpha / 2


@np.vectorize
def melded_pairs(b, c, n, d, alpha):
    """P(T (2W - 1) <= d), of Fay and Lumbard (2021)."""
    (b, c, n), d = map(int, (b, c, n)), mp.mpf(d)
    positive = _chance_below(b, c + 1, 0.5) < alpha / 2
    t = (b + c + 1 - positive, n - b - c + positive)
    if b == 0:
        return 1 - _chance_below(*t, -d) - alpha / 2
    chance = _mean_over(*t, lambda t: _chance_below(b, c + 1, (1 + d / t) / 2), [abs(d)])
    return chance - alpha / 2


def bayes_uniform(x, n, p, alpha):
    return at_least(x + 1, n + 1, p) - alpha / 2


def jeffreys_hpd(x, n, p, alpha):
    """The mass of all points that are less dense than p, which is left of the mode."""
    a, b = x + mp.mpf(0.5), n - x + mp.mpf(0.5)
    if x == n:
        return 1 - mp.betainc(b, a, 0, 1 - p, regularized=True) - alpha
    mode = (a - 1) / (a + b - 2)

    def log_density(t):
        return (a - 1) * t - (a + b - 2) * mp.log1p(mp.exp(t))

    top, height = mp.log(mode / (1 - mode)), log_density(mp.log(p / (1 - p)))
    other = mp.findroot(lambda t: log_density(t) - height, (top, top + 99), "bisect", verify=False)
    return integrated(a, b, p) + integrated(b, a, 1 / (1 + mp.exp(other))) - alpha


def likelihood_ratio(x, n, p, alpha):
    failures = (n - x) * mp.log((n - x) / (n * (1 - p))) if x < n else 0
    return z_of(alpha) ** 2 / 2 - x * mp.log(x / (n * p)) - failures


def poisson_lr(x, n, p, alpha):
    return z_of(alpha) ** 2 / 2 - x * mp.log(x / (n * p)) + x - n * p


def bootstrap_bca_smoothed(x, n, p, alpha):
    if x == n:
        return p**n - alpha / 2
    few, sign = min(x, n - x), 1 if 2 * x <= n else -1
    counts = np.arange(few + 60)
    masses = stats.binom.pmf(counts, n, few / n)

    def below(s):
        return masses @ special.ndtr(2 * sign * (float(s if sign > 0 else n - s) - counts))

    bias, acceleration = special.ndtri(below(x)), (n - 2 * x) / (6 * (n * x * (n - x)) ** 0.5)
    w = bias - z_of(alpha)
    return below(n * p) - special.ndtr(bias + w / (1 - acceleration * w))


def robbins(x, n, p, alpha):
    half = mp.mpf(0.5)
    return 1 - alpha * mp.beta(x + half, n - x + half) / (mp.pi * p**x * (1 - p) ** (n - x))
