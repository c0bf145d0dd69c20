"""Keeping a second run out of a folder.

Each run locks a file of its own and then looks for the others', so shards can share the folder and
no file stays behind. A lock on the folder itself would hold on one node only under NFS and Lustre.
"""

import os
import random
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

# A run that has just been killed may hold its lock for a moment longer.
_PATIENCE = 2.0


@contextmanager
def reserved(path: Path, shared: bool) -> Iterator[None]:
    """Hold a folder, where the file system has locks: alone, or with other shards."""
    if not path.exists():
        path.mkdir(parents=True, exist_ok=True)
    own = path / f".lock-{'shard' if shared else 'whole'}-{os.urandom(6).hex()}.tmp"
    rivals, deadline = f".lock-{'whole' if shared else '*'}-*.tmp", time.monotonic() + _PATIENCE
    while True:
        with _locked(own):
            if not any(_in_use(file) for file in path.glob(rivals) if file != own):
                yield
                return
        if time.monotonic() > deadline:
            raise ValueError(f"another generate is writing to {path}; wait until it ends")
        # Two runs that start together see each other, and must not try again together.
        time.sleep(random.SystemRandom().uniform(0.02, 0.2))


@contextmanager
def _locked(file: Path, seconds: float = _PATIENCE) -> Iterator[bool]:
    """Whether nobody else holds the file. If so it is held, and deleted afterwards."""
    lock = FileLock(file, timeout=seconds)
    try:
        lock.acquire()
    except Timeout:
        yield False
        return
    except (OSError, NotImplementedError):
        pass  # the file system has no locks
    try:
        yield True
    finally:
        lock.release()
        with suppress(OSError):
            file.unlink()


def _in_use(file: Path) -> bool:
    with _locked(file, seconds=0) as free:
        return not free
