"""From blocks of limits to the rows of a file for other programs."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv

from binomci._kinds._catalogue import LAYOUTS
from binomci._methods._registry import find_method
from binomci_generator._columns._rounding import Rounding
from binomci_generator._files._arrow import array, repeated
from binomci_generator._publish._limits import Block
from binomci_generator._publish._sizes import Sizes


class Rows(NamedTuple):
    """The columns of a published file, and the way in which its limits are rounded."""

    kind: str = "proportion"
    rounding: Rounding = Rounding()
    side: str = "two-sided"

    @property
    def columns(self) -> dict[str, str]:
        """The names and their Arrow types. A file of bounds says so, as its alpha is one tail."""
        side = {} if self.side == "two-sided" else {"side": "string"}
        return LAYOUTS[self.kind].columns | side

    def expected_bytes(self, tables: Mapping[tuple[str, float], Sizes], ending: str) -> float:
        """Return about how large a file will be, given the last part of its extension."""
        size = 0.0
        for (method, alpha), sizes in tables.items():
            digits = self.rounding.decimals or (4 if method == "short-exact" else 16)
            last = sizes.largest
            keys = len(f"{last},{last // 2},") * len(LAYOUTS[self.kind].keys) // 2
            line = len(f"{method},{alpha},0.,0.\n") + keys + 2 * digits
            per_row = {"parquet": digits, "gz": 2 + digits, "md": line + 14, "tex": line + 13}
            per_row["html"] = line + 8 * len(self.columns) + 9
            size += per_row.get(ending, line) * sizes.row_count
        return size

    def table(self, block: Block, as_text: bool = False) -> Any:
        """The rows of a block as an Arrow table, with the numbers as they are printed if asked."""
        keys, low, high = block.keys, block.low, block.high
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
