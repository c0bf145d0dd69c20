"""Locks that survive a fork, as under a pre-forking web server."""

import os
import threading
import weakref

# A fork waits so long for another thread's work, which may be halfway through an import.
_PATIENCE = 2.0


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


def _living() -> list[Lock]:
    return [lock for reference in _all.copy() if (lock := reference())]


def _before() -> None:
    _forking.held = [lock for lock in _living() if lock._lock.acquire(timeout=_PATIENCE)]


def _in_parent() -> None:
    for lock in vars(_forking).pop("held", ()):
        lock._lock.release()


def _in_child() -> None:
    held = vars(_forking).pop("held", ())
    for lock in _living():
        if lock in held:
            lock._lock.release()
        else:
            lock._lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before, after_in_parent=_in_parent, after_in_child=_in_child)
