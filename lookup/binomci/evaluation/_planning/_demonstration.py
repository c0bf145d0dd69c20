"""The trials, and the failures to allow, that will probably show a proportion above a bound."""

from functools import cache
from math import ceil, sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Integers, Mask
from binomci._methods._registry import Request, Side, resolve_request
from binomci._routing._live import solve_rows
from binomci._words._messages import Given, Message, Remedy
from binomci._words._phrases import shown
from binomci.evaluation._planning._sample_size import (
    check_lower_side,
    for_the_other_outcome,
    reaches_bound,
)
from binomci.evaluation._planning._searches import (
    MAX_PLANNED_N,
    beyond_reach,
    crossing,
    first_within,
    fraction,
    walk_down,
)
from binomci.solvers._numerics._normal import critical_z
from binomci.solvers._numerics._search_floats import last_true
from binomci.solvers._one_group._p_values import p_value

# A method whose limits fall somewhere as x rises does so within so many failures.
_IRREGULAR = 32
# Only the exact bound has a close ceiling on its power. For any other method the search must try a
# plan for each number of failures in a range, and it refuses a range that is longer than this.
_MOST_PLANS = 40_000
# More than the rounding error in the chance with which a randomized test allows one more failure.
_SHARE_ERROR = 1e-6


class Demonstration(NamedTuple):
    """A plan for one group.

    Attributes
    ----------
    n : int
        The trials.
    failures : int
        The most with which the lower limit still reaches the bound.
    power : float
        The chance of no more than that, which is at least the target.
    """

    n: int
    failures: int
    power: float


def _allowed_failures(request: Request, bound: float, n: int) -> int:
    """The most, or -1 if even none shows the bound."""
    method, alpha, *_ = request
    guess = int(n * (1 - bound) - critical_z(alpha) * sqrt(n * bound * (1 - bound)))
    if method.name == "clopper-pearson":
        # Next to 1, one more trial moves a limit by less than its rounding, but not its tail.
        level = alpha / 2 * (1 + 1e-13)
        return last_true(
            lambda k: p_value(n - k, n, bound, method.name, "lower") <= level, n, guess
        )

    def show(failures: Integers) -> Mask:
        counts = n - failures, np.full(failures.size, n)
        low, _ = solve_rows(request._replace(side="lower"), counts)
        return reaches_bound(low, bound)

    if not (few := show(np.arange(min(n, _IRREGULAR)))).all():
        return int(few.argmin()) - 1
    return last_true(lambda k: bool(show(np.array([k]))[0]), n, guess)


def _why_no_plan_exists(bound: float, p: float) -> str:
    """Return the message for a true proportion that is not above the bound."""
    fault = Message(
        Given("p", shown(p)),
        " is not above ",
        Given("bound", shown(bound)),
        ", so no size gives power to show that it is",
    )
    if p == bound:
        return Message(fault, "; give the proportion that you expect as p, and a smaller bound")
    return Message(
        fault,
        f". To show that the proportion is below {shown(bound)}, ",
        for_the_other_outcome(bound, p),
        f". To show that it is above {shown(p)}, give ",
        Remedy("bound", p),
        " and ",
        Remedy("p", bound),
    )


def _chance(n: int, failures: int, p: float) -> float:
    """Return the chance of at most so many failures in n trials, if p is that of a success."""
    if failures < 0:
        return 0.0
    return p_value(max(n - failures, 0), n, p, "clopper-pearson", "lower")


