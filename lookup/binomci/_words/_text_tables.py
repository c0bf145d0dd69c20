"""Tables as plain text, for a terminal."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[str]], numbers_from: int | None = None) -> str:
    """Return rows as lines whose columns line up.

    The columns from the index `numbers_from` on are set flush right, and the others flush left.
    """
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["<" if numbers_from is None or i < numbers_from else ">" for i in range(len(widths))]
    lines = (
        "  ".join(f"{cell:{side}{w}}" for cell, side, w in zip(row, sides, widths, strict=True))
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)
