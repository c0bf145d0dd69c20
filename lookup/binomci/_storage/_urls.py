"""Refusing a URL where a path is wanted. As a path, s3://bucket is a folder named "s3:"."""

import errno
import os
import re
from pathlib import Path

# One letter would be a drive. pathlib has already made one slash of two.
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.:-]+:[/\\]")
_COPY_FIRST = "it is a URL, and binomci reads local paths only; copy it here, and give that path"


def _is_url(path: str | os.PathLike[str]) -> bool:
    """Whether a path starts as a URL does."""
    return bool(_SCHEME.match(os.fspath(path)))


def path_to_read(path: str | os.PathLike[str]) -> Path:
    """A local path. One that looks like a URL is taken if it exists."""
    if _is_url(path) and not Path(path).exists():
        raise FileNotFoundError(errno.ENOENT, _COPY_FIRST, _as_written(path))
    return Path(path)


def path_to_write(path: str | os.PathLike[str]) -> Path:
    """A local path."""
    if _is_url(path):
        raise ValueError(
            f"{_as_written(path)} is a URL, and binomci writes to local paths only; write locally, "
            "and copy the result there"
        )
    return Path(path)


def _as_written(path: str | os.PathLike[str]) -> str:
    return re.sub(r":[/\\](?!/)", "://", os.fspath(path), count=1)
