"""Pictures of one method as the number of trials grows."""

from collections.abc import Iterable
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from binomci._arrays._floating_point import quietly
from binomci._arrays._types import Integers
from binomci._entry_points import interval, procedure
from binomci._methods._registry import Request, check_n, resolve_request
from binomci._methods._whole import whole_number
from binomci._words._messages import Given, Message
from binomci._words._phrases import percent
from binomci.evaluation._measures._further import FullSummary, full_summary
from binomci.evaluation._measures._sides import coverage_by_size
from binomci.evaluation._measures._summary import probabilities
from binomci.plot._axes import BLUE, VERMILION, add_curve, add_legend, prepared, whole_ticks
from binomci.plot._procedures import check_size

_MAX_SIZES = 10_000
_MAX_MEASURED_TRIALS = 10**6


def _sizes(n: Any, request: Request, least: int = 1) -> Integers:
    given = range(least, whole_number("n", n, least=least) + 1) if isinstance(n, Real) else n
    sizes = [whole_number("n", size, least=least) for size in islice(given, _MAX_SIZES + 1)]
    if not 0 < len(sizes) <= _MAX_SIZES:
        raise ValueError(
            f"n={n!r:.60} must give from 1 to {_MAX_SIZES} sizes, as range(1, 51) does"
        )
    check_size(max(sizes), request.method.randomized)
    check_n(request.method, max(sizes))
    return np.unique(sizes)


def _begin(ax: Axes | None, request: Request, ylabel: str, *fixed: str) -> Axes:
    ax = prepared(ax, ", ".join((request.method.name, *fixed, percent(request.alpha))))
    ax.xaxis.set_major_locator(whole_ticks())
    ax.set(xlabel="Trials $n$", ylabel=ylabel)
    return ax


@quietly()
def coverage_against_n(
    n: int | Iterable[int],
    p: float,
    *,
    method: str = "lco",
    confidence_level: float | None = None,
    alpha: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the coverage at a fixed p.

    Parameters
    ----------
    n : int or iterable of int
        The sizes, up to 10,000. One number stands for all sizes up to it.
    p : float
    method : str, default "lco"
    confidence_level, alpha : float, optional
    ax : matplotlib.axes.Axes, optional
        New axes by default. Pass the same axes again to add another method.

    Returns
    -------
    matplotlib.axes.Axes
        The view reaches down to ``1 - 5 alpha`` at most; `set_ylim` shows more.

    References
    ----------
    .. [1] Song and Chang, "Improved confidence intervals for the Bernoulli parameter".
    """
    request = resolve_request(method, confidence_level, alpha)
    if (value := probabilities(p)).ndim:
        raise TypeError(f"p must be one number, such as 0.2; got {p!r:.60}")
    sizes, p = _sizes(n, request), float(value)
    covered = np.fromiter(coverage_by_size(request, sizes.tolist(), p), np.float64)
    ax = _begin(ax, request, "Coverage", f"p = {p:g}")
    add_curve(ax, sizes, covered, request.method.name)
    level = ax.axhline(1 - request.alpha, color="0.3", linewidth=0.8, linestyle="--", label="Level")
    add_legend(ax, [*(line for line in ax.lines if line.get_gid() == "curve"), level])
    if ax.dataLim.ymin < (floor := 1 - 5 * request.alpha):
        ax.set_ylim(floor, 1 + request.alpha / 10)
    return ax


@quietly()
def measure_against_n(
    n: int | Iterable[int],
    measure: str = "rmse",
    *,
    method: str = "lco",
    confidence_level: float | None = None,
    alpha: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a measure over all p, such as the RMSE or the mean length.

    Parameters
    ----------
    n : int or iterable of int
        The sizes, which may add up to 10^6. One number stands for all sizes up to it.
    measure : str, default "rmse"
        A field of `binomci.evaluation.FullSummary`.
    method : str, default "lco"
    confidence_level, alpha : float, optional
    ax : matplotlib.axes.Axes, optional
        New axes by default. Pass the same axes again to add another method.

    Returns
    -------
    matplotlib.axes.Axes
    """
    request = resolve_request(method, confidence_level, alpha)
    if (field := str(measure).lower().replace("-", "_")) not in FullSummary._fields:
        raise ValueError(
            Message(
                Given("measure", repr(measure)), f" must be one of {', '.join(FullSummary._fields)}"
            )
        )
    if (sizes := _sizes(n, request)).sum() > _MAX_MEASURED_TRIALS:
        raise ValueError(
            f"the sizes add up to {sizes.sum()} trials, and the limit is {_MAX_MEASURED_TRIALS}; "
            "use a smaller n, or fewer sizes, such as range(100, 5001, 100)"
        )
    procedures = (procedure(size, alpha=request.alpha, method=method) for size in sizes.tolist())
    values = np.array([getattr(full_summary(own), field) for own in procedures])
    ax = _begin(ax, request, "RMSE" if field == "rmse" else field.replace("_", " ").capitalize())
    add_curve(ax, sizes, values, request.method.name)
    return ax


def limits_against_n(
    n: int | Iterable[int],
    x: int,
    *,
    method: str = "lco",
    confidence_level: float | None = None,
    alpha: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the interval for a fixed x, with a star where one more failure has raised a limit.

    Parameters
    ----------
    n : int or iterable of int
        The sizes, from x up to 10,000. One number stands for all sizes up to it.
    x : int
        Successes.
    method : str, default "lco"
        Not randomized.
    confidence_level, alpha : float, optional
    ax : matplotlib.axes.Axes, optional
        New axes by default.

    Returns
    -------
    matplotlib.axes.Axes

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".
    """
    request, x = resolve_request(method, confidence_level, alpha), whole_number("x", x, least=0)
    if request.method.randomized:
        raise ValueError(f"{method} is randomized, so it has no fixed limits; plot its coverage")
    sizes = _sizes(n, request, least=max(x, 1))
    limits, before = (
        np.array(interval(x, trials, alpha=request.alpha, method=method))
        for trials in (sizes, np.maximum(sizes - 1, max(x, 1)))
    )
    ax = _begin(ax, request, "$p$", f"x = {x}")
    weight = float(np.clip(70 / sizes.size, 0.4, 2))
    bars = ax.vlines(sizes, *limits, color=BLUE, linewidth=weight, label="Interval")
    side, place = np.nonzero(limits > before + 1e-12)
    (stars,) = ax.plot(sizes[place], limits[side, place], "*", color=VERMILION, markersize=7)
    stars.set_label("A limit that one more failure raises")
    add_legend(ax, [bars, stars] if place.size else [bars])
    ax.set_ylim(bottom=0)
    return ax
