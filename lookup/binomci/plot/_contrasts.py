"""A forest plot of the comparisons among many groups."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from binomci._arrays._types import Floats
from binomci._kinds._catalogue import KINDS
from binomci._results._pairwise import PairwiseContrasts
from binomci._words._phrases import percent_of_level
from binomci.plot._axes import add_dots, prepared

_MOST_ROWS = 1000
_INCHES_FOR_A_ROW, _INCHES_AROUND_THE_ROWS = 0.3, 1.6


def contrasts(result: PairwiseContrasts, *, ax: Axes | None = None, **style: Any) -> Axes:
    """Draw the result of `binomci.pairwise_contrasts` as a forest plot.

    Each row has its estimate as a dot and its interval as a bar, from the top down. A dashed line
    marks no effect, and a dotted line any other null value. Ratios are drawn on a logarithmic
    scale. An arrow ends a bar that goes on: to 0 or infinity for a ratio, or on the open side of a
    one-sided bound. A ratio whose estimate is 0 or infinite has no dot.

    Parameters
    ----------
    result : binomci.PairwiseContrasts
        It may have up to 1,000 rows. A row with an empty group keeps its place and stays empty.
    ax : matplotlib.axes.Axes, optional
        By default new axes, in a figure that is tall enough for the rows.
    **style
        For the dots, as in `matplotlib.axes.Axes.plot`: ``color``, ``marker``, ``label``, ...

    Returns
    -------
    matplotlib.axes.Axes
    """
    if not isinstance(result, PairwiseContrasts):
        raise TypeError(
            f"result is a {type(result).__name__}; give what binomci.pairwise_contrasts returns, "
            "or draw other differences with binomci.plot.differences"
        )
    if (count := result.first.size) > _MOST_ROWS:
        raise ValueError(
            f"the result has {count:,} rows, and a plot may have {_MOST_ROWS:,}; compare fewer "
            "groups, or compare each with a control by giving against="
        )
    is_new, ax = ax is None, prepared(ax)
    if is_new:
        figure: Any = ax.figure
        figure.set_figheight(_INCHES_AROUND_THE_ROWS + _INCHES_FOR_A_ROW * max(count, 3))
    _draw_rows(ax, result, style)
    names = [f"{one} vs {other}" for one, other in zip(result.first, result.second, strict=True)]
    # A user's label must not be set as mathematics.
    ax.set_yticks(range(count), names, parse_math=False)
    ax.set_ylim(count - 0.5, -0.5)
    _explain(ax, result)
    return ax


def _draw_rows(ax: Axes, result: PairwiseContrasts, style: dict[str, Any]) -> None:
    kind, rows = KINDS[result.kind], np.arange(result.first.size)
    has_interval = ~np.isnan(result.low)
    open_left = has_interval & ((result.side == "upper") | ~_fits(result.low, kind.is_ratio))
    open_right = has_interval & ((result.side == "lower") | ~_fits(result.high, kind.is_ratio))
    estimates = np.where(_fits(result.estimate, kind.is_ratio), result.estimate, np.nan)
    shown = estimates, result.low[~open_left], result.high[~open_right]
    left, right = _set_view(ax, np.hstack([*shown, kind.no_effect, result.null]), kind.is_ratio)

    colour = add_dots(ax, estimates, rows, style).get_color()
    low = np.where(open_left, max(left, kind.least), result.low)
    high = np.where(open_right, min(right, kind.greatest), result.high)
    ax.hlines(rows, low, high, color=colour)
    for ends, is_open, arrow in ((low, open_left, "<"), (high, open_right, ">")):
        for chosen, marker in ((~is_open, "|"), (is_open, arrow)):
            if chosen.any():
                ax.plot(ends[chosen], rows[chosen], marker, color=colour, clip_on=False)


def _fits(values: Floats, is_ratio: bool) -> Any:
    """Return which values have a place on the axis."""
    return np.isfinite(values) & ((values > 0) | (not is_ratio))


def _set_view(ax: Axes, values: Floats, is_ratio: bool) -> tuple[float, float]:
    """Set a horizontal axis that holds the values with a margin, and return its ends."""
    places = np.log10(values) if is_ratio else values
    least, greatest = np.nanmin(places), np.nanmax(places)
    margin = (greatest - least) / 12 or 0.5
    ends = np.array([least - margin, greatest + margin])
    if is_ratio:
        ax.set_xscale("log")
        # Ticks at the powers of ten alone would leave a short axis without numbers.
        decades = greatest - least
        ticks = LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,))
        ax.xaxis.set_major_locator(ticks if decades > 1 else MaxNLocator(6, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.10g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    return ax.set_xlim(*(10**ends if is_ratio else ends))


def _explain(ax: Axes, result: PairwiseContrasts) -> None:
    """Draw the lines of reference, and name them, the level, the method and any adjustment."""
    kind = KINDS[result.kind]
    line: dict[str, Any] = {"color": "0.5", "linewidth": 1, "zorder": 1}
    ax.axvline(kind.no_effect, linestyle="--", **line)
    lines = "Dashed line: no effect"
    if result.null != kind.no_effect:
        ax.axvline(result.null, linestyle=":", **line)
        lines += f". Dotted line: the null value, {result.null:.15g}"
    ax.set_xlabel(f"{kind.parameter.rstrip(',').capitalize()}\n{lines}")
    if not ax.get_title():
        bars = "intervals" if result.side == "two-sided" else f"{result.side} bounds"
        title = f"Estimates with {percent_of_level(result.confidence_level)} {bars}"
        title += f" ({result.method})"
        if result.comparisons > 1:
            adjusted = "Adjusted by Bonferroni's rule" if result.simultaneous else "Not adjusted"
            title += f"\n{adjusted} for {result.comparisons:,} comparisons"
        ax.set_title(title, fontsize="medium")
