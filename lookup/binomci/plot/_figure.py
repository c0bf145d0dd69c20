"""A figure of several methods."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from binomci._entry_points import procedure
from binomci._methods._registry import resolve_request
from binomci._methods._whole import whole_number
from binomci._words._messages import Given, Message
from binomci.plot._against_n import coverage_against_n, limits_against_n, measure_against_n
from binomci.plot._procedures import (
    check_size,
    coverage,
    expected_width,
    ladder,
    one_sided_errors,
    steps,
)


class _Picture(NamedTuple):
    draw: Callable[..., Axes]
    option: str | None = None
    against_n: bool = False
    one_panel: bool = False


_PICTURES = {
    "coverage": _Picture(coverage),
    "ladder": _Picture(ladder),
    "errors": _Picture(one_sided_errors, "odds_ratio"),
    "width": _Picture(expected_width, one_panel=True),
    "steps": _Picture(steps, one_panel=True),
    "coverage-against-n": _Picture(coverage_against_n, "p", against_n=True),
    "measure-against-n": _Picture(measure_against_n, "measure", against_n=True, one_panel=True),
    "limits-against-n": _Picture(limits_against_n, "x", against_n=True),
}


def side_by_side(
    n: int,
    methods: str | Iterable[str] = "lco",
    *,
    kind: str = "coverage",
    confidence_level: float | None = None,
    alpha: float | None = None,
    odds_ratio: float = 1.0,
    p: float | None = None,
    x: int | None = None,
    measure: str | None = None,
) -> Figure:
    """Draw one kind of picture for several methods, on common scales.

    Parameters
    ----------
    n : int
        Trials, up to 10,000. A picture against n shows all sizes up to it.
    methods : str or iterable of str, default "lco"
    kind : str, default "coverage"
        Or "ladder", "errors", "coverage-against-n" or "limits-against-n", with a panel for each
        method; or "width", "steps" or "measure-against-n", with one panel for all.
    confidence_level, alpha : float, optional
    odds_ratio : float, default 1
        For the kind "errors", as in `one_sided_errors`.
    p, x, measure : optional
        For `coverage_against_n`, `limits_against_n` and `measure_against_n`.

    Returns
    -------
    matplotlib.figure.Figure
        It needs no display; write it with `savefig`.
    """
    if kind not in _PICTURES:
        raise ValueError(
            Message(Given("kind", repr(kind)), f" must be one of {', '.join(_PICTURES)}")
        )
    chosen = _PICTURES[kind]
    given = {
        "odds_ratio": odds_ratio if odds_ratio != 1 else None,
        "p": p,
        "x": x,
        "measure": measure,
    }
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name in options.keys() - {chosen.option}:
        owner = next(key for key, other in _PICTURES.items() if other.option == name)
        raise ValueError(
            Message(Given(name, str(options[name])), f" applies only to the kind {owner!r}")
        )
    if chosen.option in ("p", "x") and not options:
        raise ValueError(f"the kind {kind!r} needs a fixed {chosen.option}; give one")
    check_size(whole_number("n", n, least=1))
    if not (names := [methods] if isinstance(methods, str) else list(methods)):
        raise ValueError("methods is empty; give at least one, such as 'lco'")
    requests = [resolve_request(name, confidence_level, alpha) for name in names]

    count = 1 if chosen.one_panel else len(names)
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    size = (6.4, 4) if chosen.one_panel else (1.2 + 3.6 * columns, 0.3 + 3 * rows)
    figure = Figure(figsize=size, layout="constrained")
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for place, request in enumerate(requests):
        asked: dict[str, Any] = {"method": request.method.name, "alpha": request.alpha}
        if chosen.against_n:
            chosen.draw(n, ax=panels[place % count], **asked, **options)
        else:
            chosen.draw(procedure(n, **asked), ax=panels[place % count], **options)
    _share_scales(panels, columns)
    if not chosen.one_panel:
        _share_legend(figure, panels, columns)
    return figure


def _share_legend(figure: Figure, panels: list[Axes], columns: int) -> None:
    marks: dict[str, Any] = {}
    for legend in filter(None, (ax.get_legend() for ax in panels)):
        labels = (text.get_text() for text in legend.get_texts())
        marks |= zip(labels, legend.legend_handles, strict=True)
        legend.remove()
    place: dict[str, Any] = {"loc": "outside lower center", "ncols": 3 if columns > 1 else 2}
    figure.legend(list(marks.values()), list(marks), frameon=False, fontsize="small", **place)


def _share_scales(panels: list[Axes], columns: int) -> None:
    bottoms, tops = zip(*(ax.get_ylim() for ax in panels), strict=True)
    for place, ax in enumerate(panels):
        ax.set_ylim(min(bottoms), max(tops))
        if place % columns:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
