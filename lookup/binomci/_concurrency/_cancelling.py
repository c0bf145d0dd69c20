"""Stopping the threads that share an array, once their caller has been interrupted.

Python delivers Ctrl-C to the main thread only, and cannot stop another thread. So a solver whose
block of rows can take seconds calls `stop_if_cancelled` between its steps.
"""

from contextvars import ContextVar
from threading import Event

# In a thread that works for `for_each`, the event that is set when its results are not wanted.
cancellation: ContextVar[Event | None] = ContextVar("cancellation", default=None)


class _Cancelled(Exception):
    """Ends the work of a thread. Nothing reads that thread's result, so no user sees this."""


def stop_if_cancelled() -> None:
    """Raise an exception if this thread's results are no longer wanted."""
    if (event := cancellation.get()) and event.is_set():
        raise _Cancelled
