"""Solving the batches of a query's threads together."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from binomci._concurrency._locks import Lock

# So many seconds is the longest wait for other threads. It is several times a batch of LCO.
_PATIENCE = 0.01
# A batch with fewer rows is likely to be a whole query, which others have no reason to join.
_FEW_ROWS = 256


@dataclass(eq=False)
class _Job:
    batch: Any
    found: Any = None
    is_over: threading.Event = field(default_factory=threading.Event)


class Gathering:
    """A function from a list of batches to their results, for threads that each have one batch.

    DuckDB gives each thread 2,048 rows. For so few, most of a solver's time goes to the number of
    numpy's calls, and threads that solve at once only fight for the interpreter. So the last of
    them to arrive solves for all. A row's result never depends on the other rows.
    """

    def __init__(self, solve: Callable[[list[Any]], list[Any]]) -> None:
        self._solve, self._lock, self._waiting = solve, Lock(), list[_Job]()
        # The threads that are in a call now, and as many as have lately been seen together.
        self._present = self._expected = 0

    def __call__(self, batch: Any, rows: int) -> Any:
        """The result for a batch of so many rows."""
        if rows < _FEW_ROWS:
            return self._solve([batch])[0]
        job = _Job(batch)
        try:
            self._solve_together(self._jobs_to_solve(job))
            job.is_over.wait()
            return self._solve([batch])[0] if job.found is None else job.found
        finally:
            with self._lock:
                self._present -= 1

    def _jobs_to_solve(self, job: _Job) -> list[_Job]:
        """All that are waiting, or none if another thread takes them."""
        with self._lock:
            self._waiting.append(job)
            self._present += 1
            self._expected = max(self._expected, self._present)
            is_last = len(self._waiting) >= self._expected
        if not is_last:
            job.is_over.wait(_PATIENCE)
        with self._lock:
            if job not in self._waiting:
                return []
            if not is_last:
                self._expected = self._present
            jobs, self._waiting = self._waiting, []
        return jobs

    def _solve_together(self, jobs: list[_Job]) -> None:
        """After an error each thread solves alone, so that it reaches only the query it is in."""
        try:
            with suppress(Exception):
                if len(jobs) > 1:
                    found = self._solve([job.batch for job in jobs])
                    for job, own in zip(jobs, found, strict=True):
                        job.found = own
        finally:
            for job in jobs:
                job.is_over.set()
