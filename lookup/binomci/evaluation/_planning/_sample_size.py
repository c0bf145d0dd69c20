"""How many trials a study needs."""

import math
from collections.abc import Callable, Iterator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Floats, Mask
from binomci._entry_points import population_interval
from binomci._methods._registry import Request, Side, check_n, resolve_request
from binomci._methods._whole import whole_number
from binomci._routing._live import solve_every_draw
from binomci._words._messages import Given, Message, Remedy, joined
from binomci._words._phrases import shown
from binomci.evaluation._measures._outcomes import Binomial
from binomci.evaluation._measures._sides import coverage_by_size, limits_at
from binomci.evaluation._planning._searches import beyond_reach, crossing, fraction, walk_down
from binomci.solvers._numerics._normal import critical_z

# The work of one search: beyond this many trials a width takes too long to evaluate.
_MAX_SEARCHED_N = 10**7
_MAX_RANDOMIZED_N = 20_000
_MAX_FAILURES = 100_000
# An interval this narrow is a point, but for the outward rounding of its limits.
_POINT = 1e-14

_LOWER_SIDE = Remedy("side", "lower")


def _widths(request: Request, x: Any, n: int) -> Floats:
    low, high = limits_at(request, x, n)
    return high - low


def _outcomes_from_the_middle(n: int, equivariant: bool, every: bool) -> Iterator[Any]:
    """The outcomes likeliest to have the widest interval, and then perhaps all others."""
    half = n // 2
    for start, stop in ((0, 2), (2, 64), (64, 4096), (4096, every * (half + 1))):
        x = half - np.arange(start, min(stop, half + 1))
        if x.size:
            yield x if equivariant else np.concatenate((x, n - x))


def _reach(request: Request, most: int) -> int:
    return min(request.method.max_n, _MAX_RANDOMIZED_N if request.method.randomized else most)


def _crossing(
    meets: Callable[[int], bool], least: int, guess: int, request: Request, goal: Given, most: int
) -> int:
    reach = _reach(request, most)
    if (n := crossing(meets, least, guess, reach)) is None:
        raise beyond_reach(goal, reach, request.method, ", or use lco" if reach < most else "")
    return n


@quietly()
def sample_size(
    width: float,
    *,
    p: float | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
) -> int:
    """The smallest n whose interval is no wider than a target.

    Width is not monotone in n, so a slightly larger n may miss the target again. The search
    brackets a size that meets the target and then checks every size below it until
    ``10 + max(2, 5 / z) sqrt(n)`` in a row have failed. That is longer than any zigzag seen, but
    not a proof that no smaller n exists.

    Intervals of zero width, such as Wald's at x = 0, do not count: the expected width is that
    of the others, and an n that has no others misses the target.

    Parameters
    ----------
    width : float
        The target for ``high - low``: twice the margin of error.
    p : float, optional
        Bound the expected width at this proportion. By default, bound the width for every
        outcome and every random draw.
    confidence_level, alpha : float, optional
    method : str, default "lco"

    Returns
    -------
    int
        At most 10^7. The search takes minutes with `p` for n in the millions, and with the two
        RMSE optimisers beyond their tables.

    Examples
    --------
    >>> from binomci.evaluation import sample_size
    >>> sample_size(0.1, method="wilson")
    381
    """
    request = resolve_request(method, confidence_level, alpha)
    target = fraction("width", width, 0.1)
    mean = None if p is None else fraction("p", p, 0.2, closed=True)

    def meets(n: int, every: bool) -> bool:
        if mean is None:
            widest = 0.0
            for x in _outcomes_from_the_middle(n, request.method.equivariant, every):
                if (widest := max(widest, _widths(request, x, n).max())) > target:
                    break
            return _POINT < widest <= target
        x = Binomial(n).likely(mean, mean)
        chances = Binomial(n).mass(x, mean)
        kept = chances > 1e-17 * min(mean, 1 - mean)
        widths = _widths(request, x[kept], n)
        counted = (widths > _POINT).mean(axis=0) @ chances[kept]
        expected = (widths * (widths > _POINT)).mean(axis=0) @ chances[kept]
        return bool(0 < expected <= target * counted)

    if mean in (0, 1) and _widths(request, np.array([100 * int(mean)]), 100).max() <= _POINT:
        raise ValueError(
            Message(
                "at ",
                Given("p", f"{mean:g}"),
                f" every interval of {request.method.name} has zero width; use lco",
            )
        )

    variance = 0.25 if mean is None else mean * (1 - mean)
    z = critical_z(request.alpha)
    guess = math.ceil(min(4 * z * z * variance / target / target + z * z / target / 2, 1e18))

    def search(every: bool) -> int:
        check = partial(meets, every=every)
        found = _crossing(check, 1, guess, request, Given("width", str(target)), _MAX_SEARCHED_N)
        return walk_down(check, 1, found, patience=10 + int(max(2, 5 / z) * math.sqrt(found)))

    n = search(every=False)
    return n if meets(n, every=True) else search(every=True)


