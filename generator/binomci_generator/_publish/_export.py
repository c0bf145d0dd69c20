"""Writing a selection of intervals as one file for other programs and for print."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from binomci._methods import whole_number
from binomci._storage import outcomes, row_count
from binomci_generator._atomic import gzipped, replacing
from binomci_generator._generate._request import Alphas, Extents, Methods
from binomci_generator._generate._writer import PLAIN, SCHEMA, Block, array, as_table, repeated
from binomci_generator._publish._rounding import Rounding
from binomci_generator._publish._selection import Selection
from binomci_generator._room import check_room

_MARKDOWN_HEAD = b"| method | alpha | n | x | low | high |\n|:--|--:|--:|--:|--:|--:|\n"
_LATEX_HEAD = rb"""% Needs \usepackage{longtable}
\begin{longtable}{lrrrrr}
\hline
method & $\alpha$ & $n$ & $x$ & low & high \\
\hline
\endhead
"""
_LATEX_FOOT = b"\\hline\n\\end{longtable}\n"


def export(
    out: str | os.PathLike[str],
    *,
    tables: str | os.PathLike[str] | None = None,
    methods: Methods = None,
    alphas: Alphas = None,
    min_n: int = 1,
    max_n: int | None = None,
    decimals: int | None = None,
    rounding: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> int:
    """Write intervals to one file, computing those that no table holds.

    Parameters
    ----------
    out : path-like
        Its extension chooses the format: .csv, .csv.gz, .parquet, .md or .tex.
    tables : path-like, optional
        A folder written by `generate`, which is read before the shipped tables.
    methods, alphas : optional
        One or several. By default all that `tables` holds, or else LCO at 0.10, 0.05 and 0.01.
    min_n : int, default 1
    max_n : int, optional
        By default as far as each table reaches, or 100 if there is none.
    decimals : int, optional
        From 1 to 15. By default the text reads back to the same doubles.
    rounding : {"outward", "nearest"}, optional
        By default outward for strict methods, which keeps their guarantee, and else nearest.
    progress : callable, optional
        Called with the number of rows written so far and their total.

    Returns
    -------
    int
        The number of rows.
    """
    path = Path(out)
    write = next((w for end, w in _WRITERS.items() if path.name.lower().endswith(end)), None)
    if write is None:
        raise ValueError(f"{path} has no known extension; use one of {', '.join(_WRITERS)}")
    digits = Rounding.checked(decimals, rounding)
    selection = Selection(tables, methods, alphas, max_n)
    min_n, reach = whole_number("min_n", min_n, least=1), min(selection.extents.values())
    if min_n > reach:
        raise ValueError(f"min_n={min_n} is above max_n={reach}; give a larger max_n")
    total = sum(row_count(min_n, last) for last in selection.extents.values())
    kind = path.name.lower().rpartition(".")[2]
    check_room(path, expected_size(selection.extents, kind, digits, min_n))

    def blocks() -> Iterator[Block]:
        done = 0
        for method, alpha in selection.extents:
            for block in selection.blocks(method, alpha, min_n):
                yield block
                done += block.low.size
                if progress:
                    progress(done, total)

    with replacing(path) as stream:
        write(stream, blocks(), digits)
    return total


def expected_size(extents: Extents, kind: str, rounding: Rounding, min_n: int = 1) -> float:
    """The bytes of an export, by the last part of its extension."""
    size, digits = 0.0, rounding.decimals or 16
    for (method, alpha), last in extents.items():
        line = len(f"{method},{alpha},{last},{last // 2},0.,0.\n") + 2 * digits
        row = {"parquet": digits, "gz": 2 + digits, "md": line + 14, "tex": line + 13}.get(
            kind, line
        )
        size += row * row_count(min_n, last)
    return size


def _csv_lines(block: Block, rounding: Rounding) -> bytes:
    """The rows of a block. Arrow prints the shortest decimal that reads back to each double."""
    x, n = outcomes(block.n_min, block.n_max)
    keys = [repeated(text, x.size) for text in (block.method, repr(block.alpha))]
    limits = rounding.strings(block.method, block.low, block.high)
    table = pa.Table.from_arrays([*keys, array(n), array(x), *limits], names=SCHEMA.names)
    sink = pa.BufferOutputStream()
    options = pa.csv.WriteOptions(include_header=False, quoting_style="none")
    pa.csv.write_csv(table, sink, options)
    return bytes(sink.getvalue().to_pybytes())


def copying_to_csv(
    stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding
) -> Iterator[Block]:
    """Write blocks as CSV with a header, and pass each one on."""
    stream.write(",".join(SCHEMA.names).encode() + b"\n")
    for block in blocks:
        stream.write(_csv_lines(block, rounding))
        yield block


def _write_csv(stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding) -> None:
    for _ in copying_to_csv(stream, blocks, rounding):
        pass


def _write_gzip(stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding) -> None:
    with gzipped(stream) as zipped:
        _write_csv(zipped, blocks, rounding)


def write_parquet(stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding) -> None:
    """Plain Parquet with both limits."""
    with pq.ParquetWriter(stream, SCHEMA, **PLAIN) as writer:
        for block in blocks:
            low, high = rounding.numbers(block.method, block.low, block.high)
            writer.write_table(as_table(block._replace(low=low, high=high)))


def _write_markup(
    frame: tuple[bytes, bytes],
    line: tuple[bytes, bytes, bytes],
    stream: IO[bytes],
    blocks: Iterable[Block],
    rounding: Rounding,
) -> None:
    start, between, end = line
    stream.write(frame[0])
    for block in blocks:
        rows = _csv_lines(block, rounding).removesuffix(b"\n").replace(b",", between)
        stream.write(start + rows.replace(b"\n", end + start) + end)
    stream.write(frame[1])


_WRITERS: dict[str, Callable[[Any, Iterable[Block], Rounding], None]] = {
    ".csv": _write_csv,
    ".csv.gz": _write_gzip,
    ".parquet": write_parquet,
    ".md": partial(_write_markup, (_MARKDOWN_HEAD, b""), (b"| ", b" | ", b" |\n")),
    ".tex": partial(_write_markup, (_LATEX_HEAD, _LATEX_FOOT), (b"", b" & ", b" \\\\\n")),
}
