"""One acceptance curve in plain floats, for the procedures that are built limit after limit."""

import math
from typing import NamedTuple

from scipy.optimize import brentq

from binomci.solvers._numerics._special import betainc, betaincc


class AcceptanceCurve(NamedTuple):
    """A(l, u) for n trials. Points are logits."""

    l: int
    u: int
    n: int

    def mirror(self) -> "AcceptanceCurve":
        """The curve reflected in p = 1/2."""
        return AcceptanceCurve(self.n - self.u, self.n - self.l, self.n)

    def miss(self, t: float) -> float:
        """P(X < l) + P(X > u)."""
        l, u, n = self.mirror() if t > 0 else self
        if l > u:
            return 1.0
        odds = math.exp(-abs(t))
        p = odds / (1 + odds)
        below = float(betaincc(l * 1.0, n - l + 1.0, p)) if l > 0 else 0.0
        return below + (float(betainc(u + 1.0, n - u * 1.0, p)) if u < n else 0.0)

    def peak(self) -> float:
        """Where the curve is highest, well enough to part its rise from its fall."""
        l, u, n = self
        if l == 0 or u == n:
            return -math.inf if l == 0 else math.inf
        log_ratio = (
            math.lgamma(u + 1) - math.lgamma(l) - (math.lgamma(n - l + 1) - math.lgamma(n - u))
        )
        return log_ratio / (u - l + 1)

    def last_acceptable(self, alpha: float, start: float, stop: float) -> float:
        """How far toward `stop` the curve, which reaches 1 - alpha at `start`, stays there."""
        if self.miss(stop) <= alpha:
            return stop
        start = min(max(start, self.peak()), stop)
        if self.miss(start) >= alpha:
            return start
        return float(brentq(lambda t: self.miss(t) - alpha, start, stop, xtol=4e-16, rtol=9e-16))
