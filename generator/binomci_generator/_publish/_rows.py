"""From blocks of limits to the rows of a file for other programs."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from binomci._arrays._types import Floats
from binomci._kinds._catalogue import KINDS, LAYOUTS
from binomci._methods._registry import find_method
from binomci_generator._columns._rounding import Rounding
from binomci_generator._files._arrow import array, repeated
from binomci_generator._generate._request import Extents


class Block(NamedTuple):
    """The limits for every outcome of a range of n."""

    method: str
    alpha: float
    n_min: int
    n_max: int
    low: Floats
    high: Floats


class Rows(NamedTuple):
    """The form of those rows. Unequal groups come in both orders, so that a join needs no swap."""

    kind: str = "proportion"
    rounding: Rounding = Rounding()
    side: str = "two-sided"

    @property
    def columns(self) -> dict[str, str]:
        """The names and their Arrow types. A file of bounds says so, as its alpha is one tail."""
        side = {} if self.side == "two-sided" else {"side": "string"}
        return LAYOUTS[self.kind].columns | side

    def between(self, n_min: int, n_max: int) -> int:
        """The number of rows of a range of n."""
        rows = LAYOUTS[self.kind].row_count(n_min, n_max)
        if not LAYOUTS[self.kind].larger_first:
            return rows
        return 2 * rows - sum((n + 1) ** 2 for n in range(n_min, n_max + 1))

    def expected_bytes(self, extents: Extents, ending: str, min_n: int = 1) -> float:
        """The size of a file, by the last part of its extension."""
        size = 0.0
        for (method, alpha), last in extents.items():
            digits = self.rounding.decimals or (4 if method == "short-exact" else 16)
            keys = len(f"{last},{last // 2},") * len(LAYOUTS[self.kind].keys) // 2
            line = len(f"{method},{alpha},0.,0.\n") + keys + 2 * digits
            sizes = {"parquet": digits, "gz": 2 + digits, "md": line + 14, "tex": line + 13}
            size += sizes.get(ending, line) * self.between(min_n, last)
        return size

    def table(self, block: Block, as_text: bool = False) -> Any:
        """The rows of a block as an Arrow table, with the numbers as they are printed if asked."""
        kind, layout, low, high = KINDS[self.kind], LAYOUTS[self.kind], block.low, block.high
        keys = layout.key_columns(block.n_min, block.n_max)
        if layout.larger_first:
            unequal, design = keys["n2"] < keys["n1"], kind.design
            swapped = design.named(design.swap(*(keys[name][unequal] for name in design.counts)))
            keys = {name: np.append(column, swapped[name]) for name, column in keys.items()}
            low = np.append(block.low, kind.reflect(block.high[unequal]))
            high = np.append(block.high, kind.reflect(block.low[unequal]))
        if self.side != "two-sided":
            low, high = low.copy(), high.copy()
            kind.keep_one_side(self.side, low, high)
        method = find_method(block.method, self.kind)
        if as_text:
            alpha = repeated(repr(block.alpha), low.size)
            limits = self.rounding.strings(method, low, high)
        else:
            alpha = array(np.full(low.size, block.alpha))
            limits = [*map(array, self.rounding.numbers(method, low, high))]
        columns = [repeated(block.method, low.size), alpha, *map(array, keys.values()), *limits]
        if self.side != "two-sided":
            columns.append(repeated(self.side, low.size))
        return pa.Table.from_arrays(columns, names=list(self.columns))

    def csv(self, block: Block) -> bytes:
        """A block's lines. Arrow prints the shortest decimal that reads back to each double."""
        sink = pa.BufferOutputStream()
        options = pa.csv.WriteOptions(include_header=False, quoting_style="none")
        pa.csv.write_csv(self.table(block, as_text=True), sink, options)
        return bytes(sink.getvalue().to_pybytes())
