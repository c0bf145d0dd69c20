"""A folder that is being generated: what in it is binomci's own, and what of that is sound."""

import hashlib
import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from binomci import DamagedTableError, methods
from binomci._storage import (
    FORMAT,
    MANIFEST,
    Entry,
    Piece,
    decode_limits,
    encode_manifest,
    read_manifest,
)
from binomci_generator._atomic import intended_name, write_file
from binomci_generator._generate._request import Extents

_REMEDY = "move it away, or choose another --out folder"


class Folder:
    """The manifest and the table files that a folder had when this was made.

    Files that the manifest does not list come from shards and from interrupted runs.
    """

    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_dir():
            raise ValueError(f"{path} is a file, not a folder; {_REMEDY}")
        self.path = path
        named = (Piece.at(file.relative_to(path).as_posix()) for file in path.glob("*/*/*.parquet"))
        self.found = {piece for piece in named if piece}
        self.listed = {entry.path: entry for entry in self._entries()}
        records: list[Piece | Entry] = [*self.found, *self.listed.values()]
        for record in records:
            method = methods().get(record.method)
            if method is None or record.revision > method.revision:
                raise ValueError(
                    f"{path / record.path} is revision {record.revision} of {record.method}, which "
                    "this binomci does not have; upgrade binomci, or choose another --out folder"
                )

    def _entries(self) -> list[Entry]:
        manifest = self.path / MANIFEST
        if not manifest.exists():
            return []
        content = manifest.read_bytes()
        marked = f'"{FORMAT}"'.encode() in content
        if marked or (self.found and not _is_another_document(content)):
            with suppress(DamagedTableError):
                return read_manifest(self.path)
            return []
        raise ValueError(f"{manifest} was not written by binomci; {_REMEDY}")

    @property
    def compact(self) -> bool:
        """Whether the tables here are compact."""
        return any(piece.compact for piece in self.found)

    def extents(self) -> Extents:
        """How far each table reaches, or did before it was damaged."""
        extents: Extents = {}
        for record in (*self.found, *filter(None, map(Piece.at, self.listed))):
            key = record.method, record.alpha
            extents[key] = max(record.n_max, extents.get(key, 0))
        return extents

    def sound_entry(self, piece: Piece) -> Entry | None:
        """The record of a piece's file if its content is right; None if it must be written."""
        if piece not in self.found:
            return None
        content = (self.path / piece.path).read_bytes()
        entry = piece.entry(hashlib.sha256(content).hexdigest())
        if piece.path in self.listed:
            return entry if entry == self.listed[piece.path] else None

        from binomci_generator._generate._writer import encode, pages_are_sound

        # Page checksums vouch for the numbers, and writing them again for every other byte.
        with suppress(ValueError):
            if (
                pages_are_sound(content)
                and encode(piece, *decode_limits(content, entry).T) == content
            ):
                return entry
        if not _was_a_table(content):
            raise ValueError(f"{self.path / piece.path} was not written by binomci; {_REMEDY}")
        return None

    def commit(self, entries: list[Entry]) -> None:
        """Write the manifest, and only then delete the files that it supersedes."""
        manifest, content = self.path / MANIFEST, encode_manifest(entries)
        if not manifest.exists() or manifest.read_bytes() != content:
            write_file(manifest, content)
        current = {entry.path for entry in entries}
        for piece in self.found:
            file = self.path / piece.path
            if piece.path in current or not file.exists():
                continue
            if piece.path in self.listed or _was_a_table(file.read_bytes()):
                file.unlink()
        for file in (*self.path.glob(".*.tmp"), *self.path.glob("*/*/.*.tmp")):
            if name := intended_name(file.name):
                intended = file.with_name(name).relative_to(self.path).as_posix()
                if intended == MANIFEST or Piece.at(intended):
                    file.unlink()


def write_piece(folder: Path, piece: Piece, content: bytes) -> Entry:
    """Put a piece's file in its place, and return its record."""
    write_file(folder / piece.path, content)
    return piece.entry(hashlib.sha256(content).hexdigest())


def _is_another_document(content: bytes) -> bool:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        return False
    return not (isinstance(document, dict) and "format_version" in document)


def _was_a_table(content: bytes) -> bool:
    """Whether these bytes can be what is left of a table file."""
    if not content.endswith(b"PAR1"):
        return b"PAR1".startswith(content[:4]) or not content.strip(b"\0")
    return sum(name in content for name in (b"method", b"alpha", b"low")) >= 2


@contextmanager
def reserved(path: Path, shared: bool) -> Iterator[None]:
    """Keep a second run out of a folder, where the file system can. Shards share it."""
    if not path.exists():
        path.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        yield
        return
    import fcntl

    def locked() -> bool:
        try:
            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except OSError as error:
            # Any other error is a network file system that has no locks.
            return not isinstance(error, BlockingIOError)
        return True

    # The workers of a killed run hold its lock for a moment longer.
    descriptor, deadline = os.open(path, os.O_RDONLY), time.monotonic() + 2
    try:
        while not locked():
            if time.monotonic() > deadline:
                raise ValueError(f"another generate is writing to {path}; wait until it ends")
            time.sleep(0.05)
        yield
    finally:
        os.close(descriptor)
