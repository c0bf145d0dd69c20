"""A figure of several methods."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from binomci._methods import whole_number
from binomci._tables import procedure as look_up
from binomci.plot._panels import check_size, coverage, ladder, one_sided_errors


def side_by_side(
    n: int,
    methods: str | Iterable[str] = "lco",
    *,
    kind: str = "coverage",
    confidence_level: float | None = None,
    alpha: float | None = None,
    odds_ratio: float = 1.0,
) -> Figure:
    """Draw one kind of picture for several methods, on common scales.

    Parameters
    ----------
    n : int
        Trials, up to 10,000.
    methods : str or iterable of str, default "lco"
    kind : {"coverage", "ladder", "errors"}
    confidence_level, alpha : float, optional
    odds_ratio : float, default 1
        For the kind "errors", as in `one_sided_errors`.

    Returns
    -------
    matplotlib.figure.Figure
        It needs no display; write it with `savefig`.
    """
    draw: dict[str, Callable[..., Axes]] = {
        "coverage": coverage,
        "ladder": ladder,
        "errors": partial(one_sided_errors, odds_ratio=odds_ratio),
    }
    if kind not in draw:
        raise ValueError(f"kind={kind!r} must be one of {', '.join(draw)}")
    if kind != "errors" and odds_ratio != 1:
        raise ValueError(f"odds_ratio={odds_ratio} applies only to the kind 'errors'")
    check_size(whole_number("n", n, least=1))
    if not (names := [methods] if isinstance(methods, str) else list(methods)):
        raise ValueError("methods is empty; give at least one, such as 'lco'")
    procedures = [
        look_up(n, confidence_level=confidence_level, alpha=alpha, method=m) for m in names
    ]
    columns = 2 if len(names) == 4 else min(len(names), 3)
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(1.2 + 3.6 * columns, 0.3 + 3 * rows), layout="constrained")
    panels = [
        draw[kind](own, ax=figure.add_subplot(rows, columns, place))
        for place, own in enumerate(procedures, 1)
    ]
    bottoms, tops = zip(*(ax.get_ylim() for ax in panels), strict=True)
    for place, ax in enumerate(panels):
        ax.set_ylim(min(bottoms), max(tops))
        if place % columns:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
        if legend := ax.get_legend():
            legend.remove()
    handles, labels = panels[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure
