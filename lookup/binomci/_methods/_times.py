"""How long the slow solvers take, going by the machine of docs/performance.md."""

from collections.abc import Callable

# The seconds for a row at some n, where a method's cost is no guide to them.
ROW_SECONDS: dict[str, Callable[[int], float]] = {
    "rmse": lambda n: 2.3e-4,
    "rmse-unsmoothed": lambda n: 0.15 / n + 2.3e-5 * n,
    "rmse-convex": lambda n: 0.04 + 2.6e-6 * n * n,
    "short-exact": lambda n: 2.5e-4 + 0.16 / (n + 1) ** 2,
    "chan-zhang": lambda n: 3e-3 + 1.3e-4 * n,
    "agresti-min": lambda n: 3e-3 + 2.5e-4 * n,
    "melded": lambda n: 3e-4,
}


def in_time_units(seconds: float) -> str:
    """A duration, such as 3.5 hours."""
    units = ((86_400, "day"), (3600, "hour"), (60, "minute"))
    scale, unit = next((pair for pair in units if seconds >= 2 * pair[0]), (1, "second"))
    count = float(f"{max(seconds / scale, 1):.2g}")
    return f"{count:,g} {unit}{'s' * (count != 1)}"
