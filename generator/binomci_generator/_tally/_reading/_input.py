"""Finding the columns that `tally` wants in a file, and choosing the reader for its rows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from binomci_generator._counts._forms import count_evidence
from binomci_generator._files._header import is_position
from binomci_generator._files._source import Reading, Source
from binomci_generator._tally._options._records import Codes, Columns
from binomci_generator._tally._reading._count_rows import CountRowReader
from binomci_generator._tally._reading._meanings import Outcomes
from binomci_generator._tally._reading._scores import Scores
from binomci_generator._tally._reading._trials import TrialReader
from binomci_generator._tally._reading._where import Where


class Dialect(NamedTuple):
    """The options that settle what is otherwise detected in a file."""

    no_header: bool
    decimal: str | None
    delimiter: str | None
    encoding: str | None
    sheet: str | None


class Input:
    """A file of outcomes, of scores, or of counts."""

    def __init__(self, columns: Columns, codes: Codes, where: Where, dialect: Dialect) -> None:
        self._columns, self._codes = columns, codes
        self._decimal, self._outcomes = dialect.decimal, None
        to_read = columns.to_read() | where.columns
        evidence: Callable[[Sequence[str]], int] = _evidence_of_counts
        if columns.successes is None:
            outcomes = Outcomes(codes) if columns.scores is None else Scores(codes, dialect.decimal)
            evidence = partial(outcomes.evidence, by_position=is_position(to_read[outcomes.option]))
            self._outcomes = outcomes
        self.reading = Reading(
            to_read,
            evidence,
            not dialect.no_header,
            dialect.delimiter,
            dialect.encoding,
            dialect.sheet,
            labels={*columns.label_columns(), *where.columns},
            blank_is_data=self._outcomes is not None and self._outcomes.blank_fails,
            may_share=lambda _, later: later in where.columns,
        )
        """What to open the file with."""

    def reader(self, source: Source) -> CountRowReader | TrialReader:
        """Return the reader for the rows of the opened file."""
        if self._outcomes is None:
            return CountRowReader(source, self._columns, self._codes, self._decimal)
        return TrialReader(source, self.reading, self._columns, self._outcomes, self._decimal)


def _evidence_of_counts(cells: Sequence[str]) -> int:
    """Return how many of a row's two cells for counts look like numbers."""
    return count_evidence(cells[:2])
