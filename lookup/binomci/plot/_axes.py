"""The look that all pictures share."""

from typing import Any

from matplotlib import cbook
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from binomci._arrays._types import Floats, Integers
from binomci._concurrency._locks import importing

# From Okabe and Ito's palette, whose colours stay apart for colour-blind readers.
BLUE, VERMILION = "#0072B2", "#D55E00"
_COLOURS = (BLUE, VERMILION, "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000")


def prepared(ax: Axes | None, title: str | None = None) -> Axes:
    """The given axes, or new ones."""
    if ax is None:
        with importing():
            from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    if title is not None:
        # A user's own name for a procedure must not be set as mathematics.
        ax.set_title(title, fontsize="medium", parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def whole_ticks() -> MaxNLocator:
    """Ticks for an axis of counts."""
    return MaxNLocator(integer=True, steps=[1, 2, 5, 10], nbins=6)


def add_dots(ax: Axes, x: Any, y: Any, style: dict[str, Any]) -> Line2D:
    """Draw estimates as dots, in the caller's style, and return them."""
    defaults: dict[str, Any] = {"marker": "o", "linestyle": "none", "zorder": 3}
    (dots,) = ax.plot(x, y, **defaults | cbook.normalize_kwargs(style, Line2D))
    return dots


def add_legend(ax: Axes, handles: list[Any]) -> None:
    """Explain some marks by their labels, which may be a user's own names."""
    legend = ax.legend(handles=handles, fontsize="small", edgecolor="none", framealpha=0.85)
    for text in legend.get_texts():
        text.set_parse_math(False)


def add_curve(ax: Axes, x: Floats | Integers, y: Floats, name: str) -> None:
    """Draw a named curve in the next colour. From the second on, a legend tells them apart."""
    earlier = [line for line in ax.lines if line.get_gid() == "curve"]
    (line,) = ax.plot(x, y, "o-" if x.size <= 60 else "-", label=name, gid="curve")
    line.set(color=_COLOURS[len(earlier) % len(_COLOURS)], linewidth=1, markersize=3)
    if earlier:
        add_legend(ax, [*earlier, line])
        # The title begins with the name of the last curve.
        ax.set_title(ax.get_title().removeprefix(f"{name}, "), fontsize="medium", parse_math=False)
