"""Writing a selection of intervals as one file for other programs and for print."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from binomci._kinds import KINDS, LAYOUTS, PROPORTION, Kind
from binomci._methods import find_method, whole_number
from binomci._storage import Integers, path_to_write
from binomci_generator._atomic import gzipped, replacing
from binomci_generator._generate._request import Alphas, Extents, Methods
from binomci_generator._generate._writer import PLAIN, Block, array, as_table, repeated, schema
from binomci_generator._publish._rounding import Rounding
from binomci_generator._publish._selection import Selection
from binomci_generator._room import check_room

_LATEX_HEAD = r"""%% Needs \usepackage{longtable}
\begin{longtable}{l%s}
\hline
%s \\
\hline
\endhead
"""
_LATEX_FOOT = "\\hline\n\\end{longtable}\n"
_LATEX_NAMES = {"method": "method", "alpha": r"$\alpha$", "n": "$n$", "x": "$x$"}
_LATEX_NAMES |= {f"{letter}{i}": f"${letter}_{i}$" for letter in "nx" for i in "12"}


def export(
    out: str | os.PathLike[str],
    *,
    tables: str | os.PathLike[str] | None = None,
    kind: str | None = None,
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
    kind : {"proportion", "difference", "paired-difference"}, optional
        By default that of `tables`, or else "proportion". A difference is written for both orders
        of the groups, and its n is the larger group.
    methods, alphas : optional
        One or several. By default all that `tables` holds, or else LCO or short-exact at 0.10,
        0.05 and 0.01.
    min_n : int, default 1
    max_n : int, optional
        By default as far as each table reaches, or as far as `generate` goes if there is none.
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
    path = path_to_write(out)
    write = next((w for end, w in _WRITERS.items() if path.name.lower().endswith(end)), None)
    if write is None:
        raise ValueError(f"{path} has no known extension; use one of {', '.join(_WRITERS)}")
    digits = Rounding.checked(decimals, rounding)
    selection = Selection(tables, methods, alphas, max_n, kind=kind)
    min_n, reach = whole_number("min_n", min_n, least=1), min(selection.extents.values())
    if min_n > reach:
        raise ValueError(f"min_n={min_n} is above max_n={reach}; give a larger max_n")
    record, ending = selection.kind, path.name.lower().rpartition(".")[2]
    total = sum(_row_count(record, min_n, last) for last in selection.extents.values())
    check_room(path, expected_size(selection.extents, ending, digits, min_n, record))

    def blocks() -> Iterator[Block]:
        done = 0
        for method, alpha in selection.extents:
            for block in selection.blocks(method, alpha, min_n):
                yield block
                done += _row_count(record, block.n_min, block.n_max)
                if progress:
                    progress(done, total)

    with replacing(path) as stream:
        write(stream, blocks(), digits, record)
    return total


def _row_count(kind: Kind, n_min: int, n_max: int) -> int:
    rows = LAYOUTS[kind.name].row_count(n_min, n_max)
    if not LAYOUTS[kind.name].larger_first:
        return rows
    return 2 * rows - sum((n + 1) ** 2 for n in range(n_min, n_max + 1))


def _in_both_orders(block: Block) -> tuple[Block, dict[str, Integers]]:
    """A block and its keys. Unequal groups come again, swapped, so that a join needs no swap."""
    kind, keys = KINDS[block.kind], block.keys
    if not LAYOUTS[block.kind].larger_first:
        return block, keys
    rows = keys["n2"] < keys["n1"]
    swapped = kind.design.named(kind.design.swap(*(keys[k][rows] for k in kind.design.counts)))
    keys = {name: np.append(column, swapped[name]) for name, column in keys.items()}
    low = np.append(block.low, kind.reflect(block.high[rows]))
    high = np.append(block.high, kind.reflect(block.low[rows]))
    return block._replace(low=low, high=high), keys


def expected_size(
    extents: Extents, ending: str, rounding: Rounding, min_n: int = 1, kind: Kind = PROPORTION
) -> float:
    """The bytes of an export, by the last part of its extension."""
    size = 0.0
    for (method, alpha), last in extents.items():
        digits = rounding.decimals or (4 if method == "short-exact" else 16)
        keys = len(f"{last},{last // 2},") * len(LAYOUTS[kind.name].keys) // 2
        line = len(f"{method},{alpha},0.,0.\n") + keys + 2 * digits
        sizes = {"parquet": digits, "gz": 2 + digits, "md": line + 14, "tex": line + 13}
        size += sizes.get(ending, line) * _row_count(kind, min_n, last)
    return size


def _csv_lines(block: Block, rounding: Rounding) -> bytes:
    """The rows of a block. Arrow prints the shortest decimal that reads back to each double."""
    block, keys = _in_both_orders(block)
    names = [repeated(text, block.low.size) for text in (block.method, repr(block.alpha))]
    limits = rounding.strings(find_method(block.method, block.kind), block.low, block.high)
    columns = [*names, *map(array, keys.values()), *limits]
    table = pa.Table.from_arrays(columns, names=list(LAYOUTS[block.kind].columns))
    sink = pa.BufferOutputStream()
    options = pa.csv.WriteOptions(include_header=False, quoting_style="none")
    pa.csv.write_csv(table, sink, options)
    return bytes(sink.getvalue().to_pybytes())


def copying_to_csv(
    stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding, kind: Kind = PROPORTION
) -> Iterator[Block]:
    """Write blocks as CSV with a header, and pass each one on."""
    stream.write(",".join(LAYOUTS[kind.name].columns).encode() + b"\n")
    for block in blocks:
        stream.write(_csv_lines(block, rounding))
        yield block


def _write_csv(stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding, kind: Kind) -> None:
    for _ in copying_to_csv(stream, blocks, rounding, kind):
        pass


def _write_gzip(stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding, kind: Kind) -> None:
    with gzipped(stream) as zipped:
        _write_csv(zipped, blocks, rounding, kind)


def write_parquet(
    stream: IO[bytes], blocks: Iterable[Block], rounding: Rounding, kind: Kind = PROPORTION
) -> None:
    """Plain Parquet with both limits."""
    with pq.ParquetWriter(stream, schema(kind.name), **PLAIN) as writer:
        for block, keys in map(_in_both_orders, blocks):
            method = find_method(block.method, block.kind)
            low, high = rounding.numbers(method, block.low, block.high)
            writer.write_table(as_table(block._replace(low=low, high=high), keys))


def _markdown_frame(names: list[str]) -> tuple[str, str]:
    return f"| {' | '.join(names)} |\n|:--|{'--:|' * (len(names) - 1)}\n", ""


def _latex_frame(names: list[str]) -> tuple[str, str]:
    heads = " & ".join(_LATEX_NAMES.get(name, name.replace("_", " ")) for name in names)
    return _LATEX_HEAD % ("r" * (len(names) - 1), heads), _LATEX_FOOT


def _write_markup(
    frame: Callable[[list[str]], tuple[str, str]],
    line: tuple[bytes, bytes, bytes],
    stream: IO[bytes],
    blocks: Iterable[Block],
    rounding: Rounding,
    kind: Kind,
) -> None:
    (start, between, end), (head, foot) = line, frame(list(LAYOUTS[kind.name].columns))
    stream.write(head.encode())
    for block in blocks:
        rows = _csv_lines(block, rounding).removesuffix(b"\n").replace(b",", between)
        stream.write(start + rows.replace(b"\n", end + start) + end)
    stream.write(foot.encode())


_WRITERS: dict[str, Callable[[Any, Iterable[Block], Rounding, Kind], None]] = {
    ".csv": _write_csv,
    ".csv.gz": _write_gzip,
    ".parquet": write_parquet,
    ".md": partial(_write_markup, _markdown_frame, (b"| ", b" | ", b" |\n")),
    ".tex": partial(_write_markup, _latex_frame, (b"", b" & ", b" \\\\\n")),
}
