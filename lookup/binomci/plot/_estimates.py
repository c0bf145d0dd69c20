"""Estimates with their error bars."""

import datetime
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from binomci._counts._checks import Counts, read_counts
from binomci._counts._containers import as_array, join
from binomci._entry_points import difference, interval
from binomci._kinds._catalogue import DIFFERENCE
from binomci._methods._registry import Request, Side, resolve_choice, resolve_request
from binomci._words._phrases import percent
from binomci.plot._axes import add_dots, prepared, whole_ticks

_MARKS = "Dots are estimates, and bars are"


def proportions(
    x: Any,
    n: Any,
    labels: Any = None,
    *,
    ax: Axes | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    side: Side = "two-sided",
    rng: Any = None,
    horizontal: bool = False,
    **style: Any,
) -> Axes:
    """Draw each estimate x / n as a dot, and its interval as a bar.

    The bar runs from limit to limit, so it is right even if the dot lies outside it. A group with
    no trials keeps its place and stays empty.

    Parameters
    ----------
    x, n : number or array_like
        One-dimensional counts, as for `binomci.interval`.
    labels : array_like, optional
        A name, number or date for each group; numbers and dates are drawn to scale. By default
        the index of a Series or the coordinate of a DataArray, or else 0, 1, 2 and so on.
    ax : matplotlib.axes.Axes, optional
        New axes by default. Further calls on the same axes share its names.
    confidence_level, alpha, method, side, rng
        As for `binomci.interval`.
    horizontal : bool, default False
        List the groups down the side, which suits long names. Along the bottom they stand upright
        if they would overlap.
    **style
        For the dots, as in `matplotlib.axes.Axes.plot`: ``color``, ``marker``, ``label``, ...

    Returns
    -------
    matplotlib.axes.Axes
    """
    options: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    request = resolve_request(method, **options)
    counts = read_counts({"x": x, "n": n}, request.method, keep_labels=True)
    limits = interval(x, n, method=method, rng=rng, **options)
    ax = _draw(prepared(ax), counts, np.divide(*counts.columns), limits, labels, horizontal, style)
    (ax.set_xlabel if horizontal else ax.set_ylabel)("Proportion")
    _explain(ax, [request])
    return ax


def differences(
    x1: Any,
    n1: Any,
    x2: Any,
    n2: Any,
    labels: Any = None,
    *,
    ax: Axes | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "auto",
    side: Side = "two-sided",
    **style: Any,
) -> Axes:
    """Draw a forest plot, with each estimate of p1 - p2 as a dot and its interval as a bar.

    Parameters
    ----------
    x1, n1, x2, n2 : number or array_like
        One-dimensional counts, as for `binomci.difference`.
    labels : array_like, optional
        A name for each comparison, listed from the top down. By default as for `proportions`.
    ax : matplotlib.axes.Axes, optional
    confidence_level, alpha, method, side
        As for `binomci.difference`.
    **style
        For the dots, as in `matplotlib.axes.Axes.plot`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    options: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    choice = resolve_choice("difference", method, **options)
    given, groups = DIFFERENCE.design.named((x1, n1, x2, n2)), DIFFERENCE.design.groups
    counts = read_counts(given, choice.large.method, keep_labels=True, groups=groups)
    limits = difference(x1, n1, x2, n2, method=method, **options)
    x1, n1, x2, n2 = counts.columns
    ax = _draw(prepared(ax), counts, x1 / n1 - x2 / n2, limits, labels, True, style)
    ax.axvline(0, color="0.5", linestyle="--", linewidth=1, zorder=1)
    ax.set_xlabel("First proportion less second (dashed line: no difference)")
    ax.yaxis.set_inverted(True)
    if labels is None and not counts.dress:
        ax.yaxis.set_major_locator(whole_ticks())
    ax.margins(y=0.12)
    _explain(ax, [choice.at(size) for size in np.unique(np.maximum(n1, n2))] or [choice.small])
    return ax


def _explain(ax: Axes, requests: list[Request]) -> None:
    """Name the marks, the level and the methods in the title, unless it is the caller's own."""
    alpha, side = requests[0].alpha, requests[0].side
    bars = (
        f"{percent(alpha)} intervals"
        if side == "two-sided"
        else f"{percent(alpha / 2)} {side} bounds"
    )
    bars += f" ({', '.join(dict.fromkeys(request.method.name for request in requests))})"
    title = ax.get_title() or _MARKS
    if title.startswith(_MARKS) and bars not in title:
        ax.set_title(f"{title}\n{bars}", fontsize="medium")


def _draw(
    ax: Axes, counts: Counts, estimates: Any, limits: Any, labels: Any, horizontal: bool, style: Any
) -> Axes:
    if len(counts.shape) > 1:
        raise ValueError(f"the counts have shape {counts.shape}; draw one row or column at a time")
    dressed = counts.restore(estimates, "estimate")
    estimate, low, high = (np.atleast_1d(as_array("x", v)) for v in (dressed, *limits))
    places = _places(dressed, labels, estimate.size)
    x, y = (estimate, places) if horizontal else (places, estimate)
    dots = add_dots(ax, x, y, style)
    axis: Any = ax.yaxis if horizontal else ax.xaxis
    at, lengths = (
        np.asarray(axis.convert_units(places), np.float64),
        np.array((0 * low, high - low)),
    )
    bars: dict[str, Any] = {"fmt": "none", "ecolor": dots.get_color(), "capsize": 3}
    if horizontal:
        ax.errorbar(low, at, xerr=lengths, **bars)
    else:
        ax.errorbar(at, low, yerr=lengths, **bars)
    # Empty groups at either end would fall outside the view.
    ax.update_datalim(np.column_stack((at, at)), updatex=not horizontal, updatey=horizontal)
    ax.autoscale_view()
    if places.dtype.kind == "U":
        axis.set_inverted(horizontal)
        for text in axis.get_ticklabels():
            text.set_parse_math(False)
        if not horizontal:
            _part_the_names(ax)
    return ax


def _part_the_names(ax: Axes) -> None:
    """Stand the names upright if neighbours would touch."""
    boxes = [text.get_window_extent().padded(2) for text in ax.get_xticklabels()]
    if any(left.overlaps(right) for left, right in pairwise(boxes)):
        ax.tick_params(axis="x", labelrotation=90)


def _places(estimates: Any, labels: Any, count: int) -> Any:
    """Numbers, dates, or else text."""
    if labels is not None:
        labels = join(estimates, labels, "the counts and labels").second
    elif hasattr(estimates, "coords") and estimates.ndim:
        labels = estimates[estimates.dims[0]]
    else:
        labels = estimates.index if hasattr(estimates, "iloc") else range(count)
    if isinstance(labels, list):
        labels = np.fromiter(labels, object, len(labels))  # a tuple is one label
    places = np.atleast_1d(as_array("labels", labels))
    if places.shape != (count,):
        raise ValueError(f"there are {count} groups and {places.size} labels; give one for each")
    if places.dtype.kind in "iufM" or all(isinstance(p, datetime.date) for p in places):
        return places
    if all(isinstance(p, Real) and not isinstance(p, bool) for p in places):
        return places.astype(float)
    return np.array([", ".join(map(str, p)) if isinstance(p, tuple) else str(p) for p in places])
