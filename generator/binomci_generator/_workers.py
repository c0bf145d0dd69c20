"""Solving pieces in joblib's workers."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

from joblib import Parallel, cpu_count, delayed, parallel_config

from binomci._counts import whole_number
from binomci._live import solve_procedures
from binomci._manifest import Entry
from binomci._registry import find_method
from binomci_generator._folder import write_piece
from binomci_generator._plan import Piece

# Told of each file that has been written.
Done: TypeAlias = Callable[[Entry], None]

_ATTEMPTS = 3

_log = logging.getLogger("binomci")


class GenerationError(RuntimeError):
    """A run of `generate` could not finish. Its files are kept, and the same call resumes."""


def solve(piece: Piece) -> tuple[Piece, bytes]:
    """A piece and the content of its file."""
    try:
        from binomci_generator._arrow import encode

        method = find_method(piece.method)
        if method.revision != piece.revision:
            raise ValueError(f"the worker has revision {method.revision}; install the same binomci")
        return piece, encode(piece, *solve_procedures(method, *piece[1:4]))
    except Exception as error:
        raise GenerationError(f"solving {piece.path} failed: {error!r}") from error


def _solve_and_write(folder: Path, piece: Piece) -> Entry:
    # The parent would wait for ever on a worker that was killed halfway through a long reply.
    return write_piece(folder, *solve(piece))


def worker_count(jobs: int | None) -> int:
    """The number of processes; None and -1 mean one for each core."""
    return int(cpu_count()) if jobs in (None, -1) else whole_number("jobs", jobs, least=1)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it ends, even by SIGKILL."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_results(jobs: int, tasks: list[Any], ordered: bool = False) -> Iterator[Any]:
    """The results of joblib tasks on local cores, as they arrive."""
    config = parallel_config("loky", initializer=_follow, initargs=(os.getpid(),))
    with config, warnings.catch_warnings():
        # joblib remarks on results that an error has left unused.
        warnings.filterwarnings("ignore", module="joblib.parallel")
        order = "generator" if ordered else "generator_unordered"
        with closing(Parallel(jobs, batch_size=1, return_as=order)(tasks)) as results:
            yield results


def solve_locally(pieces: list[Piece], folder: Path, done: Done, jobs: int) -> None:
    """Solve on local cores, replacing workers that die."""
    left, deaths = {piece.path: piece for piece in pieces}, 0
    jobs = min(jobs, len(left))
    while left:
        tasks = [delayed(_solve_and_write)(folder.absolute(), piece) for piece in left.values()]
        try:
            with local_results(jobs, tasks) as entries:
                for entry in entries:
                    done(entry)
                    del left[entry.path]
                    deaths = 0
        except BrokenProcessPool:
            deaths += 1
            if deaths == _ATTEMPTS:
                raise GenerationError(
                    f"a worker died {deaths} times in a row, at {' or '.join([*left][:jobs])}; "
                    "if memory ran out, lower --jobs"
                ) from None
            _log.warning("A worker died; starting new ones.")
