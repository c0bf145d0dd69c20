"""The manifest of a folder of tables."""

import errno
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from binomci._concurrency._locks import importing
from binomci._errors._classes import DamagedTableError, FormatVersionError
from binomci._kinds._catalogue import LAYOUTS

FORMAT = "binomci-tables"
# The newest version. One proportion is still written in version 1.
FORMAT_VERSION = 2
MANIFEST = "manifest.json"


class Entry(NamedTuple):
    """One Parquet file: every outcome of a range of n, for one method and alpha."""

    path: str
    method: str
    alpha: float
    n_min: int
    n_max: int
    revision: int
    rows: int
    sha256: str
    kind: str = "proportion"
    """The manifest states it once, for all its files."""


def shipped_folder(kind: str = "proportion") -> Path:
    """Where the tables of a kind that ship with the package are."""
    with importing():
        import binomci_tables

    return Path(binomci_tables.__file__).parent / (kind if LAYOUTS[kind].version > 1 else "")


def shipped_folders(kind: str) -> list[Path]:
    """That folder, or none if no table of the kind ships."""
    return [shipped_folder(kind)] if LAYOUTS[kind].ships else []


def read_file(path: Path) -> bytes:
    """A file's content, also if its path leads into the ZIP archive of a zipped install."""
    try:
        return path.read_bytes()
    except (NotADirectoryError, FileNotFoundError):
        with importing():
            from zipimport import zipimporter

        with suppress(ImportError, OSError):
            return zipimporter(str(path.parent)).get_data(str(path))
        raise


def unreadable(path: Path, error: OSError) -> Exception:
    """The error for a file that cannot be read. A lack of memory or handles is not its fault."""
    if error.errno in (errno.ENOMEM, errno.EMFILE, errno.ENFILE):
        return error
    return DamagedTableError(f"{path} cannot be read ({error.strerror})")


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    """Sorted by method, alpha and n."""
    return sorted(entries, key=lambda e: (e.method, e.alpha, e.n_min, e.n_max, e.revision))


def encode_manifest(entries: Iterable[Entry]) -> bytes:
    """The manifest's bytes, which depend on nothing but the files."""
    files = [entry._asdict() for entry in in_order(entries)]
    (kind,) = {file.pop("kind") for file in files} or {"proportion"}
    version = LAYOUTS[kind].version
    document: dict[str, Any] = {"format": FORMAT, "format_version": version}
    document |= {"kind": kind, "files": files} if version > 1 else {"files": files}
    return (json.dumps(document, indent=1) + "\n").encode()


def read_manifest(folder: Path) -> list[Entry]:
    """The files that a folder's manifest lists."""
    path = folder / MANIFEST
    try:
        document = json.loads(read_file(path))
        version = document["format_version"]
        if type(version) is not int or version < 1:
            raise ValueError(f"format_version is {version!r}")
        kind = "proportion" if version == 1 else document.get("kind")
        if kind in LAYOUTS and LAYOUTS[kind].version == version:
            return [_entry({**fields, "kind": kind}) for fields in document["files"]]
    except OSError as error:
        raise unreadable(path, error) from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise DamagedTableError(f"{path} is not a valid manifest ({error!r})") from None
    raise FormatVersionError(
        f"{path} has format version {version} and the kind {kind!r}, which this binomci does not "
        "read; upgrade binomci to use these tables"
    )


def _entry(fields: dict[str, Any]) -> Entry:
    entry = Entry(*(fields[name] for name in Entry._fields))
    if tuple(map(type, entry)) != (str, str, float, int, int, int, int, str, str):
        raise ValueError(f"a field of {entry.path} has the wrong type")
    path = PurePosixPath(entry.path)
    if path.is_absolute() or ".." in path.parts or {"\\", ":", "\0"} & set(entry.path):
        raise ValueError(f"{entry.path} is outside the folder")
    rows = LAYOUTS[entry.kind].row_count(entry.n_min, entry.n_max)
    if not 1 <= entry.n_min <= entry.n_max or entry.rows != rows:
        raise ValueError(f"the row count of {entry.path} does not fit its range of n")
    return entry
