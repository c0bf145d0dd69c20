"""Timing binomci beside a peer, for scripts/benchmark.py."""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

Work: TypeAlias = Callable[[], object]
Rows: TypeAlias = Iterator[tuple[str, ...]]

HEADER = "Work", "binomci", "Peer", "Its time", "Times faster"
RNG = np.random.default_rng(0)


def counts(size: int, least: float, greatest: float, spread: str = "even") -> tuple[Any, Any]:
    """Random x and n."""
    if spread == "even":
        n = RNG.integers(int(least), int(greatest), size, endpoint=True)
    else:
        n = np.exp(RNG.uniform(np.log(least), np.log(greatest), size)).astype(int) + 1
    if spread == "binomial":
        return RNG.binomial(n, np.exp(RNG.uniform(np.log(0.001), np.log(0.5), size))), n
    return RNG.integers(0, n, endpoint=True), n


def seconds(work: Work) -> float:
    """The wall time of one run."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def duration(value: float) -> str:
    """Seconds in a fitting unit."""
    scale, unit = (1, "s") if value >= 1 else (1e3, "ms") if value >= 1e-3 else (1e6, "µs")
    return f"{value * scale:.3g} {unit}"


def race(
    label: str,
    ours: Work,
    peer: str,
    theirs: Work,
    calls: tuple[float, float] = (1, 1),
    runs: int = 5,
) -> tuple[str, ...]:
    """One row of the table of speed."""
    times = np.array([(seconds(ours), seconds(theirs)) for _ in range(runs)]) / calls
    own, other = np.median(times, axis=0)
    least, middle, greatest = (
        f"{ratio:.{2 * int(ratio < 10)}f}"
        for ratio in np.quantile(times[:, 1] / times[:, 0], (0, 0.5, 1))
    )
    return label, duration(own), peer, duration(other), f"**{middle}** ({least} to {greatest})"


def one_by_one(call: Callable[[int, int], object], size: int, *sizes: Any) -> Work:
    """Scalar calls on counts that are new in each of five runs, so that no cache answers."""
    runs = [list(zip(*(v.tolist() for v in counts(size, *sizes)), strict=True)) for _ in range(5)]

    def work() -> None:
        for x, n in runs.pop():
            call(x, n)

    return work
