"""Solving pieces on a Dask cluster, through joblib's Dask backend.

Workers send their files back, so they need no access to the folder.
"""

import logging
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from distributed import Client
from joblib import Parallel, delayed, parallel_config
from joblib._dask import DaskDistributedBackend

from binomci._storage import Piece
from binomci_generator._generate._folder import write_piece
from binomci_generator._generate._workers import Done, GenerationError, solve

_log = logging.getLogger("binomci")


class _Backend(DaskDistributedBackend):  # type: ignore[misc]
    def effective_n_jobs(self, n_jobs: int) -> int:
        # With one core in the cluster joblib would solve here instead, and with none it would
        # give up. A whole wave is submitted at once, so the number has no other effect.
        return 2


class _Task:
    """A piece to solve. Dask names the task after it."""

    def __init__(self, piece: Piece) -> None:
        self.piece, self.__name__ = piece, piece.path

    def __call__(self) -> tuple[Piece, bytes]:
        return solve(self.piece)


def solve_on_cluster(
    pieces: list[Piece], folder: Path, done: Done, address: str, timeout: float
) -> None:
    """Solve on the workers of a scheduler, giving up after `timeout` seconds without a result."""
    try:
        client = Client(address, timeout=min(timeout, 30), set_as_default=False)
    except (OSError, ValueError) as error:
        raise GenerationError(
            f"no Dask scheduler answers at {address!r} ({error}); "
            "give its address, such as tcp://10.0.0.5:8786"
        ) from None
    try:
        left = list(pieces)
        while left:
            # Asked for each wave, so that workers that were queued at first get their share.
            cores = _cores(client)
            # However slow the disk is, no more than one wave of files piles up in memory.
            size = max(64, 4 * cores)
            wave, left = left[:size], left[size:]
            for piece, content in _solved(client, wave, timeout):
                done(write_piece(folder, piece, content))
    finally:
        with suppress(Exception):
            client.close(timeout=5)


def _solved(client: Any, wave: list[Piece], timeout: float) -> Iterator[tuple[Piece, bytes]]:
    """Run joblib in a thread and watch the cluster from this one.

    joblib never learns that Dask has given up on a task or has lost its scheduler.
    """
    arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def run() -> None:
        try:
            with parallel_config(_Backend(client=client)):
                parallel = Parallel(
                    batch_size=1, pre_dispatch="all", return_as="generator_unordered"
                )
                for result in parallel(delayed(_Task(piece))() for piece in wave):
                    arrivals.put(result)
            arrivals.put(None)
        except BaseException as error:
            arrivals.put(error)

    threading.Thread(target=run, daemon=True).start()
    deadline, staffed = time.monotonic() + timeout, True
    while True:
        try:
            arrival = arrivals.get(timeout=0.5)
        except queue.Empty:
            _check(client, wave)
            was_staffed, staffed = staffed, _cores(client) > 0
            if was_staffed and not staffed:
                _log.info("Waiting for workers, up to the --timeout of %g s.", timeout)
            if time.monotonic() > deadline:
                raise GenerationError(
                    f"no piece was finished in {timeout:g} s; check that the cluster has workers, "
                    "or raise --timeout"
                ) from None
            continue
        if arrival is None:
            return
        if isinstance(arrival, GenerationError):
            raise arrival
        if isinstance(arrival, BaseException):
            _check(client, wave)
            raise GenerationError(f"the cluster failed with {arrival!r}") from arrival
        yield arrival
        deadline = time.monotonic() + timeout


def _cores(client: Any) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except Exception:  # a lost scheduler, in one of many forms; `_check` reports it
        return 0


def _check(client: Any, wave: list[Piece]) -> None:
    if client.status != "running":
        raise GenerationError("the connection to the Dask scheduler was lost; restart it")
    for key, state in list(client.futures.items()):
        if state.status in ("error", "cancelled"):
            name = next((piece.path for piece in wave if piece.path in key), "a piece")
            cause = type(state.exception).__name__
            if cause == "KilledWorker":
                raise GenerationError(f"{name} keeps killing its worker; give workers more memory")
            raise GenerationError(
                f"Dask gave up on {name} ({cause}: {state.exception}); "
                "check that the scheduler is up and that its workers have this binomci"
            )
