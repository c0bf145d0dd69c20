"""Writing the files of the site."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from binomci._kinds._catalogue import LAYOUTS, PROPORTION, find_tabled_kind
from binomci._kinds._record import Kind
from binomci._storage._manifest import shipped_folder
from binomci._storage._urls import path_to_read, path_to_write
from binomci._words._decimals import check_rounding
from binomci._words._phrases import percent
from binomci_generator._columns._rounding import Rounding
from binomci_generator._generate._plan import ranges
from binomci_generator._generate._request import Alphas, Extents, Methods
from binomci_generator._publish._command_line import command_line
from binomci_generator._publish._data_package import Download, data_package, resource
from binomci_generator._publish._export import copying_to_csv, write_parquet
from binomci_generator._publish._limits import Block
from binomci_generator._publish._page import page
from binomci_generator._publish._provenance import Provenance
from binomci_generator._publish._rows import Rows
from binomci_generator._publish._selection import Choices, Selection
from binomci_generator._system._atomic import replacing, write_file
from binomci_generator._system._room import check_room

_FORMAT = "binomci-site"
_INDEX = "site.json"
# The files of the site that are copied, and their sources. `lookup.js` says why one is there twice.
_ASSETS = {name: name for name in ("lookup.js", "coverage.js", "wilson.js", "style.css")}
_ASSETS |= dict.fromkeys(("binomci.mjs", "binomci.js"), "binomci.mjs")
_PAGES = (*_ASSETS, "datapackage.json", "SHA256SUMS", "index.html")
# The page fetches one chunk for a lookup: about 64 kB, or a single n.
_CHUNK_ROWS = 4096


def publish(
    out: str | os.PathLike[str],
    *,
    tables: str | os.PathLike[str] | None = None,
    kind: str | None = None,
    methods: Methods = None,
    alphas: Alphas = None,
    max_n: int | None = None,
    title: str | None = None,
    rounding: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> None:
    """Write a static site with a lookup page, CSV and Parquet downloads, and ``binomci.mjs``.

    Parameters
    ----------
    out : path-like
        The folder. An earlier site in it is replaced; other files are never overwritten.
    tables : path-like, optional
        A folder written by `generate`; the shipped tables by default.
    kind : {"proportion"}, optional
        The page is for one proportion, and tables of another kind are refused.
    methods, alphas, max_n : optional
        Publish only these of the tables. What they lack is computed if `methods` is given.
    title : str, optional
        The heading of the page, as plain text.
    rounding : {"outward", "nearest"}, optional
        For the limits that the page shows; by default outward for strict methods. The downloads
        have every digit.
    progress : callable, optional
        Called with the number of rows written so far and their total.
    """
    folder = path_to_write(out)
    source = shipped_folder() if tables is None else path_to_read(tables)
    title = title or "Confidence intervals for a binomial proportion"
    check_rounding(rounding)
    if kind:
        _require_one_proportion(find_tabled_kind(kind))
    selection = Selection(Choices(tables, kind, methods, alphas, max_n=max_n), for_site=True)
    _require_one_proportion(selection.kind)
    if folder.resolve().is_relative_to(source.resolve()):
        raise ValueError(f"{out} is inside the folder of tables; choose an --out beside it")
    keys = sorted(selection.tables, key=lambda key: (key[0] != "lco", key[0], -key[1]))
    extents = {key: selection.tables[key].largest for key in keys}
    total = sum(LAYOUTS["proportion"].rows_to(last) for last in extents.values())
    size = 16 * total + sum(
        Rows().expected_bytes(selection.tables, suffix) for suffix in ("csv", "parquet")
    )
    replaced = (file for part in ("data", "downloads") for file in (folder / part).rglob("*.*"))
    check_room(folder, size, freed=sum(file.stat().st_size for file in replaced))
    starts = [start for start, _ in ranges(1, 1, max(extents.values()), _CHUNK_ROWS)]
    paths = {*_PAGES, *_table_paths(extents, starts)}
    earlier = _claim(folder, paths)

    downloads, done = [], 0
    for (method, alpha), last in extents.items():
        own = Selection(Choices(tables, selection.kind.name, method, alpha, max_n=last))
        origin = {
            suffix: Provenance.of(own, Rounding(), command_line("export", f"table.{suffix}", own))
            for suffix in ("csv", "parquet")
        }
        parquet, csv = (folder / _download(method, alpha, suffix) for suffix in ("parquet", "csv"))
        blocks = _saving_chunks(own.blocks(method, alpha), folder, starts, last)
        # One pass feeds all three, because a block may have to be solved.
        with replacing(parquet) as binary, replacing(csv) as text:
            write_parquet(binary, copying_to_csv(text, blocks, Rows()), Rows(), origin["parquet"])
        downloads += [Download.at(folder, _download(method, alpha, s), origin[s]) for s in origin]
        done += LAYOUTS["proportion"].rows_to(last)
        if progress:
            progress(done, total)

    for name, asset in _ASSETS.items():
        write_file(folder / name, resources.files(__package__).joinpath("page", asset).read_bytes())
    sums = "".join(f"{download.sha256}  {download.path}\n" for download in downloads)
    write_file(folder / "SHA256SUMS", sums.encode())
    write_file(folder / "datapackage.json", data_package(title, [*map(_resource, downloads)]))
    html = page(title, downloads, starts, rounding)
    write_file(folder / "index.html", html.encode(errors="replace"))
    for path in earlier - paths:
        (folder / path).unlink(missing_ok=True)
    _list_files(folder, paths)


def _require_one_proportion(kind: Kind) -> None:
    if kind is not PROPORTION:
        raise ValueError(
            "the web page is for one proportion; write tables of another kind to a file with "
            "`binomci export`"
        )


def _download(method: str, alpha: float, suffix: str) -> str:
    return f"downloads/{method}-alpha-{alpha!r}.{suffix}"


def _chunk(method: str, alpha: float, start: int) -> str:
    return f"data/{method}-alpha-{alpha!r}/{start}.bin"


def _table_paths(extents: Extents, starts: list[int]) -> Iterator[str]:
    for key, last in extents.items():
        yield from (_download(*key, suffix) for suffix in ("csv", "parquet"))
        yield from (_chunk(*key, start) for start in starts if start <= last)


def _list_files(folder: Path, paths: set[str]) -> None:
    listing = json.dumps({"format": _FORMAT, "files": sorted(paths)}, indent=0)
    write_file(folder / _INDEX, listing.encode())


def _claim(folder: Path, paths: set[str]) -> set[str]:
    """Record the files that are about to be written, and return those of an earlier site."""
    try:
        index = json.loads((folder / _INDEX).read_bytes())
        listed = {_INDEX, *map(str, index["files"])} if index["format"] == _FORMAT else set()
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        listed = set()
    for path in sorted({_INDEX, *paths} - listed):
        if (folder / path).exists():
            raise ValueError(
                f"{folder / path} was not written by binomci; move it away, or choose another --out"
            )
    inside = {p for p in listed if (folder / p).resolve().is_relative_to(folder.resolve())}
    _list_files(folder, (inside - {_INDEX}) | paths)
    return inside - {_INDEX}


def _saving_chunks(
    blocks: Iterable[Block], folder: Path, starts: list[int], max_n: int
) -> Iterator[Block]:
    """Pass blocks on, and write their rows as little-endian (low, high) doubles for the page."""
    boundaries, start, pending = {*starts, max_n + 1}, 1, []
    for block in blocks:
        limits = np.column_stack((block.low, block.high)).astype("<f8")
        for (n,), rows in LAYOUTS["proportion"].procedures(*block.keys["n"][[0, -1]].tolist()):
            pending.append(limits[rows].tobytes())
            if n + 1 in boundaries:
                write_file(folder / _chunk(block.method, block.alpha, start), b"".join(pending))
                start, pending = n + 1, []
        yield block


def _resource(download: Download) -> dict[str, Any]:
    table = download.table
    title = f"{table.method.name} at {percent(table.alpha)}, for n up to {table.sizes.largest}"
    return resource(download, download.name, title)
