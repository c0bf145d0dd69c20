"""What an input file of any format provides."""

import datetime
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import IO, Any, NamedTuple, Protocol, TypeAlias

import numpy as np
import pyarrow as pa

from binomci._arrays._types import Floats

MAX_LINE, MAX_COLUMNS = 1 << 24, 100_000
# A batch of text has about this many characters, however they are cut into rows.
BATCH_SIZE = 1 << 18

# Opens the input, uncompressed, at its start.
Opener: TypeAlias = Callable[[], IO[bytes]]


class Reading(NamedTuple):
    """The columns that a command wants, and the user's options for finding them."""

    columns: dict[str, str]
    """A name or an @position, by the option that gave it."""
    evidence: Callable[[Sequence[str]], int]
    """How many of a row's wanted cells look like data, and not like a header or a note."""
    header: bool
    delimiter: str | None
    encoding: str | None
    sheet: str | None
    labels: Container[str] = ()
    """The options whose columns only tell rows apart, and so may hold any value."""
    blank_is_data: bool = False
    """Whether a row whose wanted cells are empty counts, and must be told from an empty line."""
    may_share: Callable[[str, str], bool] = lambda first, second: False
    """Whether two options may name the same column."""
    synonyms: Mapping[str, Container[str]] = {}
    """Other headers that stand for a wanted name, in lowercase and with spaces for underscores."""
    fixed_columns: str = ""
    """If the command has no options that name columns or describe the file: what the file needs."""


class Batch(NamedTuple):
    """Consecutive rows."""

    places: Sequence[int]
    """Their line or row numbers."""
    cells: list[Any]
    """A list or an Arrow array for each wanted column."""
    rows: Any
    """The source's own form of them."""
    share: float
    """How much of the file has been read."""
    asides: Mapping[int, str] = {}
    """The text of each row that has the shape of a note or a header, by its index."""
    blanks: Sequence[int] = ()
    """The indices of the empty lines."""
    kept: Sequence[int] | None = None
    """If some rows have been dropped from the batch, the index in `rows` of each that is left."""


class NewColumn(NamedTuple):
    """A column of results. Its cells come as doubles with NaN for none, or as names with None."""

    name: str
    decimals: int | None = None
    """How many of them text shows, if not all that the number has."""
    arrow_type: str = "double"
    """Or "int64" or "string"."""

    def texts(self, cells: Any, missing: str = "", mark: str = ".") -> list[str]:
        """The cells as text."""
        if self.arrow_type == "string":
            return [name or missing for name in cells]
        digits = repr if self.decimals is None else f"{{:.{self.decimals}f}}".format
        joined = " ".join(map(digits, cells.tolist()))
        return joined.replace("nan", missing).replace(".", mark).split(" ")[: cells.size]

    def array(self, cells: Any) -> Any:
        """The cells as an Arrow array."""
        if self.arrow_type == "string":
            return pa.array(cells, pa.string())
        return nullable(cells).cast(self.arrow_type, safe=False)


class Added(NamedTuple):
    """What a file gains."""

    columns: list[NewColumn]
    mark: str | None = None
    """The decimal mark that the counts have."""

    @property
    def names(self) -> list[str]:
        """Those of the new columns."""
        return [column.name for column in self.columns]


# Each batch, with its cells in each of the new columns.
Solved: TypeAlias = Iterable[tuple[Batch, Sequence[Any]]]


class Source(Protocol):
    """A file whose columns have been found."""

    suffix: str
    """The usual extension."""
    unit: str
    """What a place is called in messages."""
    names: list[str]
    positions: list[int]
    """Where the wanted columns are in `names`; past its end for a nested field."""
    titles: list[str]
    """Their names."""
    strays: list[int]
    """The places above the header that look like data."""
    marks: set[str]
    """The decimal marks that the other columns suggest."""

    def batches(self) -> Iterator[Batch]:
        """The rows below the header; one empty batch if there are none."""

    def texts(self, batch: Batch, index: int) -> list[str]:
        """Return the cells that hold text, from all columns of the row at an index of `rows`."""

    def rewrite(self, stream: IO[bytes], solved: Solved, added: Added) -> None:
        """Write the file as it is, with the new columns."""

    def columns(self, batch: Batch, suffix: str) -> list[Any]:
        """The rows as Arrow arrays or lists, for writing a file of another format."""


def nullable(numbers: Floats) -> Any:
    """An Arrow array with nulls in place of NaN."""
    return pa.array(numbers, mask=np.isnan(numbers))


def check_width(count: int) -> None:
    """Refuse more columns than the limit."""
    if count > MAX_COLUMNS:
        raise ValueError(
            f"it has {count:,} columns, and the limit is {MAX_COLUMNS:,}; keep fewer of them"
        )


def not_single(name: str, held: object, fields: Iterable[str]) -> ValueError:
    """The error for a wanted column that holds records or lists."""
    inner = ", ".join(islice((f for f in fields if f.startswith(f"{name}.")), 12))
    remedy = f"name one of its fields: {inner}" if inner else "give each of their items a row"
    return ValueError(f"the column {name!r} holds {held}, not single values; {remedy}")


def too_long(line: int | None = None) -> ValueError:
    """The error for a line above the limit."""
    return ValueError(
        f"{f'line {line}' if line else 'a line'} is longer than the limit of {MAX_LINE:,} "
        "characters; check its line ends and quotation marks, or save the file as Parquet"
    )


def common_type(types: set[type], large: bool) -> Any:
    """The Arrow type for cells of these Python types, None to infer it, or else text.

    `large` says that one is an integer which a double cannot hold.
    """
    if large or len({float if cls is int else cls for cls in types}) != 1:
        return pa.string()
    known = {float: pa.float64(), int: pa.int64(), bool: pa.bool_(), str: pa.string()}
    return next((known[cls] for cls in known if cls in types), None)


def typed(cells: list[Any], arrow_type: Any) -> Any:
    """Cells as an Arrow array of their `common_type`."""
    if arrow_type == pa.string():
        cells = [None if cell in (None, "") else str(cell) for cell in cells]
    return pa.array(cells, arrow_type)


def column_of(cells: list[Any], origin: str, suffix: str) -> Any:
    """A whole column of cells as an Arrow array, on its way between two formats."""
    types = set(map(type, cells)) - {type(None)}
    # Excel has one type for days and moments. In a column with no time of day they are days.
    if origin == ".xlsx" and (suffix != ".parquet" or len(types) > 1):
        moments = (cell for cell in cells if type(cell) is datetime.datetime)
        if all(moment.time() == datetime.time() for moment in moments):
            cells = [c.date() if type(c) is datetime.datetime else c for c in cells]
    large = int in types and any(type(cell) is int and abs(cell) > 2**53 for cell in cells)
    return typed(cells, common_type(types, large))