def check_lower_side(side: object, bound: float, p: float | None = None) -> None:
    """Refuse an upper bound, and say how to ask either question with a lower one."""
    if side == "upper":
        raise ValueError(
            Message(
                Given("side", repr(side)),
                " cannot show that a proportion is above a bound. To show that it is below "
                f"{shown(bound)}, ",
                for_the_other_outcome(bound, p),
                " with ",
                _LOWER_SIDE,
                f". To show that it is above {shown(bound)}, just use ",
                _LOWER_SIDE,
            )
        )


def for_the_other_outcome(bound: float, p: float | None) -> str:
    """Return the advice that turns "below a bound" into "above a bound"."""
    given = {"bound": bound} if p is None else {"bound": bound, "p": p}
    complements = (Remedy(name, float(1 - Decimal(repr(own)))) for name, own in given.items())
    return Message("count its events as the failures, and give ", joined(" and ", complements))


def reaches_bound(low: Floats, bound: float) -> Mask:
    """Limits are rounded outward, which must not cost a trial when they are exact."""
    return low >= bound - 1e-13 * min(bound, 1 - bound)


@quietly()
def trials_to_demonstrate(
    bound: float,
    *,
    failures: int = 0,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    side: Side = "lower",
    population: int | None = None,
) -> int:
    """The fewest trials in which at most so many failures show that p is above a bound.

    The exact bound rises with n, so its first n is sure. For any other, the search ends when 100
    smaller sizes in a row have failed. A method whose interval at x = n is the point 1, such as
    Wald, shows any bound with one trial.

    Parameters
    ----------
    bound : float
        The lower limit must be at least this, for every number of failures that is allowed.
    failures : int, default 0
        Up to 100,000.
    confidence_level, alpha : float, optional
    method : str, default "lco"
        One-sided, every strict method gives the exact Clopper-Pearson answer.
    side : {"lower", "two-sided"}
        Use a one-sided bound, or the lower limit of the two-sided interval.
    population : int, optional
        The size of the lot, up to 10^9, if the trials are its items, drawn without replacement.
        The sample then shows, one-sided, that more than `bound` of them are good.

    Returns
    -------
    int
        At most 10^15, and at most the method's `max_n`.

    References
    ----------
    .. [1] Clopper and Pearson (1934), "The use of confidence or fiducial limits illustrated in the
       case of the binomial".

    Examples
    --------
    >>> from binomci.evaluation import trials_to_demonstrate
    >>> trials_to_demonstrate(0.95), trials_to_demonstrate(0.95, failures=1)
    (59, 93)
    """
    kind = "proportion" if population is None else "population"
    request = resolve_request(method, confidence_level, alpha, side, kind)
    bound, failures = fraction("bound", bound, 0.99), whole_number("failures", failures, least=0)
    check_lower_side(side, bound)
    if population is not None:
        return _audit_size(bound, failures, whole_number("population", population, 1), request)
    if failures > _MAX_FAILURES:
        raise ValueError(
            Message(
                Given("failures", str(failures)),
                f" is above {_MAX_FAILURES}, the limit; allow fewer",
            )
        )

    def meets(n: int) -> bool:
        def reaches(x: Any) -> bool:
            low, _ = solve_every_draw(request.method, request.alpha, x, n)
            return bool(reaches_bound(low, bound).all())

        return reaches(np.array([n - failures])) and reaches(n - np.arange(failures))

    guess = math.ceil(min((failures + 1) / (1 - bound), 1e18))
    goal = Given("bound", str(bound))
    found = _crossing(meets, failures + 1, guess, request, goal, 10**15)
    if request.method.name != "clopper-pearson":
        return walk_down(meets, failures + 1, found, patience=100)
    # Next to 1, one more trial moves a limit by less than its rounding.
    shows = partial(_shows, bound=bound, failures=failures, tail=request.alpha / 2)
    if shows(found) and (found == failures + 1 or not shows(found - 1)):
        return found
    return _crossing(shows, failures + 1, found, request, goal, 10**15)