@quietly()
def plan_to_demonstrate(
    bound: float,
    p: float,
    *,
    power: float = 0.8,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    side: Side = "lower",
) -> Demonstration:
    """The fewest trials that have a given chance of showing that a proportion is above a bound.

    That chance zigzags with the trials, so a few more may fall short again. For the exact bound the
    first n is sure. For any other, the search ends when 100 smaller sizes in a row have failed,
    and can take a minute or two if n is near 10^9.

    Parameters
    ----------
    bound : float
        The lower limit must be at least this.
    p : float
        The true proportion.
    power : float, default 0.8
    confidence_level, alpha, method, side
        As for `binomci.evaluation.trials_to_demonstrate`.

    Returns
    -------
    Demonstration
        The named tuple ``(n, failures, power)``, with n up to 10^9.

    Raises
    ------
    ValueError
        If p is not above the bound. Also, for any method but the exact bound, if the power zigzags
        around the target over more than 40,000 plans, as it can when the target is close to alpha.

    References
    ----------
    .. [1] Clopper and Pearson (1934), "The use of confidence or fiducial limits illustrated in the
       case of the binomial".
    .. [2] Chernick and Liu (2002), "The saw-toothed behavior of power versus sample size and
       software solutions".

    Examples
    --------
    >>> from binomci.evaluation import plan_to_demonstrate
    >>> n, failures, reached = plan_to_demonstrate(0.95, 0.99, power=0.95, confidence_level=0.9)
    >>> n, failures, round(reached, 4)
    (132, 3, 0.9557)
    """
    request = resolve_request(method, confidence_level, alpha, side)
    bound, p = fraction("bound", bound, 0.95), fraction("p", p, 0.99, closed=True)
    check_lower_side(side, bound, p)
    target = fraction("power", power, 0.8)
    if request.method.randomized:
        raise ValueError(
            f"{request.method.name} is randomized, so its failures allowed are not fixed; use lco"
        )
    if p <= bound:
        raise ValueError(_why_no_plan_exists(bound, p))

    is_exact = request.method.name == "clopper-pearson"

    @cache
    def allowed(n: int) -> int:
        return _allowed_failures(request, bound, n)

    def chance(n: int, failures: int) -> float:
        return _chance(n, failures, p)

    def reaches(n: int) -> bool:
        return chance(n, allowed(n)) >= target

    def may_reach(fails: int, last: int) -> bool:
        """Neither the failures allowed nor the successes needed fall as the trials grow."""
        needed = fails + 1 - allowed(fails + 1)
        return min(chance(fails + 1, allowed(last)), chance(last, last - needed)) >= target

    def is_possible_by(n: int) -> bool:
        """Return whether the best randomized test reaches the target. Its power rises with n.

        That test allows one more failure by chance, so as to spend all of alpha. Another method
        than the exact one may spend more, so it is granted that failure in full.
        """
        least, most = chance(n, allowed(n)), chance(n, allowed(n) + 1)
        if not is_exact or least >= target or most < target:
            return most >= target
        spent, too_much = (_chance(n, allowed(n) + more, bound) for more in (0, 1))
        share = (request.alpha / 2 - spent) / (too_much - spent)
        return least + (share + _SHARE_ERROR) * (most - least) >= target

    reach = min(request.method.max_n, MAX_PLANNED_N)
    spread = critical_z(request.alpha) * sqrt(bound * (1 - bound))
    spread += NormalDist().inv_cdf(target) * sqrt(p * (1 - p))
    guess = ceil(min(max(spread, 0) / (p - bound), reach) ** 2)
    possible = crossing(is_possible_by, 1, guess, reach)
    enough = possible and crossing(reaches, possible, possible, reach)
    if not (possible and enough):
        other = ", or use lco" if reach < MAX_PLANNED_N else ""
        raise beyond_reach(Given("power", shown(target)), reach, request.method, other)
    more_failures = allowed(enough) - allowed(possible)
    if not is_exact and min(more_failures, enough - possible - more_failures) > _MOST_PLANS:
        raise ValueError(
            Message(
                "with ",
                Given("p", shown(p)),
                " so close to ",
                Given("bound", shown(bound)),
                f", the power of {request.method.name} zigzags around ",
                Given("power", shown(target)),
                f" over more than {_MOST_PLANS:,} plans, which is the limit of this search; ask "
                "for a higher power, which is the chance that the study succeeds, or use ",
                Remedy("method", "clopper-pearson"),
                ", whose search has no such limit",
            )
        )
    n = first_within(reaches, may_reach, possible - 1, enough) or enough
    if not is_exact:
        n = walk_down(reaches, 1, n, patience=100)
    return Demonstration(n, allowed(n), chance(n, allowed(n)))
