"""Solving pieces in joblib's workers."""

import logging
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

from joblib import delayed

from binomci._compatibility._public_names import name_publicly
from binomci._methods._registry import find_method
from binomci._routing._live import solve_procedures
from binomci._storage._manifest import Entry
from binomci._storage._paths import Piece
from binomci_generator._generate._folder import Folder, write_piece
from binomci_generator._system._processes import local_results

# Told of each file that has been written.
Done: TypeAlias = Callable[[Entry], None]

_ATTEMPTS = 3

_log = logging.getLogger("binomci")


class GenerationError(RuntimeError):
    """A run of `generate` could not finish. Its files are kept, and the same call resumes."""


name_publicly("binomci_generator", GenerationError)


def solve(piece: Piece) -> bytes:
    """The content of a piece's file."""
    try:
        from binomci_generator._generate._writer import encode

        method = find_method(piece.method, piece.kind)
        if method.revision != piece.revision:
            raise ValueError(f"the worker has revision {method.revision}; install the same binomci")
        return encode(piece, *solve_procedures(method, piece.alpha, piece.n_min, piece.n_max))
    except Exception as error:
        raise GenerationError(f"solving {piece.path} failed: {error!r}") from error


def versions() -> dict[str, str]:
    """The releases that the bytes of a file depend on."""
    return {
        name: import_module(name).__version__ for name in ("binomci", "numpy", "pyarrow", "scipy")
    }


def solve_remotely(piece: Piece) -> tuple[bytes, dict[str, str]]:
    """The content of a piece's file, and the releases that made it."""
    return solve(piece), versions()


def _solve_and_write(folder: Path, piece: Piece) -> Entry:
    # The parent would wait for ever on a worker that was killed halfway through a long reply.
    return write_piece(folder, piece, solve(piece))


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
            # A file can be finished although the news of it went down with the pool.
            for entry in filter(None, map(Folder(folder).sound_entry, [*left.values()])):
                done(entry)
                del left[entry.path]
                deaths = 0
            if deaths == _ATTEMPTS:
                raise GenerationError(
                    f"a worker died {deaths} times in a row, at {' or '.join([*left][:jobs])}; "
                    "if memory ran out, lower --jobs"
                ) from None
            _log.warning("A worker died; starting new ones.")
