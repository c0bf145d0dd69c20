"""The public function for the number of matched pairs."""

from dataclasses import dataclass, field
from math import log2, sqrt
from typing import NamedTuple

from binomci._arrays._floating_point import quietly
from binomci._kinds._catalogue import PAIRED_DIFFERENCE
from binomci._methods._registry import Side
from binomci.evaluation._planning._effects import check_effect
from binomci.evaluation._planning._first_size import (
    Search,
    first_size,
    misleading_sizes,
    target_power,
)
from binomci.evaluation._planning._likely import Sizes
from binomci.evaluation._planning._nearby import (
    FEW_CONCORDANT,
    NearbyLimits,
    spare_concordant_pairs,
)
from binomci.evaluation._planning._study import Outcomes, Study, discordant_chances, resolve_study

# The time that a power takes however few its tables are.
_LEAST_SECONDS = 0.01
# A search by `exact` that carries its limits from size to size takes as long as so many powers.
_POWERS_WITH_NEARBY_LIMITS = 3.5


class PairedSize(NamedTuple):
    """The number of matched pairs that a study needs.

    Attributes
    ----------
    n : int
        All pairs, with those whose sides agree.
    power : float
        The power at this size, which is at least the target.
    """

    n: int
    power: float


@dataclass(frozen=True)
class _SearchForPairs(Search):
    _nearby_limits: NearbyLimits = field(default_factory=NearbyLimits)

    def sizes(self, n: int) -> Sizes:
        return (n,)

    def rare_rates(self) -> list[float]:
        return [rate for p in (self.study.p1, self.study.p2) if (rate := min(p, 1 - p))]

    def variance(self) -> float:
        first, second = self.study.p1, self.study.p2
        return first + second - (first - second) ** 2

    def stride(self, n: int) -> float:
        if not n or self._spare_concordant_pairs(n) < FEW_CONCORDANT:
            return 0
        # Over such a range the number of discordant pairs moves by its standard deviation.
        discordant = self.study.p1 + self.study.p2
        return min(super().stride(n), sqrt(n * (1 - discordant) / discordant) if discordant else n)

    def outcomes(self, extremes: list[Sizes]) -> Outcomes:
        if not self._is_exact:
            return super().outcomes(extremes)
        return Outcomes(self.study, extremes, self._nearby_limits)

    def seconds(self, guess: int) -> float:
        _, _, null, first, second = self.study
        # The first ceiling gains two counts, so it reaches the target about so many sizes early.
        early = min(4 / abs(first - second - null) + misleading_sizes(self, guess), guess - 1)
        stride = self.stride(guess - int(early))
        if self._is_exact and stride:
            powers = _POWERS_WITH_NEARBY_LIMITS
        else:  # two bisections, and the ranges between them
            powers = 2 * log2(guess + 1) + early / (1 + stride)
        return powers * (self.study.seconds((guess,)) + _LEAST_SECONDS)

    @property
    def _is_exact(self) -> bool:
        return self.study.choice.large.method.name == "exact"

    def _spare_concordant_pairs(self, n: int) -> float:
        """Return the concordant pairs to expect, less those that a box of `exact` takes up."""
        request, first, second = self.study.choice.large, n * self.study.p1, n * self.study.p2
        concordant = n - first - second
        if not self._is_exact:
            return concordant
        # Tables with three standard deviations fewer still matter.
        fewer = 3 * sqrt(max(concordant, 0) * (first + second) / n)
        return float(spare_concordant_pairs(request, first, second, n)) - fewer


@quietly()
def paired_size(
    p_first_only: float,
    p_second_only: float,
    *,
    power: float = 0.8,
    null: float | None = 0,
    method: str | None = "melded",
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
) -> PairedSize:
    """The first number of pairs at which `binomci.evaluation.paired_power` reaches a target.

    Power zigzags with the size, so a slightly larger study may fall short again. The search passes
    over sizes by ceilings on their power, which are tested against every size, but not proved.

    Parameters
    ----------
    p_first_only, p_second_only : float
        The true chances that a pair is a success on the first side only, and on the second side
        only. They are not the two rates of success: if those are 0.8 and 0.7, and both sides
        succeed in 0.65 of the pairs, give 0.15 and 0.05.
    power : float, default 0.8
        At most 1 - 1e-13.
    null, method, confidence_level, alpha, side
        As for `binomci.evaluation.paired_power`. A margin has a sign: to show that the first side
        is less than 5 points below the second, give ``null=-0.05`` and ``side="lower"``.

    Returns
    -------
    PairedSize
        The named tuple ``(n, power)``, with n up to 10^9 or the method's ``max_n``.

    Raises
    ------
    ValueError
        If the true difference is the null, or on the side of it that a one-sided bound cannot show.

    Warns
    -----
    SlowCallWarning
        Before a call that should take over five seconds.

    References
    ----------
    The search is binomci's own. Every method's record in `binomci.methods` has its ``citation``.
    The default method is from this paper.

    .. [1] Fay and Lumbard (2021), "Confidence intervals for difference in proportions for matched
       pairs compatible with exact McNemar's or sign tests".

    Examples
    --------
    >>> from binomci.evaluation import paired_size
    >>> n, reached = paired_size(0.15, 0.05, method="exact")
    >>> n, round(reached, 4)
    (150, 0.8025)
    """
    study = Study(
        *resolve_study(PAIRED_DIFFERENCE, null, method, confidence_level, alpha, side),
        *discordant_chances(p_first_only, p_second_only),
    )
    search = _SearchForPairs(study, target_power(power))
    check_effect(study)
    (n,), reached = first_size(search)
    return PairedSize(n, reached)
