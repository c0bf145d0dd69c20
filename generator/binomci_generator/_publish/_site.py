"""Writing the files of the site."""

import os
from collections.abc import Callable, Iterable, Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from binomci._kinds._catalogue import LAYOUTS, PROPORTION
from binomci._storage._urls import path_to_write
from binomci._words._decimals import check_rounding
from binomci._words._messages import Message, Parameter
from binomci._words._phrases import percent
from binomci_generator._columns._rounding import Rounding
from binomci_generator._generate._plan import ranges
from binomci_generator._generate._request import Alphas, Methods
from binomci_generator._publish._command_line import command_line
from binomci_generator._publish._data_package import Download, data_package, resource, sha256_of
from binomci_generator._publish._export import copying_to_csv, write_parquet
from binomci_generator._publish._limits import Block
from binomci_generator._publish._page import page
from binomci_generator._publish._provenance import Provenance, parameter_in_words
from binomci_generator._publish._rows import Rows
from binomci_generator._publish._selection import Choices, Selection
from binomci_generator._publish._site_files import (
    FORMATS,
    PACKAGE,
    PAGE,
    SUMS,
    Listing,
    chunk_path,
    claim,
    download_path,
    write_listing,
)
from binomci_generator._system._atomic import replacing, write_file
from binomci_generator._system._room import check_room

# The files that are copied to a site, and their sources. Some servers give .mjs a type that
# browsers refuse, so the module is there under both endings.
_STYLE = {"style.css": "style.css"}
_OWN_NAMES = ("lookup.js", "address.js", "question.js", "limits.js", "coverage.js", "wilson.js")
_SCRIPTS = {name: name for name in _OWN_NAMES} | dict.fromkeys(
    ("binomci.mjs", "binomci.js"), "binomci.mjs"
)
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
        A folder written by `generate`; the shipped tables by default. No table of a ratio or an
        odds ratio ships, so their default is what `generate` makes.
    kind : {"proportion", "difference", "ratio", "odds-ratio", "paired-difference"}, optional
        By default that of `tables`, or else "proportion". Only a site for one proportion has the
        lookup and ``binomci.mjs``; the others have the downloads alone.
    methods, alphas, max_n : optional
        Publish only these of the tables. What they lack is computed if `methods` is given.
    title : str, optional
        The heading of the page, as plain text.
    rounding : {"outward", "nearest"}, optional
        For the limits that the lookup shows; by default outward for strict methods. The downloads
        have every digit.
    progress : callable, optional
        Called with the number of rows written so far and their total.
    """
    folder = path_to_write(out)
    check_rounding(rounding)
    selection = Selection(Choices(tables, kind, methods, alphas, max_n=max_n), for_site=True)
    kind, has_lookup = selection.kind.name, selection.kind is PROPORTION
    if rounding and not has_lookup:
        raise ValueError(
            Message(
                Parameter("rounding"),
                f" is for the lookup, which a site of kind {kind} does not have; leave it out. "
                "The downloads have every digit, and `binomci export` can round them",
            )
        )
    if selection.folder and folder.resolve().is_relative_to(selection.folder.resolve()):
        raise ValueError(f"{out} is inside the folder of tables; choose an --out beside it")
    _check_room_for(folder, selection)
    command = command_line("publish", "site", selection, title=title, rounding=rounding)
    title = title or f"Confidence intervals for {parameter_in_words(kind)}"

    usual = LAYOUTS[kind].default_method
    keys = sorted(selection.tables, key=lambda key: (key[0] != usual, key[0], -key[1]))
    reaches = {key: selection.tables[key].largest for key in keys}
    # The first n of each of the chunks that the lookup fetches.
    starts = [n for n, _ in ranges(1, 1, max(reaches.values()), _CHUNK_ROWS)] if has_lookup else []
    assets = _STYLE | _SCRIPTS if has_lookup else _STYLE
    paths = {PAGE, PACKAGE, SUMS, *assets}
    for key, last in reaches.items():
        paths.update(download_path(*key, suffix) for suffix in FORMATS)
        paths.update(chunk_path(*key, start) for start in starts if start <= last)
    earlier = claim(folder, paths)

    downloads, done = [], 0
    for (method, alpha), last in reaches.items():
        one_table = Selection(Choices(tables, kind, method, alpha, max_n=last))
        downloads += _write_table(folder, one_table, starts)
        done += one_table.row_count
        if progress:
            progress(done, selection.row_count)

    for name, asset in assets.items():
        write_file(folder / name, resources.files(__package__).joinpath("page", asset).read_bytes())
    sums = "".join(f"{download.sha256}  {download.path}\n" for download in downloads)
    write_file(folder / SUMS, sums.encode())
    write_file(folder / PACKAGE, data_package(title, [*map(_resource, downloads)]))
    html = page(title, Provenance.of(selection, Rounding(), command), downloads, starts, rounding)
    write_file(folder / PAGE, html.encode(errors="replace"))
    for path in earlier - paths:
        (folder / path).unlink(missing_ok=True)
    known = {download.path: download.sha256 for download in downloads}
    checksums = {path: known.get(path) or sha256_of(folder / path) for path in paths}
    write_listing(folder, Listing(paths, checksums))


def _check_room_for(folder: Path, selection: Selection) -> None:
    rows = Rows(selection.kind.name)
    size = sum(rows.expected_bytes(selection.tables, suffix) for suffix in FORMATS)
    size += 16 * selection.row_count * (selection.kind is PROPORTION)
    replaced = (file for part in ("data", "downloads") for file in (folder / part).rglob("*.*"))
    check_room(folder, size, freed=sum(file.stat().st_size for file in replaced))


def _write_table(folder: Path, one_table: Selection, starts: list[int]) -> list[Download]:
    """Write the two downloads of one method and level, and any chunks for the lookup."""
    ((key, sizes),), rows = one_table.tables.items(), Rows(one_table.kind.name)
    paths = {suffix: download_path(*key, suffix) for suffix in FORMATS}
    commands = {suffix: command_line("export", f"table.{suffix}", one_table) for suffix in FORMATS}
    origins = {s: Provenance.of(one_table, Rounding(), commands[s]) for s in FORMATS}
    blocks = one_table.blocks(*key)
    if starts:
        blocks = _saving_chunks(blocks, folder, starts, sizes.largest)
    # One pass feeds all three, because a block may have to be solved.
    with replacing(folder / paths["parquet"]) as binary, replacing(folder / paths["csv"]) as text:
        write_parquet(binary, copying_to_csv(text, blocks, rows), rows, origins["parquet"])
    return [Download.at(folder, paths[suffix], origins[suffix]) for suffix in FORMATS]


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
                write_file(folder / chunk_path(block.method, block.alpha, start), b"".join(pending))
                start, pending = n + 1, []
        yield block


def _resource(download: Download) -> dict[str, Any]:
    table = download.table
    title = f"{table.method.name} at {percent(table.alpha)}, for n up to {table.sizes.largest}"
    return resource(download, download.name, title)
