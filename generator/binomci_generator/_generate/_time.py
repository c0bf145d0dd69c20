"""How long pieces take to solve, going by the machine of docs/performance.md."""

from collections.abc import Callable

from binomci._methods import cost_per_row
from binomci._storage import LAYOUTS, Piece

_LCO_ROW = 1e-6
# The seconds for a row at some n, where a method's cost is no guide to them.
_ROW: dict[str, Callable[[int], float]] = {
    "rmse": lambda n: 2.3e-4,
    "rmse-unsmoothed": lambda n: 0.15 / n + 2.3e-5 * n,
    "rmse-convex": lambda n: 0.04 + 2.6e-6 * n * n,
    "short-exact": lambda n: 2.5e-4 + 0.16 / (n + 1) ** 2,
    "chan-zhang": lambda n: 3e-3 + 1.3e-4 * n,
    "agresti-min": lambda n: 3e-3 + 2.5e-4 * n,
    "melded": lambda n: 3e-4,
}


def expected_seconds(piece: Piece) -> float:
    """The time of one core."""
    if piece.method not in _ROW:
        return piece.rows * cost_per_row(piece.method, piece.kind) * _LCO_ROW
    layout, sizes = LAYOUTS[piece.kind], range(piece.n_min, piece.n_max + 1)
    return sum(layout.row_count(n, n) * _ROW[piece.method](n) for n in sizes)


def in_time_units(seconds: float) -> str:
    """A duration, such as 3.5 hours."""
    units = ((86_400, "day"), (3600, "hour"), (60, "minute"))
    scale, unit = next((pair for pair in units if seconds >= 2 * pair[0]), (1, "second"))
    count = float(f"{max(seconds / scale, 1):.2g}")
    return f"{count:,g} {unit}{'s' * (count != 1)}"