def _audit_size(bound: float, failures: int, size: int, request: Request) -> int:
    """The chance of so few failures is symmetric in the sample size and the number of bad items."""
    if request.side != "lower":
        raise ValueError(
            Message(
                "a sample from a population is planned for one side. For the lower end of an "
                "equal-tailed interval at this level, use ",
                _LOWER_SIDE,
                " with ",
                Remedy("alpha", request.alpha / 2),
                ". For a one-sided bound at this level, just use ",
                _LOWER_SIDE,
            )
        )
    if failures >= (too_many := math.ceil(size * (1 - Fraction(repr(bound))))):
        raise ValueError(
            Message(
                "with ",
                Given("failures", str(failures)),
                f", at most {bound:g} of {size} items are good even if all are tried; allow at "
                f"most {too_many - 1}",
            )
        )
    return (
        population_interval(failures, too_many, size, alpha=request.alpha / 2, side="upper").high
        + 1
    )


def _shows(n: int, bound: float, failures: int, tail: float) -> bool:
    """Whether so few failures are that unlikely at the bound, to 50 digits."""

    def chance(p: Decimal) -> Decimal:
        term = total = p**n
        for k in range(failures):
            total += (term := term * (n - k) * (1 - p) / ((k + 1) * p))
        return total

    with localcontext(Context(prec=50, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        level = Decimal(repr(tail))
        # A tie in the decimals that were written counts, as at 0.1^2 = 0.01.
        return chance(Decimal(bound)) <= level or chance(Decimal(repr(bound))) == level


@quietly()
def smallest_n_for_coverage(
    p: float,
    floor: float,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    min_n: int = 2,
    max_n: int = 1000,
) -> int | None:
    """The smallest n from which the coverage at p stays at or above a floor.

    Parameters
    ----------
    p, floor : float
    confidence_level, alpha : float, optional
    method : str, default "lco"
    min_n, max_n : int, default 2 and 1000
        The sizes that are examined, up to 100,000. Nothing is claimed beyond them.

    Returns
    -------
    int or None
        None if the coverage is below the floor at `max_n`.

    References
    ----------
    .. [1] Song and Chang, "Improved confidence intervals for the Bernoulli parameter".

    Examples
    --------
    >>> from binomci.evaluation import smallest_n_for_coverage
    >>> smallest_n_for_coverage(0.2, 0.92, method="wald")
    80
    """
    request = resolve_request(method, confidence_level, alpha)
    p, floor = fraction("p", p, 0.2, closed=True), fraction("floor", floor, 0.92)
    min_n = whole_number("min_n", min_n, least=1)
    max_n = whole_number("max_n", max_n, least=min_n)
    check_n(request.method, max_n)
    if max_n > (most := _reach(request, 10**5)):
        raise ValueError(f"max_n={max_n} is above {most}, the limit of this search")
    sizes = range(max_n, min_n - 1, -1)
    for n, covered in zip(sizes, coverage_by_size(request, sizes, p), strict=True):
        if covered < floor:
            return n + 1 if n < max_n else None
    return min_n
