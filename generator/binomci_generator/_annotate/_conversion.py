"""Writing an annotated file in another format than its own, or as a report."""

import pickle
import tempfile
from collections.abc import Iterable
from functools import reduce
from itertools import compress
from typing import IO, Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from binomci_generator._columns._description import METHOD, Description, method_names
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._columns._results import for_a_writer, prefixed
from binomci_generator._columns._rounding import Rounding
from binomci_generator._columns._summary import Summary, Wording, signature
from binomci_generator._counts._forms import CountReader
from binomci_generator._files._numerals import is_arrow_number
from binomci_generator._files._reports import Report, write_report
from binomci_generator._files._source import Batch, NewColumn, Source
from binomci_generator._files._writers import WRITERS


class Additions(NamedTuple):
    """The columns that the file gains."""

    intervals: IntervalColumns
    description: Description | None
    prefix: str

    def columns(self, rounding: Rounding) -> list[NewColumn]:
        """Return the new columns under their full names."""
        described = [METHOD, *self.description.columns] if self.description else []
        return prefixed(self.prefix, self.intervals.columns(rounding) + described)

    def cells(self, results: Results, rounding: Rounding) -> list[Any]:
        """Return the cells of `columns`."""
        cells: list[Any] = self.intervals.cells(results, rounding)
        if self.description:
            cells += [method_names(results), *self.description.cells(results)]
        return cells


class _Piece(NamedTuple):
    """A batch of the file's own columns, with its results."""

    columns: list[Any]
    results: Results
    filled: Any
    """Which rows to write, as an Arrow array; None for all of them."""


class Conversion:
    """Writes the table alone, in the format `suffix`."""

    def __init__(
        self, source: Source, reader: CountReader, additions: Additions, suffix: str
    ) -> None:
        self._source, self._reader = source, reader
        self._additions, self._suffix = additions, suffix

    def write(
        self, stream: IO[bytes], solved: Iterable[tuple[Batch, Results]], rounding: Rounding
    ) -> None:
        """Write a file for other programs."""
        batches = (self._with_results(self._piece(*own), rounding) for own in solved)
        WRITERS[self._suffix](stream, self._names(rounding), batches)

    def write_report(
        self, stream: IO[bytes], solved: Iterable[tuple[Batch, Results]], summary: Summary
    ) -> None:
        """Write a report. Its decimals depend on all rows, so they wait in a temporary file."""
        source, pieces = self._source, 0
        are_numbers = [i in source.positions for i in range(len(source.names))]
        with tempfile.TemporaryFile() as held:
            for batch, results in solved:
                summary.add(results)
                pickle.dump(piece := self._piece(batch, results), held)
                typed = map(is_arrow_number, piece.columns)
                are_numbers = [*map(any, zip(are_numbers, typed, strict=True))]
                pieces += 1
            held.seek(0)
            rounding = summary.rounding
            are_numbers += [new.arrow_type != "string" for new in self._additions.columns(rounding)]
            batches = (self._with_results(pickle.load(held), rounding) for _ in range(pieces))
            note = [summary.paragraph(self._wording()), signature()]
            write_report(
                stream, self._suffix, Report(self._names(rounding), are_numbers, batches, note)
            )

    def _names(self, rounding: Rounding) -> list[str]:
        return [*self._source.names, *(new.name for new in self._additions.columns(rounding))]

    def _wording(self) -> Wording:
        wording = Wording(self._additions.prefix)
        if not self._reader.has_two_groups:
            return wording
        first, _, second, _ = self._source.titles
        return wording._replace(
            first=f'the group whose successes are in "{first}"',
            second=f'the group whose successes are in "{second}"',
        )

    def _piece(self, batch: Batch, results: Results) -> _Piece:
        own = self._source.columns(batch, self._suffix)
        # An empty row of a sheet or a text file is spacing, not a record.
        filled = reduce(pc.or_, map(_filled, own))
        has_spacing = self._source.suffix != ".parquet" and filled.false_count
        return _Piece(self._reader.as_numbers(batch, own), results, filled if has_spacing else None)

    def _with_results(self, piece: _Piece, rounding: Rounding) -> list[Any]:
        new = self._additions.columns(rounding), self._additions.cells(piece.results, rounding)
        columns = [*piece.columns, *for_a_writer(*new, self._suffix)]
        if (filled := piece.filled) is None:
            return columns
        return [
            list(compress(c, filled.to_pylist())) if isinstance(c, list) else c.filter(filled)
            for c in columns
        ]


def _filled(column: Any) -> Any:
    if isinstance(column, list):
        return pa.array([cell is not None for cell in column], pa.bool_())
    return column.is_valid()
