"""Laying intervals out in the compact grids that papers print, whatever the markup.

A grid is cut into panels, each of which fits one page. Widths are counted in digits. The page is
that of LaTeX's article class, which is narrower than most: 345 pt, or 81 digits of 8 pt type.

In a caption or a heading, text between dollar signs is mathematics, such as ``$x1 = 3$``.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, pairwise
from math import ceil
from typing import NamedTuple

from binomci._kinds._catalogue import PAIRED_DIFFERENCE, PROPORTION
from binomci_generator._publish._limits import Block
from binomci_generator._publish._provenance import Provenance, Table
from binomci_generator._publish._rows import Rows

_PAGE_WIDTH, _PAGE_ROWS = 80, 42
_COLUMN_GAP, _SECTION_GAP = 1.42, 1.42
_CHARACTER_WIDTHS = {".": 0.56, ",": 0.56, " ": 0.67, "(": 0.78, ")": 0.78, "-": 1.56, "=": 1.56}
# A short table is not spread over the page in columns of fewer rows than this.
_LEAST_ROWS = 6
_LIMITS_OF_SIDE = {"two-sided": ("low", "high"), "lower": ("low",), "upper": ("high",)}


class Panel(NamedTuple):
    """A part of a grid that fits one page, with headings of its own."""

    headings: list[str]
    rows: list[list[str]]
    section_width: int
    """The number of columns in each of the sections that stand side by side."""


class Grid(NamedTuple):
    """One printed table."""

    caption: str
    panels: Iterable[Panel]


def default_decimals(largest_n: int) -> int:
    """Return enough decimals to tell neighbouring outcomes apart: 3 up to n = 100, then 4, ..."""
    return max(3, len(str(largest_n - 1)) + 1)


def grids(
    table: Table, blocks: Iterable[Block], rows: Rows, provenance: Provenance
) -> Iterator[Grid]:
    """Yield the grids of one method and level. Each block must be one n, or one pair (n1, n2).

    One proportion has one grid for all its sizes. A comparison has a grid for each block.
    """
    title, limits = provenance.title([table]), _LIMITS_OF_SIDE[rows.side]

    def printed(block: Block) -> list[tuple[str, ...]]:
        columns = rows.table(block, as_text=True)
        return list(zip(*(columns[name].to_pylist() for name in limits), strict=True))

    if rows.kind == PROPORTION.name:
        caption = f"{title}, for $x$ successes in $n$ trials."
        yield Grid(caption, _flowing_panels(blocks, printed, table, limits, rows))
        return
    cell = "the lower and the upper limit" if len(limits) == 2 else "the bound"
    for block in blocks:
        *sizes, first, second = (column.tolist() for column in block.keys.values())
        texts = (own[0] if len(own) == 1 else f"({', '.join(own)})" for own in printed(block))
        cells = dict(zip(zip(first, second, strict=True), texts, strict=True))
        if rows.kind == PAIRED_DIFFERENCE.name:
            symbols = "b", "c"
            caption = (
                f"{title}, for $n = {sizes[0][0]}$ pairs. Each cell has {cell} when only the "
                "first trial succeeds in $b$ pairs, and only the second in $c$ pairs."
            )
        else:
            symbols = "x1", "x2"
            caption = (
                f"{title}, for $n1 = {sizes[0][0]}$ and $n2 = {sizes[1][0]}$ trials. Each cell "
                f"has {cell} for $x1$ successes in the first group and $x2$ in the second."
            )
        yield Grid(caption, _crossed_panels(cells, *symbols))


def _width(text: str) -> float:
    return sum(_CHARACTER_WIDTHS.get(character, 1) for character in text.replace("$", ""))


def _flowing_panels(
    blocks: Iterable[Block],
    printed: Callable[[Block], list[tuple[str, ...]]],
    table: Table,
    limits: tuple[str, ...],
    rows: Rows,
) -> Iterator[Panel]:
    """Set the rows (n, x, low, high) in sections side by side, which are read downward."""
    headings, largest = ["$n$", "$x$", *limits], str(table.sizes.largest)
    widest = [largest, largest, *(f"{1:.{rows.rounding.decimals}f}" for _ in limits)]
    width = sum(max(map(_width, pair)) + _COLUMN_GAP for pair in zip(headings, widest, strict=True))
    fitting = (_PAGE_WIDTH + _COLUMN_GAP + _SECTION_GAP) // (width + _SECTION_GAP)
    lines = (
        [str(block.low.size - 1), str(x), *texts]
        for block in blocks
        for x, texts in enumerate(printed(block))
    )
    # Panels of equal length leave no page with only a few rows.
    for part in _even_parts(ceil(table.sizes.row_count / fitting), _PAGE_ROWS):
        page = list(islice(lines, int(fitting) * len(part)))
        height = max(ceil(len(page) / fitting), min(len(page), _LEAST_ROWS))
        for i, line in enumerate(page):
            # An n is printed where it starts, and again at the top of each section.
            line[0] *= i % height == 0 or line[1] == "0"
        page += [[""] * len(headings)] * (-len(page) % height)
        joined = [list(chain.from_iterable(page[i::height])) for i in range(height)]
        yield Panel(headings * (len(page) // height), joined, len(headings))


def _crossed_panels(cells: dict[tuple[int, int], str], down: str, across: str) -> Iterator[Panel]:
    """Set one count down the side and the other across the top. Pairs leave some cells empty."""
    last_row, last_column = map(max, zip(*cells, strict=True))
    widest = max(map(_width, [f"{across} = {last_column}", *cells.values()]))
    room = _PAGE_WIDTH - max(_width(down), _width(str(last_row)))
    for columns in _even_parts(last_column + 1, int(room // (widest + _COLUMN_GAP))):
        height = sum((i, columns[0]) in cells for i in range(last_row + 1))
        headings = [f"${down}$", *(f"${across} = {j}$" for j in columns)]
        for part in _even_parts(height, _PAGE_ROWS):
            lines = [[str(i), *(cells.get((i, j), "") for j in columns)] for i in part]
            yield Panel(headings, lines, len(headings))


def _even_parts(count: int, most: int) -> list[range]:
    """Cut ``range(count)`` into as few parts of at most `most` as possible, of similar lengths."""
    parts = ceil(count / max(most, 1))
    return [range(*ends) for ends in pairwise(ceil(count * i / parts) for i in range(parts + 1))]
