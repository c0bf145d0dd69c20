"""A folder that is being generated: what in it is binomci's own, and what of that is sound."""

import hashlib
import json
import logging
import re
from contextlib import suppress
from functools import partial
from pathlib import Path

from binomci import DamagedTableError, methods
from binomci._storage._manifest import (
    FORMAT,
    FORMAT_VERSION,
    MANIFEST,
    Entry,
    encode_manifest,
    in_order,
    read_manifest,
)
from binomci._storage._paths import Piece
from binomci._storage._reader import decode_limits
from binomci_generator._generate._plan import plan
from binomci_generator._generate._request import Extents
from binomci_generator._system._atomic import intended_name, when_closed, write_file

_REMEDY = "move it away, or choose another --out folder"

_log = logging.getLogger("binomci")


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
        self._leftovers = unfinished_files(path)
        self.listed = {entry.path: entry for entry in self._entries()}
        records: list[Piece | Entry] = [*self.found, *self.listed.values()]
        if len(kinds := sorted({record.kind for record in records})) > 1:
            raise ValueError(f"{path} holds tables of {' and of '.join(kinds)}; give each a folder")
        self.kind = kinds[0] if kinds else None
        for record in records:
            method = methods(record.kind).get(record.method)
            if method is None or record.revision > method.revision:
                raise ValueError(
                    f"{path / record.path} is revision {record.revision} of {record.method}, which "
                    "this binomci does not have; upgrade binomci, or choose another --out folder"
                )

    def _entries(self) -> list[Entry]:
        manifest = self.path / MANIFEST
        if not manifest.exists():
            return []
        if not _is_own_manifest(manifest.read_bytes(), beside_tables=bool(self.found)):
            raise ValueError(f"{manifest} was not written by `binomci generate`; {_REMEDY}")
        with suppress(DamagedTableError):
            return read_manifest(self.path)
        return []

    def holding(self, kind: str) -> "Folder":
        """Itself, unless its tables are of another kind."""
        if self.kind not in (None, kind):
            raise ValueError(
                f"{self.path} holds tables of kind {self.kind}, and a folder has one kind; choose "
                f"another --out folder for those of kind {kind}"
            )
        return self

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
            fault = (
                None if entry == self.listed[piece.path] else "its SHA-256 is not the manifest's"
            )
        elif (fault := _fault(piece, entry, content)) and not _was_a_table(content):
            raise ValueError(f"{self.path / piece.path} was not written by binomci; {_REMEDY}")
        if fault:
            _log.warning("%s is solved again: %s.", self.path / piece.path, fault)
        return None if fault else entry

    def commit(self, entries: list[Entry]) -> None:
        """Write the manifest, and only then delete the files that it supersedes.

        Where there are no locks another run may have finished meanwhile. Whichever writes last
        looks again afterwards, so the manifest ends with the tables of both.
        """
        manifest, listed = self.path / MANIFEST, {*self.listed, *(entry.path for entry in entries)}
        while True:
            now = Folder(self.path).holding(entries[0].kind)
            entries, listed = now._with_longer_tables(entries), {*listed, *now.listed}
            if manifest.exists() and manifest.read_bytes() == encode_manifest(entries):
                break
            write_file(manifest, encode_manifest(entries))
        current = {entry.path for entry in entries}
        for piece in self.found | {*filter(None, map(Piece.at, listed))}:
            file = self.path / piece.path
            if piece.path in current or not file.exists():
                continue
            if piece.path in listed or _was_a_table(file.read_bytes()):
                when_closed(partial(file.unlink, missing_ok=True))
        for file in self._leftovers:
            file.unlink(missing_ok=True)

    def _with_longer_tables(self, entries: list[Entry]) -> list[Entry]:
        """The entries, with each table replaced that is whole here and reaches farther."""
        reach = {(e.method, e.alpha): e.n_max for e in in_order(entries)}
        for key, last in self.extents().items():
            if last > reach.get(key, 0):
                pieces = list(plan({key: last}, self.compact, entries[0].kind))
                if len(sound := [*filter(None, map(self.sound_entry, pieces))]) == len(pieces):
                    entries = [e for e in entries if (e.method, e.alpha) != key] + sound
        return entries


def unfinished_files(folder: Path) -> dict[Path, str]:
    """The temporary files of binomci's in a folder, each with the path that it is to get."""
    found = {}
    for file in (*folder.glob(".*.tmp"), *folder.glob("*/*/.*.tmp")):
        intended = (
            file.with_name(intended_name(file.name) or file.name).relative_to(folder).as_posix()
        )
        if intended == MANIFEST or Piece.at(intended):
            found[file] = intended
    return found


def _fault(piece: Piece, entry: Entry, content: bytes) -> str | None:
    """What is wrong with a file that no manifest vouches for."""
    from binomci_generator._generate._writer import encode, writer_of

    try:
        writer, limits = writer_of(content), decode_limits(content, entry, every_key=True)
    except ValueError as error:
        return str(error)
    # Page checksums vouch for the numbers. If the same pyarrow wrote them in the same way,
    # writing them again vouches for every other byte too.
    again = encode(piece, *limits.T)
    another = writer != writer_of(again) and writer.startswith("parquet-cpp-arrow version ")
    if again != content and len(again) == len(content) and not another:
        return "some of its bytes have changed"
    return None


def write_piece(folder: Path, piece: Piece, content: bytes) -> Entry:
    """Put a piece's file in its place, and return its record."""
    write_file(folder / piece.path, content)
    return piece.entry(hashlib.sha256(content).hexdigest())


def _is_own_manifest(content: bytes, beside_tables: bool) -> bool:
    """Whether these bytes are a manifest, or what is left of one, with nothing of anyone else's."""
    text = content.decode(errors="replace")
    if f'"{FORMAT}"' not in text:
        return beside_tables and encode_manifest([]).startswith(content.rstrip(b"\0"))
    version = re.search(r'"format_version":\s*(\d+)', text)
    if version and int(version[1]) > FORMAT_VERSION:
        return True  # and `read_manifest` says what to do
    try:
        document = json.loads(text)
        keys = {*document, *(key for file in document["files"] for key in file)}
        foreign = keys - {"format", "format_version", "files", *Entry._fields}
        if document["format"] != FORMAT or foreign:
            return False
    except (ValueError, RecursionError, KeyError, TypeError):
        if not re.match(rf'\W*format":\s*"{FORMAT}"', text):
            return False
    return all(map(Piece.at, re.findall(r'"path":\s*"([^"]*)"', text)))


def _was_a_table(content: bytes) -> bool:
    """Whether these bytes can be what is left of a table file."""
    if not content.endswith(b"PAR1"):
        return b"PAR1".startswith(content[:4]) or not content.strip(b"\0")
    return sum(name in content for name in (b"method", b"alpha", b"low")) >= 2
