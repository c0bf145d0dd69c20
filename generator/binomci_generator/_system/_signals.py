"""Ending a command cleanly on Ctrl-C, SIGTERM or SIGHUP.

Each of these raises KeyboardInterrupt, so that the command removes its temporary files. Python and
some libraries swallow an exception that is raised at the wrong moment, as during an import. So the
signal is also recorded, and raised again until the command has ended.

This module imports little, because no signal is handled until it is loaded.
"""

import _thread
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# The exit status that a shell gives a program which Ctrl-C has ended.
INTERRUPTED = 130
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_SECONDS_BETWEEN_REMINDERS = 0.1


class _Command:
    """What is known of the signals during one run of a command."""

    def __init__(self) -> None:
        self.is_running, self.is_interrupted = True, False
        self._thread, self._is_reminder = _thread.get_ident(), False
        self.reminding = _thread.allocate_lock()

    def handle(self, number: int, _: object) -> None:
        is_reminder, self._is_reminder = self._is_reminder, False
        if not (self.is_running or is_reminder):
            os._exit(INTERRUPTED)  # the command has cleaned up, and only Python is still ending
        if not self.is_interrupted:
            self.is_interrupted = True
            # joblib's own thread can fail if its workers are stopped just as they get their tasks.
            threading.excepthook = lambda _: None
            # A `threading.Thread` takes locks, which the interrupted code may be holding.
            _thread.start_new_thread(self._remind, (number,))
        # While an exception is being handled, a reminder could cut the cleaning up short.
        if self.is_running and not (is_reminder and sys.exception()):
            raise KeyboardInterrupt

    def _remind(self, number: int) -> None:
        while True:
            time.sleep(_SECONDS_BETWEEN_REMINDERS)
            with self.reminding:
                if not self.is_running:
                    return
                self._is_reminder = True
                if hasattr(signal, "pthread_kill"):  # which also ends a wait for input
                    signal.pthread_kill(self._thread, number)
                else:
                    _thread.interrupt_main(signal.Signals(number))


_command: _Command | None = None


@contextmanager
def ending_on_signals() -> Iterator[None]:
    """Run a command so that any of the signals ends it with status 130, and with no traceback."""
    global _command
    command = _command = _Command()
    # A signal that is ignored, as SIGHUP is under nohup, stays ignored.
    before = {stop: signal.getsignal(stop) for stop in _STOPS}
    usual = (signal.SIG_DFL, signal.default_int_handler)
    handled = [stop for stop in _STOPS if before[stop] in usual]
    try:
        for stop in handled:
            signal.signal(stop, command.handle)
        if sys.unraisablehook is sys.__unraisablehook__:
            sys.unraisablehook = _report_unless_interrupt
        yield
    finally:
        command.is_running = False
        with command.reminding:
            _command = None
        if command.is_interrupted:
            # This also replaces any error that a library has made of the KeyboardInterrupt.
            raise SystemExit(INTERRUPTED)
        for stop in handled:
            signal.signal(stop, before[stop])


def _report_unless_interrupt(unraisable: Any) -> None:
    if not issubclass(unraisable.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(unraisable)


def raise_if_interrupted() -> None:
    """Raise KeyboardInterrupt if the command has had a signal. Call this before output appears."""
    if _command and _command.is_interrupted:
        raise KeyboardInterrupt


@contextmanager
def starting_processes() -> Iterator[None]:
    """Put off the signals until the block ends, and start its processes with Ctrl-C blocked.

    A terminal sends Ctrl-C to every process, and one that is still starting prints a traceback. So
    does one whose parent is interrupted before it has sent the process its instructions.
    """
    received: list[int] = []
    before = {stop: handler for stop in _STOPS if callable(handler := signal.getsignal(stop))}
    try:
        for stop in before:
            signal.signal(stop, lambda number, _: received.append(number))
    except ValueError:  # this is not the main thread, so no handler will run in it
        before = {}
    can_block = hasattr(signal, "pthread_sigmask")
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ()) if can_block else set()
    try:
        if can_block:
            # Python unblocks the signal when it starts this helper, so that must happen first.
            from multiprocessing.resource_tracker import ensure_running

            with suppress(OSError):
                ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        if can_block:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for stop, handler in before.items():
            signal.signal(stop, handler)
        for number in received[:1]:
            signal.raise_signal(number)
