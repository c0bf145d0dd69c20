"""Writing a selection of intervals as one file for other programs and for print."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from binomci._storage._urls import path_to_write
from binomci._words._messages import Message, Parameter
from binomci_generator._columns._rounding import Rounding
from binomci_generator._generate._request import Alphas, Methods
from binomci_generator._generate._writer import PLAIN
from binomci_generator._publish._command_line import command_line
from binomci_generator._publish._data_package import (
    Download,
    data_package,
    description_path,
    resource,
    sha256_of,
)
from binomci_generator._publish._limits import Block
from binomci_generator._publish._print._grids import default_decimals
from binomci_generator._publish._print._markup import MARKUPS
from binomci_generator._publish._print._writers import write_for_print
from binomci_generator._publish._provenance import Provenance
from binomci_generator._publish._rows import Rows
from binomci_generator._publish._selection import Choices, Selection
from binomci_generator._publish._sizes import Numbers
from binomci_generator._system._atomic import gzipped, replacing, write_file
from binomci_generator._system._room import check_room

_log = logging.getLogger("binomci")


def export(
    out: str | os.PathLike[str],
    *,
    tables: str | os.PathLike[str] | None = None,
    kind: str | None = None,
    methods: Methods = None,
    alphas: Alphas = None,
    side: str = "two-sided",
    min_n: int = 1,
    max_n: int | None = None,
    n: Numbers = None,
    n2: Numbers = None,
    decimals: int | None = None,
    rounding: str | None = None,
    grid: bool = False,
    describe: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> int:
    """Write intervals to one file, computing those that no table holds.

    Parameters
    ----------
    out : path-like
        Its extension chooses the format: .csv, .csv.gz, .parquet, .md, .tex or .html.
    tables : path-like, optional
        A folder written by `generate`, which is read before the shipped tables.
    kind : {"proportion", "difference", "ratio", "odds-ratio", "paired-difference"}, optional
        By default that of `tables`, or else "proportion". Two groups are written in both orders,
        and their n is the larger group.
    methods, alphas : optional
        One or several. By default all that `tables` holds, or else what `generate` makes.
    side : {"two-sided", "lower", "upper"}
        One side gives the bounds that the lookup gives for it, with all of alpha in one tail. The
        file then has a last column, side, and names the method that gave each bound:
        clopper-pearson for lco, for example.
    min_n : int, default 1
    max_n : int, optional
        By default as far as each table reaches, or as far as `generate` goes if there is none.
    n : int or iterable of int, optional
        Single sizes to write, in place of the range from `min_n` to `max_n`. For two groups, these
        are sizes of the first group.
    n2 : int or iterable of int, optional
        Sizes of the second group, each of which goes with every size in `n`. By default they are
        the same as `n`.
    decimals : int, optional
        From 1 to 15. By default the text reads back to the same doubles.
    rounding : {"outward", "nearest"}, optional
        By default outward for strict methods, which keeps their guarantee, and else nearest.
    grid : bool, default False
        Lay a .md, .tex or .html file out for print, in place of one interval in each row. One
        proportion is set in several columns side by side. A comparison gets a grid of its two
        counts for each pair of sizes. By default a grid has 3 decimals for sizes up to 100, 4 for
        sizes up to 1,000, and so on.
    describe : bool, default False
        Beside a CSV file such as ``lco.csv``, write ``lco.csv.datapackage.json``. It says what the
        file holds and how it was made, which every other format says in the file itself.
    progress : callable, optional
        Called with the number of rows written so far and their total.

    Returns
    -------
    int
        The number of rows.
    """
    path = path_to_write(out)
    ending = _checked_ending(path, grid, describe)
    selection = Selection(Choices(tables, kind, methods, alphas, side, min_n, max_n, n, n2))
    if grid and decimals is None:
        decimals = default_decimals(max(sizes.largest for sizes in selection.tables.values()))
    digits = Rounding.checked(decimals, rounding)
    rows, total = Rows(selection.kind.name, digits, side), selection.row_count
    check_room(path, rows.expected_bytes(selection.tables, ending.rpartition(".")[2]))
    options = {"decimals": digits.decimals, "rounding": rounding}
    options |= {"grid": bool(grid), "describe": bool(describe)}
    command = command_line("export", f"table{ending}", selection, **options)
    provenance = Provenance.of(selection, digits, command)

    def blocks() -> Iterator[Block]:
        done = 0
        for method, alpha in selection.tables:
            for block in (selection.procedures if grid else selection.blocks)(method, alpha):
                yield block
                done += block.low.size
                if progress:
                    progress(done, total)

    with replacing(path) as stream:
        write = _WRITERS.get(ending) or partial(write_for_print, MARKUPS[ending], grid)
        write(stream, blocks(), rows, provenance)
    if describe:
        _describe(path, provenance)
    else:
        _warn_of_a_stale_description(path)
    return total


def _checked_ending(path: Path, grid: bool, describe: bool) -> str:
    """Return the extension of the output, if it is known and suits the options."""
    known = [*_WRITERS, *MARKUPS]
    ending = next(filter(path.name.lower().endswith, known), None)
    if ending is None:
        raise ValueError(f"{path} has no known extension; use one of {', '.join(known)}")
    if grid and ending not in MARKUPS:
        raise ValueError(
            Message(
                Parameter("grid"),
                f" is a layout for print, which a {ending} file cannot have; leave it out, or "
                "write a .tex, .md or .html file",
            )
        )
    if describe and not ending.startswith(".csv"):
        raise ValueError(
            Message(
                Parameter("describe"),
                f" is for CSV, and a {ending} file holds its own description; leave it out",
            )
        )
    return ending


def _describe(file: Path, provenance: Provenance) -> None:
    title, download = provenance.title(), Download.at(file.parent, file.name, provenance)
    write_file(description_path(file), data_package(title, [resource(download, "table", title)]))


def _warn_of_a_stale_description(file: Path) -> None:
    try:
        description = description_path(file).read_bytes()
    except OSError:
        return
    if sha256_of(file).encode() not in description:
        _log.warning(
            "Warning: %s describes the file that was replaced. %s",
            description_path(file),
            Message("Delete it, or export again with ", Parameter("describe"), "."),
        )


def copying_to_csv(stream: IO[bytes], blocks: Iterable[Block], rows: Rows) -> Iterator[Block]:
    """Write blocks as CSV with a header, and pass each one on."""
    stream.write(",".join(rows.columns).encode() + b"\n")
    for block in blocks:
        stream.write(rows.csv(block))
        yield block


def _write_csv(stream: IO[bytes], blocks: Iterable[Block], rows: Rows, _: Provenance) -> None:
    for _block in copying_to_csv(stream, blocks, rows):
        pass


def _write_gzip(stream: IO[bytes], blocks: Iterable[Block], rows: Rows, _: Provenance) -> None:
    with gzipped(stream) as zipped:
        _write_csv(zipped, blocks, rows, _)


def write_parquet(
    stream: IO[bytes], blocks: Iterable[Block], rows: Rows, provenance: Provenance
) -> None:
    """Write Parquet that every reader knows, with the provenance in its metadata."""
    schema = pa.schema(rows.columns.items(), provenance.as_metadata())
    # pyarrow writes the metadata only together with its own schema.
    with pq.ParquetWriter(stream, schema, **PLAIN | {"store_schema": True}) as writer:
        for block in blocks:
            writer.write_table(rows.table(block))


_WRITERS: dict[str, Callable[[Any, Iterable[Block], Rows, Provenance], None]] = {
    ".csv": _write_csv,
    ".csv.gz": _write_gzip,
    ".parquet": write_parquet,
}
