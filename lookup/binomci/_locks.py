"""Locks and late imports that survive a fork, as under a pre-forking web server."""

import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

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
    _importers[:] = [thread for thread in _importers if thread == threading.get_ident()]
    held = vars(_forking).pop("held", ())
    for lock in _living():
        if lock in held:
            lock._lock.release()
        else:
            lock._lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before, after_in_parent=_in_parent, after_in_child=_in_child)
