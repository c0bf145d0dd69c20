"""Draw the manual's picture of the coverage of two intervals for a difference."""

from pathlib import Path

import numpy as np
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure
from scipy.stats import binom

import binomci

SIZE, POINTS = 20, 301


def coverage(method: str) -> np.ndarray:
    """At 95%, on a grid of (p2, p1)."""
    x, p = np.arange(SIZE + 1), (np.arange(POINTS) + 0.5) / POINTS
    low, high = binomci.difference(x[:, None], SIZE, x, SIZE, method=method)
    masses, rows = binom.pmf(x, SIZE, p[:, None]), []
    for p2, second in zip(p, masses, strict=True):
        d = (p - p2)[:, None, None]
        rows.append((((low <= d) & (d <= high)) @ second * masses).sum(axis=1))
    return np.array(rows)


if __name__ == "__main__":
    figure = Figure(figsize=(8.8, 4.2), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for ax, name in zip(panels, ("short-exact", "miettinen-nurminen"), strict=True):
        scale = TwoSlopeNorm(95, vmin=91, vmax=99)
        image = ax.imshow(100 * coverage(name), "RdBu", scale, origin="lower", extent=(0, 1, 0, 1))
        ax.set(title=f"{name}, {SIZE} and {SIZE}, 95%", xlabel="$p_1$")
    panels[0].set_ylabel("$p_2$")
    figure.colorbar(image, ax=panels, extend="both", label="Coverage in %; red is below the level")
    figure.savefig(Path(__file__).parent.parent / "docs" / "images" / "differences.png", dpi=100)
