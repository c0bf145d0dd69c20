"""Print the worst relative error of each exact method, by range of n, as a Markdown table.

Usage: python scripts/accuracy.py [CASES]
The exit status is 1 if an error is above 1e-11 for n <= 1000, or above 1e-10 beyond.
"""

import random
import sys
from functools import partial
from typing import Any

from joblib import Parallel, delayed

import binomci
import direct_summation as exact

RANGES = ((1, 100), (101, 1000), (1001, 10**6), (10**6 + 1, 10**9), (10**9 + 1, 10**15))
ALPHAS = (0.5, 0.3173, 0.1, 0.05, 0.01, 1e-4, 1e-8, 1e-12)
PROCEDURE_SIZES = (37, 300, 1201)  # one in each range that a whole procedure can afford


def relative_error(value: float, truth: Any) -> float:
    """Infinite if a limit that should be 0 is not."""
    return float(abs(value / truth - 1)) if truth else (0.0 if value == 0 else float("inf"))


def error_of_row(method: str, x: int, n: int, alpha: float) -> float:
    """The errors of L(x) and of its mirror image U(n - x), from arrays and from scalars."""
    truth = exact.LOWER_LIMITS[method](x, n, exact.mp.mpf(alpha))
    interval: Any = partial(binomci.interval, n=n, alpha=alpha, method=method)
    pairs = [
        *((low, truth) for low in (interval(x).low, interval([x]).low[0])),
        *((high, 1 - truth) for high in (interval(n - x).high, interval([n - x]).high[0])),
    ]
    return max(relative_error(*pair) for pair in pairs)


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
    print(
        "| Method |", " | ".join(f"n ≤ 10^{len(str(greatest)) - 1}" for _, greatest in RANGES), "|"
    )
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
            elif greatest > binomci.methods()[method].max_n:
                jobs = []
            else:
                # These references integrate, or nest one root search in another.
                costly = method in ("zielinski", "jeffreys") or greatest > 10**9
                rows = cases(least, greatest, count // (8 if costly else 1))
                jobs = [delayed(error_of_row)(method, *row) for row in rows]
            errors = Parallel(n_jobs=-1)(jobs)
            cells.append(f"{max(errors):.0e}" if errors else "")
            within &= max(errors, default=0) <= (1e-11 if greatest <= 1000 else 1e-10)
        print(f"| {method} |", " | ".join(cells), "|", flush=True)
    return within


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 200))
