"""The look that all pictures share."""

from matplotlib.axes import Axes

# From Okabe and Ito's palette, whose colours stay apart for colour-blind readers.
BLUE, VERMILION = "#0072B2", "#D55E00"


def prepared(ax: Axes | None, title: str | None = None) -> Axes:
    """The given axes, or new ones."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    if title is not None:
        # A user's own name for a procedure must not be set as mathematics.
        ax.set_title(title, fontsize="medium", parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
