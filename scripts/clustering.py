"""Print the coverage of 95% intervals when the runs of one task are correlated.

Usage: python scripts/clustering.py [SAMPLES]
Each task's chance of passing is drawn from the beta distribution with mean p that gives two of
its runs the stated correlation.
"""

import sys
from typing import Any

import numpy as np

import binomci

RUNS = 8
DESIGNS = [
    (tasks, p, rho)
    for tasks, p in ((10, 0.5), (10, 0.9), (30, 0.5), (30, 0.9), (30, 0.97), (100, 0.97))
    for rho in (0.1, 0.5)
]


def measured(tasks: int, p: float, correlation: float, samples: int) -> list[float]:
    """How often each interval holds p, and the mean length of Gaffke's over Korn and Graubard's."""
    rng, size = np.random.default_rng(0), 1 / correlation - 1
    clusters, held, lengths = np.repeat(np.arange(tasks), RUNS), np.zeros(3), np.zeros(3)
    ways: tuple[dict[str, Any], ...] = (
        {},
        {"clusters": clusters},
        {"clusters": clusters, "method": "gaffke"},
    )
    for _ in range(samples):
        passed = rng.random(clusters.size) < rng.beta(p * size, (1 - p) * size, tasks)[clusters]
        low, high = np.transpose([binomci.interval_from_outcomes(passed, **way) for way in ways])
        held, lengths = held + ((low <= p) & (p <= high)), lengths + high - low
    return [*(held / samples), lengths[2] / lengths[1]]


if __name__ == "__main__":
    print("| Tasks | p | Correlation | Plain | Korn and Graubard | Gaffke | Gaffke's length |")
    print("|---" * 7 + "|")
    for design in DESIGNS:
        *shares, ratio = measured(*design, int(sys.argv[1]) if sys.argv[1:] else 4000)
        figures = [*(f"{share:.1%}" for share in shares), f"{ratio:.2f}"]
        print("|", " | ".join([*map(str, design), *figures]), "|", flush=True)
