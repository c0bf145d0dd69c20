"""The manifest of a folder of tables."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from binomci._errors import DamagedTableError, FormatVersionError
from binomci._storage._rows import row_count

FORMAT = "binomci-tables"
FORMAT_VERSION = 1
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


def shipped_folder() -> Path:
    """Where the tables that ship with the package are."""
    import binomci_tables

    return Path(binomci_tables.__file__).parent


def read_file(path: Path) -> bytes:
    """A file's content, also if its path leads into the ZIP archive of a zipped install."""
    try:
        return path.read_bytes()
    except (NotADirectoryError, FileNotFoundError):
        from zipimport import zipimporter

        with suppress(ImportError, OSError):
            return zipimporter(str(path.parent)).get_data(str(path))
        raise


def in_order(entries: Iterable[Entry]) -> list[Entry]:
    """Sorted by method, alpha and n."""
    return sorted(entries, key=lambda e: (e.method, e.alpha, e.n_min, e.n_max, e.revision))


def encode_manifest(entries: Iterable[Entry]) -> bytes:
    """The manifest's bytes, which depend on nothing but the files."""
    files = [entry._asdict() for entry in in_order(entries)]
    document = {"format": FORMAT, "format_version": FORMAT_VERSION, "files": files}
    return (json.dumps(document, indent=1) + "\n").encode()


def read_manifest(folder: Path) -> list[Entry]:
    """The files that a folder's manifest lists."""
    path = folder / MANIFEST
    try:
        document = json.loads(read_file(path))
        version = document["format_version"]
        if type(version) is not int or version < 1:
            raise ValueError(f"format_version is {version!r}")
        if version == FORMAT_VERSION:
            return [_entry(fields) for fields in document["files"]]
    except OSError as error:
        raise DamagedTableError(f"{path} cannot be read ({error.strerror})") from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise DamagedTableError(f"{path} is not a valid manifest ({error!r})") from None
    raise FormatVersionError(
        f"{path} has format version {version}, and this binomci reads version {FORMAT_VERSION}; "
        "upgrade binomci to use these tables"
    )


def _entry(fields: dict[str, Any]) -> Entry:
    entry = Entry(*(fields[name] for name in Entry._fields))
    if tuple(map(type, entry)) != (str, str, float, int, int, int, int, str):
        raise ValueError(f"a field of {entry.path} has the wrong type")
    path = PurePosixPath(entry.path)
    if path.is_absolute() or ".." in path.parts or {"\\", ":", "\0"} & set(entry.path):
        raise ValueError(f"{entry.path} is outside the folder")
    if not 1 <= entry.n_min <= entry.n_max or entry.rows != row_count(entry.n_min, entry.n_max):
        raise ValueError(f"the row count of {entry.path} does not fit its range of n")
    return entry
