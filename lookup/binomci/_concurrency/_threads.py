"""Sharing the blocks of an array among threads. numpy and SciPy let them run side by side."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from numbers import Integral
from threading import Event
from typing import Any

from binomci._concurrency._cancelling import cancellation, stop_if_cancelled
from binomci._concurrency._locks import importing


def thread_count(workers: object) -> int:
    """The number of threads that `workers` asks for."""
    if type(workers) is int and workers >= 1:
        return workers
    remedy = "give a number of threads, or -1 for one on each core"
    if isinstance(workers, bool) or not isinstance(workers, Integral):
        raise TypeError(f"workers={workers!r} is not a whole number; {remedy}")
    if int(workers) >= 1:
        return int(workers)
    if workers != -1:
        raise ValueError(f"workers={workers} is below 1; {remedy}")
    try:
        return len(os.sched_getaffinity(0))
    except AttributeError:  # only Linux says which cores a process may use
        return os.cpu_count() or 1


def for_each(
    work: Callable[..., None],
    jobs: Sequence[Sequence[Any]],
    threads: int,
    context: Callable[[], AbstractContextManager[None]],
) -> None:
    """Call `work` with the arguments of each job. If several jobs fail, raise the first's error.

    Each thread enters its own `context`, since a thread does not inherit numpy's error state.
    """
    if threads == 1 or len(jobs) <= 1:
        with context():
            for arguments in jobs:
                work(*arguments)
        return
    with importing():
        from concurrent.futures import ThreadPoolExecutor

    cancelled = Event()

    def in_a_thread(arguments: Sequence[Any]) -> None:
        cancellation.set(cancelled)
        stop_if_cancelled()
        with context():
            work(*arguments)

    # The threads end with the call, so none is missing from a process that is forked later.
    with ThreadPoolExecutor(threads, thread_name_prefix="binomci") as pool:
        try:
            list(pool.map(in_a_thread, jobs))
        finally:
            cancelled.set()
