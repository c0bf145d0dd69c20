"""Describing published files for programs, as a Data Package (https://datapackage.org)."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci_generator._publish._provenance import KEY, Provenance, Table
from binomci_generator._publish._rows import Rows

_MEANINGS = {
    "method": "The name of the method.",
    "alpha": "One minus the two-sided confidence level.",
    "n": "The number of trials.",
    "x": "The number of successes, from 0 to n.",
    "n1": "The number of trials in the first group.",
    "n2": "The number of trials in the second group.",
    "x1": "The number of successes in the first group, from 0 to n1.",
    "x2": "The number of successes in the second group, from 0 to n2.",
    "first_only": "The number of pairs in which only the first trial is a success.",
    "second_only": "The number of pairs in which only the second trial is a success.",
    "low": "The lower limit of the closed interval.",
    "high": "The upper limit of the closed interval.",
    "side": "Which limit is the bound: lower or upper. The other is only the end of the range.",
}
_FIELD_TYPES = {"string": "string", "double": "number", "int64": "integer"}
_MEDIA_TYPES = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet"}


class Download(NamedTuple):
    """A CSV or Parquet file that has been written."""

    path: str
    """The path of the file, relative to the folder that holds its data package."""
    provenance: Provenance
    size: int
    sha256: str

    @classmethod
    def at(cls, folder: Path, path: str, provenance: Provenance) -> "Download":
        """Measure and hash a file."""
        return cls(path, provenance, (folder / path).stat().st_size, sha256_of(folder / path))

    @property
    def table(self) -> Table:
        """The method and level of a file that holds only one, as each download of a site does."""
        (table,) = self.provenance.tables
        return table

    @property
    def name(self) -> str:
        """The file's name."""
        return self.path.rpartition("/")[2]

    @property
    def format(self) -> str:
        """Either "csv", which may be compressed, or "parquet"."""
        return "parquet" if self.path.lower().endswith(".parquet") else "csv"


def sha256_of(file: Path) -> str:
    """Return the checksum of a file in hexadecimal."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def description_path(file: Path) -> Path:
    """Return where the description of an exported CSV file is."""
    return file.with_name(f"{file.name}.datapackage.json")


def column_meanings(kind: str, side: str) -> dict[str, str]:
    """Return a sentence on each column of a published file."""
    meanings = {name: _MEANINGS[name] for name in Rows(kind, side=side).columns}
    if "first_only" in meanings:
        meanings["n"] = "The number of pairs, including those in which both trials agree."
    if KINDS[kind].is_ratio:
        meanings["high"] += " A CSV file writes infinity as inf."
    if side != "two-sided":
        meanings["alpha"] = "One minus the one-sided confidence level."
    return meanings


def resource(download: Download, name: str, title: str) -> dict[str, Any]:
    """Return the description of one file. `name` may have lowercase letters, digits, . and -."""
    provenance = download.provenance
    kind, side, tables = provenance.kind, provenance.side, provenance.tables
    types = Rows(kind, side=side).columns
    fields = [
        {"name": column, "type": _FIELD_TYPES[types[column]], "description": meaning}
        for column, meaning in column_meanings(kind, side).items()
    ]
    key = [*(("method", "alpha") if len(tables) > 1 else ()), *LAYOUTS[kind].keys]
    return {
        "name": name,
        "path": download.path,
        "title": title,
        "description": provenance.description(),
        "sources": [{"title": c} for c in dict.fromkeys(table.method.citation for table in tables)],
        "format": download.format,
        "mediatype": _MEDIA_TYPES[download.format],
        **({"compression": "gz"} if download.path.lower().endswith(".gz") else {}),
        # The size is optional. Frictionless's validator rejects a Parquet table that has one,
        # because it does not count the bytes of that format.
        **({} if download.format == "parquet" else {"bytes": download.size}),
        "hash": f"sha256:{download.sha256}",
        "schema": {"fields": fields, "primaryKey": key},
        KEY: provenance.as_record(),
    }


def data_package(title: str, resources: list[dict[str, Any]]) -> bytes:
    """Return a Data Package that is valid under versions 1 and 2 of that specification."""
    package = {"name": "binomci-tables", "title": title, "resources": resources}
    return json.dumps(package, indent=1).encode() + b"\n"
