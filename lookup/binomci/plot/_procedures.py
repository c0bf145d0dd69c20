"""Pictures of one procedure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from binomci._arrays._floating_point import quietly
from binomci._results._procedure import Procedure
from binomci._words._phrases import percent
from binomci.evaluation._measures._outcomes import Binomial
from binomci.evaluation._measures._sides import expectations, log_spread
from binomci.evaluation._measures._summary import ProcedureLike, as_procedure
from binomci.plot._axes import BLUE, VERMILION, add_curve, add_legend, prepared, whole_ticks
from binomci.plot._curves import acceptance_curves, average_errors, errors, points_around_jumps

_MAX_N, _MAX_RANDOMIZED_N, _MAX_CURVES_N = 10_000, 500, 100


def check_size(n: int, randomized: bool = False) -> None:
    """Refuse an n that no picture could show."""
    if n > (most := _MAX_RANDOMIZED_N if randomized else _MAX_N):
        raise ValueError(f"n={n} is above {most}, the limit for this picture; use a smaller n")


def _begin(procedure: ProcedureLike, ax: Axes | None) -> tuple[Procedure, Axes]:
    own = as_procedure(procedure)
    check_size(own.n, own.randomized)
    return own, prepared(ax, f"{own.method}, n = {own.n}, {percent(own.alpha)}")


@quietly()
def coverage(procedure: ProcedureLike, *, ax: Axes | None = None, curves: bool = True) -> Axes:
    """Draw the coverage function over its acceptance curves.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        With n up to 10,000.
    ax : matplotlib.axes.Axes, optional
        New axes by default.
    curves : bool, default True
        Draw in grey the curves that the coverage is pieced from, if n is at most 100.

    Returns
    -------
    matplotlib.axes.Axes
        The view reaches down to ``1 - 4 alpha`` at most; `set_ylim` shows more.

    References
    ----------
    .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal binomial
       confidence procedure".
    """
    own, ax = _begin(procedure, ax)
    p = points_around_jumps(own)
    missed = errors(own, p).sum(axis=0)
    marks: list[Any] = [
        *ax.plot(
            p, 1 - missed, color=BLUE, linewidth=1.1 if own.n <= 50 else 0.6, label="Coverage"
        ),
        ax.axhline(1 - own.alpha, color=VERMILION, linewidth=0.9, linestyle="--", label="Level"),
    ]
    if curves and own.n <= _MAX_CURVES_N and not own.randomized:
        grey = LineCollection(acceptance_curves(own, p), colors="0.82", linewidths=0.5, zorder=1)
        grey.set_label("Chance of each run of outcomes")
        marks.append(ax.add_collection(grey))
    add_legend(ax, marks)
    depth = min(float(np.clip(1.08 * missed.max(), 1.5 * own.alpha, 4 * own.alpha)), 1)
    ax.set(xlim=(0, 1), ylim=(1 - depth, 1 + depth / 50), xlabel="$p$", ylabel="Coverage")
    return ax


@quietly()
def ladder(procedure: ProcedureLike, *, ax: Axes | None = None) -> Axes:
    """Draw the interval of each outcome as a rung, with a dot at x / n.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        Not randomized, with n up to 10,000.
    ax : matplotlib.axes.Axes, optional
        New axes by default.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if (own := as_procedure(procedure)).randomized:
        raise ValueError(f"{own.method} is randomized, so it has no ladder; plot its coverage")
    own, ax = _begin(own, ax)
    x, weight = np.arange(own.n + 1), float(np.clip(60 / own.n, 0.4, 2))
    rungs = ax.hlines(x, own.low, own.high, color=BLUE, linewidth=weight, label="Interval")
    (dots,) = ax.plot(x / own.n, x, "ok", markersize=1.5 * weight, clip_on=False, label="x / n")
    add_legend(ax, [rungs, dots])
    ax.yaxis.set_major_locator(whole_ticks())
    ax.set(xlim=(0, 1), xlabel="$p$", ylabel="Successes $x$")
    return ax


@quietly()
def one_sided_errors(
    procedure: ProcedureLike, *, ax: Axes | None = None, odds_ratio: float = 1.0
) -> Axes:
    """Draw the chance of missing p on each side, against np up to n / 2.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        With n up to 10,000.
    ax : matplotlib.axes.Axes, optional
        New axes by default.
    odds_ratio : float, default 1
        Above 1, draw the errors of `binomci.evaluation.local_average`.

    Returns
    -------
    matplotlib.axes.Axes

    References
    ----------
    .. [1] An unsigned appendix that compares binomial intervals by their one-sided errors.
    """
    spread = log_spread("odds_ratio", odds_ratio)
    own, ax = _begin(procedure, ax)
    p = np.geomspace(0.05 / own.n, 0.5, 150 if spread else 1500)
    if spread:
        left, right = average_errors(own, p, spread)
    else:
        jumps = points_around_jumps(own, 0.5)
        p = np.union1d(p, jumps[jumps > p[0]])
        left, right = errors(own, p)
    ax.plot(own.n * p, left, color=BLUE, linewidth=1, label="Lower limit above $p$")
    ax.plot(own.n * p, right, color=VERMILION, linewidth=1, label="Upper limit below $p$")
    ax.axhline(own.alpha / 2, color="0.3", linewidth=0.8, linestyle="--", label=r"$\alpha/2$")
    top = np.clip(1.1 * max(left.max(), right.max()), own.alpha, 4 * own.alpha)
    ax.set(xscale="log", xlim=(0.05, own.n / 2), ylim=(0, top), xlabel="$np$")
    ax.set_ylabel("Local average error" if spread else "Error")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.legend(frameon=False, fontsize="small", loc="upper right")
    return ax


@quietly()
def expected_width(procedure: ProcedureLike, *, ax: Axes | None = None) -> Axes:
    """Draw the expected ``high - low`` against p.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        With n up to 10,000.
    ax : matplotlib.axes.Axes, optional
        New axes by default. Pass the same axes again to add another procedure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    own, ax = _begin(procedure, ax)
    p = np.sin(np.linspace(0, np.pi / 2, 401)) ** 2
    widths = own._weights @ (own._highs - own._lows)
    add_curve(ax, p, expectations(widths[None], Binomial(own.n), p)[0], own.method)
    ax.set(xlim=(0, 1), ylim=(0, 1.05 * ax.dataLim.ymax), xlabel="$p$", ylabel="Expected width")
    return ax


def steps(procedure: ProcedureLike, *, ax: Axes | None = None) -> Axes:
    """Draw the step from each lower limit to the next. A smooth procedure's never shrink.

    Parameters
    ----------
    procedure : Procedure or (low, high)
        Not randomized, with n up to 10,000.
    ax : matplotlib.axes.Axes, optional
        New axes by default. Pass the same axes again to add another procedure.

    Returns
    -------
    matplotlib.axes.Axes

    References
    ----------
    .. [1] Feng, Leemis and Sasinowska (2022), "RMSE-minimizing confidence intervals for the
       binomial parameter".
    """
    if (own := as_procedure(procedure)).randomized:
        raise ValueError(f"{own.method} is randomized, so it has no fixed steps; plot its coverage")
    own, ax = _begin(own, ax)
    add_curve(ax, np.arange(1, own.n + 1), np.diff(own.low), own.method)
    ax.xaxis.set_major_locator(whole_ticks())
    ax.set(xlabel="Successes $x$", ylabel="$L(x) - L(x - 1)$")
    return ax
