"""Locks, caches and late imports that survive a fork, as under a pre-forking web server."""

import os
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import lru_cache, wraps
from importlib import import_module
from typing import TypeVar

_Result = TypeVar("_Result")

# A fork waits so many seconds for a lock. The child can do without what its holder was doing.
_PATIENCE = 2.0
# It cannot do without an import, whose half-made modules stay locked for good. This limit only
# ends a deadlock, in which that import waits for the thread that forks.
_IMPORT_PATIENCE = 600.0


class Lock:
    """A re-entrant lock that is free in a forked child, where its holder no longer exists."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        _all.add(weakref.ref(self, _all.discard))

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()


_all: set[weakref.ref[Lock]] = set()
_forking = threading.local()
# The threads that are importing. They do not exclude each other, which could deadlock with
# Python's own lock on each module.
_importers: list[int] = []
_changed = threading.Condition()
# A lock for each call of a `solved_once` function that is under way. No fork waits for these.
_solving: dict[Hashable, AbstractContextManager[bool]] = {}


def solved_once(solve: Callable[..., _Result], kept: int) -> Callable[..., _Result]:
    """A function that keeps its last results, and makes threads that want the same one wait."""
    cached = lru_cache(maxsize=kept)(solve)

    @wraps(solve)
    def once(*arguments: Hashable) -> _Result:
        key = solve, arguments
        with _solving.setdefault(key, threading.RLock()):
            try:
                return cached(*arguments)
            finally:
                _solving.pop(key, None)

    return once


@contextmanager
def importing() -> Iterator[None]:
    """Make any fork wait for the imports in the block."""
    with _changed:
        _importers.append(threading.get_ident())
    try:
        yield
    finally:
        with _changed:
            _importers.remove(threading.get_ident())
            _changed.notify_all()


def _living() -> list[Lock]:
    return [lock for reference in _all.copy() if (lock := reference())]


def _before() -> None:
    _forking.held = [lock for lock in _living() if lock._lock.acquire(timeout=_PATIENCE)]
    _changed.acquire()
    _changed.wait_for(lambda: set(_importers) <= {threading.get_ident()}, _IMPORT_PATIENCE)


def _in_parent() -> None:
    _changed.release()
    for lock in vars(_forking).pop("held", ()):
        lock._lock.release()


def _in_child() -> None:
    global _changed
    _changed = threading.Condition()
    _solving.clear()
    _importers[:] = [thread for thread in _importers if thread == threading.get_ident()]
    held = vars(_forking).pop("held", ())
    for lock in _living():
        if lock in held:
            lock._lock.release()
        else:
            lock._lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    # These two take a lock before a fork, and SciPy's import needs them. The hook that was
    # registered last runs first, so with theirs in place a fork waits here while it holds neither.
    import_module("logging")
    with suppress(RuntimeError):  # it cannot be loaded once Python is shutting down
        import_module("concurrent.futures.thread")
    os.register_at_fork(before=_before, after_in_parent=_in_parent, after_in_child=_in_child)
