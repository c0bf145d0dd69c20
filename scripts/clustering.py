"""Print the coverage of 95% intervals when the runs of one task are correlated.

Usage: python scripts/clustering.py [SAMPLES]
Each task's chance of passing is drawn from the beta distribution with mean p that gives two of
its runs the stated correlation.
"""

import sys

import numpy as np

import binomci

RUNS = 8
DESIGNS = [
    (tasks, p, rho)
    for tasks, p in ((10, 0.5), (30, 0.5), (30, 0.9), (100, 0.97))
    for rho in (0.1, 0.5)
]


def coverages(tasks: int, p: float, correlation: float, samples: int) -> tuple[float, float]:
    """How often the plain interval holds p, and how often the one with clusters does."""
    rng, size = np.random.default_rng(0), 1 / correlation - 1
    clusters, held = np.repeat(np.arange(tasks), RUNS), np.zeros(2)
    for _ in range(samples):
        passed = rng.random(clusters.size) < rng.beta(p * size, (1 - p) * size, tasks)[clusters]
        both = (binomci.interval_from_outcomes(passed, clusters=c) for c in (None, clusters))
        held += [low <= p <= high for low, high in both]
    return held[0] / samples, held[1] / samples


if __name__ == "__main__":
    print("| Tasks | p | Correlation | Plain | With `clusters=` |\n|---|---|---|---|---|")
    for design in DESIGNS:
        shares = coverages(*design, int(sys.argv[1]) if sys.argv[1:] else 10_000)
        print("|", " | ".join([*map(str, design), *(f"{share:.1%}" for share in shares)]), "|")
