"""The names of a site's files, and the list by which binomci knows which of them are its own."""

import json
from pathlib import Path
from typing import NamedTuple

from binomci_generator._system._atomic import write_file

LISTING, PAGE, PACKAGE, SUMS = "site.json", "index.html", "datapackage.json", "SHA256SUMS"
FORMATS = "csv", "parquet"

_FORMAT = "binomci-site"


class Listing(NamedTuple):
    """The content of site.json."""

    files: set[str]
    checksums: dict[str, str]
    """The SHA-256 of each file. An unfinished site has none, nor has one from binomci 0.3."""


def download_path(method: str, alpha: float, suffix: str) -> str:
    """Return where the file of one method and level is."""
    return f"downloads/{method}-alpha-{alpha!r}.{suffix}"


def chunk_path(method: str, alpha: float, first_n: int) -> str:
    """Return where the page finds the limits of some n, as little-endian (low, high) doubles."""
    return f"data/{method}-alpha-{alpha!r}/{first_n}.bin"


def read_listing(folder: Path) -> Listing | None:
    """Return what site.json lists, or None if binomci did not write such a file there."""
    try:
        content = json.loads((folder / LISTING).read_bytes())
        listing = Listing(set(map(str, content["files"])), dict(content.get("sha256", {})))
        return listing if content["format"] == _FORMAT else None
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None


def write_listing(folder: Path, listing: Listing) -> None:
    """Write site.json."""
    checksums = dict(sorted(listing.checksums.items()))
    content = {"format": _FORMAT, "files": sorted(listing.files), "sha256": checksums}
    write_file(folder / LISTING, json.dumps(content, indent=0).encode())


def is_inside(folder: Path, path: str) -> bool:
    """Return whether a listed path stays within the site."""
    return (folder / path).resolve().is_relative_to(folder.resolve())


def claim(folder: Path, paths: set[str]) -> set[str]:
    """List the files that are about to be written, and return those of an earlier site."""
    listing = read_listing(folder)
    listed = {LISTING, *listing.files} if listing else set()
    for path in sorted({LISTING, *paths} - listed):
        if (folder / path).exists():
            raise ValueError(
                f"{folder / path} was not written by binomci; move it away, or choose another --out"
            )
    earlier = {path for path in listed - {LISTING} if is_inside(folder, path)}
    write_listing(folder, Listing(earlier | paths, {}))
    return earlier
