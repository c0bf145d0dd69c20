"""Progress and messages for the terminal."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import typer


def note(message: str) -> None:
    """Print a message to standard error."""
    print(message, file=sys.stderr, flush=True)


def in_words(error: BaseException) -> str:
    """An error without its class and its number."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) or type(error).__name__


@contextmanager
def progress_bar(
    label: str, terminal_only: bool = False, unit: str = "rows"
) -> Iterator[Callable[[int, int], None]]:
    """A callback for (done, total) rows. A log file gets a line for each tenth instead of a bar."""
    with ExitStack() as stack:
        bar: Any = None
        shown = -1

        def advance(done: int, total: int) -> None:
            nonlocal bar, shown
            if sys.stderr.isatty():
                bar = bar or stack.enter_context(
                    typer.progressbar(length=total, label=label, file=sys.stderr)
                )
                bar.update(done - bar.pos)
                if done == total:
                    stack.close()  # what is printed next starts its own line
            elif not terminal_only and (tenths := 10 * done // total) > shown:
                shown = tenths
                note(f"{label} [{'#' * tenths:-<10}] {100 * done // total:3}% of {total:,} {unit}")

        yield advance


@contextmanager
def working(label: str) -> Iterator[Callable[[int, int], None]]:
    """On a terminal, count the seconds of a long wait. The callback adds (done, total) steps."""
    finished, steps = threading.Event(), ""

    def advance(done: int, total: int) -> None:
        nonlocal steps
        steps = f", {done} of {total} done"

    def tick() -> None:
        start, line = time.monotonic(), ""
        while not finished.wait(1):
            line = f"{label}: {time.monotonic() - start:.0f} s{steps}"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)

    clock = threading.Thread(target=tick, daemon=True)
    with ExitStack() as stack:
        if sys.stderr.isatty():
            clock.start()
            stack.callback(clock.join)
            stack.callback(finished.set)
        yield advance
