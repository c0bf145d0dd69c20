"""Solving pieces on a Dask cluster.

Workers send their files back, so they need no access to the folder. Every call to the scheduler
has a time limit, because a frozen scheduler keeps its connections open and never answers.
"""

import logging
import queue
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from itertools import islice
from pathlib import Path
from threading import Thread
from typing import Any

from distributed import Client, KilledWorker

from binomci._storage._paths import Piece
from binomci_generator._generate._folder import write_piece
from binomci_generator._generate._workers import Done, GenerationError, solve_remotely, versions

# Seconds. Dask cannot wait for an infinite time.
_LONGEST_FETCH = 10**6

_log = logging.getLogger("binomci")


def solve_on_cluster(
    pieces: list[Piece], folder: Path, done: Done, address: str, timeout: float
) -> None:
    """Solve on the workers of a scheduler, giving up after `timeout` seconds without a result."""
    client = _connect(address, min(timeout, 30))
    try:
        own = versions()
        known = set(own.items())
        for piece, content, used in _solved(client, iter(pieces), timeout):
            for name, version in sorted(used.items() - known):
                _log.warning(
                    "A worker has %s %s, and this process %s. Its files are valid, but their "
                    "bytes may differ from those of another run.",
                    *(name, version, own[name]),
                )
            known |= used.items()
            done(write_piece(folder, piece, content))
    finally:
        with suppress(Exception):
            client.close(timeout=1)


def _connect(address: str, seconds: float) -> Any:
    """Dask's own limit ends before its handshake, so the attempt must be one that can be left."""
    client: Future[Any] = Future()

    def attempt() -> None:
        try:
            client.set_result(Client(address, timeout=seconds, set_as_default=False))
        except Exception as error:
            client.set_exception(error)

    Thread(target=attempt, daemon=True).start()
    try:
        return client.result(seconds + 1)
    except (OSError, ValueError) as error:
        raise GenerationError(
            f"no Dask scheduler answers at {address!r} ({str(error) or 'it is silent'}); "
            "give its address, such as tcp://10.0.0.5:8786"
        ) from None


def _solved(
    client: Any, waiting: Iterator[Piece], timeout: float
) -> Iterator[tuple[Piece, bytes, dict[str, str]]]:
    running: dict[Any, Piece] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    deadline, staffed = time.monotonic() + timeout, True
    while True:
        if client.status != "running":
            raise GenerationError("the connection to the Dask scheduler was lost; restart it")
        cores = _cores(client)
        # However slow the disk is, no more than this many files pile up in the cluster's memory.
        for piece in islice(waiting, max(max(64, 4 * (cores or 0)) - len(running), 0)):
            running[future := client.submit(solve_remotely, piece, pure=False)] = piece
            future.add_done_callback(finished.put)
        if not running:
            return
        if staffed and cores == 0:
            _log.info("Waiting for workers, up to the --timeout of %g s.", timeout)
        staffed = cores != 0
        try:
            future = finished.get(timeout=0.5)
            piece = running.pop(future)
            content, used = _result(future, piece, timeout)
            yield piece, content, used
            deadline = time.monotonic() + timeout
        except (queue.Empty, TimeoutError) as error:
            if isinstance(error, TimeoutError) or time.monotonic() > deadline:
                raise GenerationError(
                    f"no piece was finished in {timeout:g} s; check that the scheduler answers "
                    "and has workers, or raise --timeout"
                ) from None


def _cores(client: Any) -> int | None:
    """None if the scheduler does not say."""
    with suppress(Exception):
        return int(sum(client.sync(client.nthreads, callback_timeout=1).values()))
    return None


def _result(future: Any, piece: Piece, timeout: float) -> Any:
    try:
        return future.result(min(timeout, _LONGEST_FETCH))
    except (GenerationError, TimeoutError):
        raise
    except KilledWorker:
        raise GenerationError(
            f"{piece.path} keeps killing its worker; give workers more memory"
        ) from None
    except Exception as error:
        if "deserialization of the task graph" in str(error):
            raise GenerationError(
                "the Dask scheduler cannot load the tasks; install this binomci where the "
                "scheduler runs, as on the workers"
            ) from None
        raise GenerationError(
            f"Dask gave up on {piece.path} ({type(error).__name__}: {error}); "
            "check that the scheduler is up, and that it and its workers have this binomci"
        ) from None
    finally:
        future.release()
