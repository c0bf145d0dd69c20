"""Writing a file so that it appears whole or not at all."""

import gzip
import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, BinaryIO

from binomci_generator._system._signals import raise_if_interrupted

_UNFINISHED = re.compile(r"\.(?P<name>.+)\.[0-9a-f]{12}\.tmp")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` if the block ends without an error."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} exists and is not a regular file; choose another name")
    target = path.resolve()
    temporary = target.with_name(f".{target.name[:200]}.{os.urandom(6).hex()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, temporary)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        raise_if_interrupted()
        when_closed(lambda: temporary.replace(target))
    except OSError as error:
        if error.errno and error.filename in (None, str(temporary)):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        if temporary.exists():
            temporary.unlink()


def when_closed(change: Callable[[], object]) -> None:
    """Replace or delete a file, which Windows refuses for as long as a reader has it open."""
    for pause in (0.01, 0.03, 0.1, 0.3, 1, 3):
        with suppress(PermissionError):
            change()
            return
        time.sleep(pause)
    change()


def write_file(path: Path, content: bytes) -> None:
    """Replace a file's content in one step."""
    with replacing(path) as stream:
        stream.write(content)


def intended_name(name: str) -> str | None:
    """If this is a temporary file that a killed writer left, the name it was to get."""
    match = _UNFINISHED.fullmatch(name)
    return match["name"] if match else None


def gzipped(stream: IO[bytes]) -> Any:
    """A stream that compresses. With no name and no time in it, its bytes can be reproduced."""
    return gzip.GzipFile("", "wb", compresslevel=4, fileobj=stream, mtime=0)
