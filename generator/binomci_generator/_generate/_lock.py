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
            others = (file for file in path.glob(rivals) if file != own)
            if (held := next(filter(_in_use, others), None)) is None:
                yield
                return
        if time.monotonic() > deadline:
            raise ValueError(
                f"another generate is writing to {path}; wait until it ends, or if you are sure "
                f"that none is running, delete its lock file {held}"
            )
        # Two runs that start together see each other, and must not try again together.
        time.sleep(random.SystemRandom().uniform(0.02, 0.2))


@contextmanager
def _locked(file: Path, seconds: float = _PATIENCE) -> Iterator[bool]:
    """Whether nobody else holds the file. If so it is held, and deleted afterwards."""
    # Any user may try it, and so learn that its run has been killed.
    lock = FileLock(file, timeout=seconds, mode=0o666, fallback_to_soft=False)
    try:
        lock.acquire()
    except (Timeout, PermissionError):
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
