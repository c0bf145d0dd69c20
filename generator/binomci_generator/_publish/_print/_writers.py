"""Writing a file for print, as one list or as grids, with its provenance in a note."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import IO

from binomci_generator._publish._limits import Block
from binomci_generator._publish._print._grids import grids
from binomci_generator._publish._print._markup import Markup
from binomci_generator._publish._provenance import Provenance
from binomci_generator._publish._rows import Rows

_SYMBOLS = {"alpha", "n", "x", "n1", "n2", "x1", "x2"}


def write_for_print(
    markup: Markup,
    as_grids: bool,
    stream: IO[bytes],
    blocks: Iterable[Block],
    rows: Rows,
    provenance: Provenance,
) -> None:
    """Write the blocks of every table in UTF-8. For grids, each block must be one procedure."""
    stream.write(markup.start(provenance.title()).encode())
    parts = (_grids if as_grids else _list)(markup, blocks, rows, provenance)
    stream.writelines(part.encode() for part in parts)
    notes = [*provenance.notes(), provenance.signature()]
    stream.write(markup.end(notes, provenance.command).encode())


def _list(
    markup: Markup, blocks: Iterable[Block], rows: Rows, provenance: Provenance
) -> Iterator[str]:
    """Yield a table with the columns of a CSV file."""
    headings = [
        f"${name}$" if name in _SYMBOLS else name.replace("_", " ") for name in rows.columns
    ]
    head, foot = markup.list_frame(f"{provenance.title()}.", headings)
    before, between, after = markup.row
    yield head
    for block in blocks:
        lines = rows.csv(block).decode().replace(",inf", f",{markup.infinity}").removesuffix("\n")
        yield before + lines.replace(",", between).replace("\n", after + before) + after
    yield foot


def _grids(
    markup: Markup, blocks: Iterable[Block], rows: Rows, provenance: Provenance
) -> Iterator[str]:
    by_table = groupby(blocks, lambda block: (block.method, block.alpha))
    for table, (_, own) in zip(provenance.tables, by_table, strict=True):
        for grid in grids(table, own, rows, provenance):
            yield from markup.grid(grid)
