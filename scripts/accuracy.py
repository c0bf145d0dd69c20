"""Print the worst relative error of each exact method, by range of n, as a Markdown table.

Usage: python scripts/accuracy.py [CASES]
The exit status is 1 if an error is above 1e-11 for n <= 1000, or above 1e-10 beyond.
"""

import random
import sys
from typing import Any

from joblib import Parallel, delayed

import binomci
import direct_summation as exact

RANGES = ((1, 100), (101, 1000), (1001, 10**6), (10**6 + 1, 10**9))
ALPHAS = (0.5, 0.3173, 0.1, 0.05, 0.01, 1e-4, 1e-8, 1e-12)
PROCEDURE_SIZES = (37, 300, 1201)  # one in each range that a whole procedure can afford


def relative_error(value: float, truth: Any) -> float:
    """Infinite if a limit that should be 0 is not."""
    return float(abs(value / truth - 1)) if truth else (0.0 if value == 0 else float("inf"))


def error_of_row(method: str, x: int, n: int, alpha: float) -> float:
    """The errors of L(x) and of its mirror image U(n - x)."""
    truth = exact.LOWER_LIMITS[method](x, n, exact.mp.mpf(alpha))
    low, high = binomci.interval([x, n - x], n, alpha=alpha, method=method)
    return max(relative_error(low[0], truth), relative_error(high[1], 1 - truth))


def error_of_procedure(method: str, n: int, alpha: float) -> float:
    """The worst error of any limit."""
    found = binomci.procedure(n, alpha=alpha, method=method)
    truth = exact.PROCEDURES[method](n, exact.mp.mpf(alpha))
    rows = zip(found.low, found.high[::-1], truth, strict=True)
    return max(max(relative_error(a, t), relative_error(b, 1 - t)) for a, b, t in rows)


def cases(least: int, greatest: int, count: int) -> list[tuple[int, int, float]]:
    """Seeded cases, with n and the smaller count log-uniform, and a quarter at the largest n."""
    draw, found = random.Random(greatest), []
    for i in range(count):
        n = greatest if i % 4 == 0 else round(least * (greatest / least) ** draw.random())
        few = int((n / 2 + 1) ** draw.random())
        found.append((draw.choice((few, n + 1 - few)), n, draw.choice(ALPHAS)))
    return found


def main(count: int) -> bool:
    """Print the table, and say whether every error is within its bound."""
    print("| Method |", " | ".join(f"n ≤ {greatest:,}" for _, greatest in RANGES), "|")
    print("|---" * (len(RANGES) + 1) + "|")
    within = True
    for method in (*exact.LOWER_LIMITS, *exact.PROCEDURES):
        cells = []
        for index, (least, greatest) in enumerate(RANGES):
            if method in exact.PROCEDURES:
                sizes = PROCEDURE_SIZES[index : index + 1]
                jobs = [
                    delayed(error_of_procedure)(method, n, a) for n in sizes for a in ALPHAS[1::2]
                ]
            else:
                # Zieliński's reference nests one root search in another.
                rows = cases(least, greatest, count // (8 if method == "zielinski" else 1))
                jobs = [delayed(error_of_row)(method, *row) for row in rows]
            errors = Parallel(n_jobs=-1)(jobs)
            cells.append(f"{max(errors):.0e}" if errors else "")
            within &= max(errors, default=0) <= (1e-11 if greatest <= 1000 else 1e-10)
        print(f"| {method} |", " | ".join(cells), "|", flush=True)
    return within


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 200))
