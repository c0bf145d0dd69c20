"""The table that `tally` writes. It has a row for each group, or for each pair of groups."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._types import Integers
from binomci_generator._columns._description import METHOD, Description, in_rows, method_names
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._columns._results import for_a_writer
from binomci_generator._columns._rounding import Rounding
from binomci_generator._columns._summary import Summary
from binomci_generator._files._source import NewColumn, column_of
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._groups import Groups
from binomci_generator._tally._solving._comparers import Compared, Comparer
from binomci_generator._tally._solving._joint_level import JointLevel
from binomci_generator._tally._solving._pairing import all_pairs, with_baselines
from binomci_generator._tally._solving._proportions import Proportions

# A writer turns this many rows at a time into Python's objects.
_BATCH_ROWS = 1 << 16

_ADJUSTMENT = NewColumn("adjustment", arrow_type="string")
_PROPORTIONS, _COMPARISONS = (
    NewColumn(name, 0, "int64") for name in ("proportions", "comparisons")
)


class Counted(NamedTuple):
    """What has been read from the file."""

    groups: Groups
    labels: GroupLabels
    order: Integers
    """The numbers of the groups, in the order in which they are written."""


class Layout(NamedTuple):
    """The options that decide which columns are written, and how."""

    has_scores: bool
    level: JointLevel
    null: float | None
    rounding: Rounding
    describe: bool

    @property
    def description(self) -> Description:
        """The columns that all rows share, if they are described."""
        return Description(self.level.stated, self.null)

    def count_columns(self, start: str = "") -> list[NewColumn]:
        """Return the columns for a group's counts. `start` goes before their names."""
        return [
            NewColumn(f"{start}successes", arrow_type="double" if self.has_scores else "int64"),
            NewColumn(f"{start}trials", arrow_type="int64"),
        ]

    def count_cells(self, counted: Counted) -> list[Any]:
        """Return the successes and the trials of every group."""
        successes, trials = counted.groups.counts.first(len(counted.labels))
        if self.has_scores:
            # Scores add up with rounding noise, which would pass for digits.
            decimals, percent = self.rounding.decimals, self.rounding.percent
            by_default = 3 if self.rounding.for_reading else 9
            successes = successes.round(by_default if decimals is None else decimals + 2 * percent)
        return [successes, trials]


class Rows(NamedTuple):
    """The content of a table."""

    label_columns: list[tuple[int, Integers]]
    """For each column of labels: the `by` column that it shows, and the group in each row."""
    columns: list[NewColumn]
    cells: list[Any]

    @property
    def are_numbers(self) -> list[bool]:
        """Which of all columns hold numbers that are no labels."""
        results = [column.arrow_type != "string" for column in self.columns]
        return [False] * len(self.label_columns) + results

    def batches(self, labels: GroupLabels, origin: str, suffix: str) -> Iterator[list[Any]]:
        """Yield the rows for the writer of the format `suffix`. `origin` is the input's format."""
        by = [column_of(list(own), origin, suffix) for own in zip(*labels.cells, strict=True)]
        for start in range(0, len(self.cells[0]), _BATCH_ROWS):
            rows = slice(start, start + _BATCH_ROWS)
            yield [
                *(by[place].take(groups[rows]) for place, groups in self.label_columns),
                *for_a_writer(self.columns, [own[rows] for own in self.cells], suffix),
            ]


class Table(ABC):
    """Computes the rows from what was counted."""

    new_labels: tuple[str, ...] = ()
    """The names of the columns of labels that take the place of the last `by` column, if any do."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.summaries: dict[IntervalColumns, Summary] = {}
        """For the proportions and for the comparisons, what a report needs to know of them."""

    @abstractmethod
    def columns(self) -> list[NewColumn]:
        """Return the columns that follow the labels."""

    @abstractmethod
    def rows(self, counted: Counted) -> Rows:
        """Compute the results, and return the table's content."""

    def _interval_columns(self, names: IntervalColumns) -> list[NewColumn]:
        summary = self.summaries.get(names)
        return names.columns(summary.rounding if summary else self._layout.rounding)

    def _interval_cells(self, names: IntervalColumns, results: Results) -> list[Any]:
        layout = self._layout
        null, (level, simultaneous) = layout.null if names.p_value else None, layout.level
        self.summaries[names] = summary = Summary(names, level, layout.rounding, null, simultaneous)
        summary.add(results)
        return names.cells(results, summary.rounding)


class TableOfGroups(Table):
    """A row for each group, with its proportion and any comparison with its baseline."""

    def __init__(
        self, layout: Layout, proportions: Proportions, comparer: Comparer | None, against: object
    ) -> None:
        super().__init__(layout)
        self._proportions, self._comparer, self._against = proportions, comparer, against

    def columns(self) -> list[NewColumn]:
        layout, comparer = self._layout, self._comparer
        columns = layout.count_columns() + self._interval_columns(self._proportions.columns)
        if comparer:
            columns += self._interval_columns(comparer.columns)
        if layout.describe:
            columns += [METHOD, *layout.description.columns]
            columns += _describing_columns(comparer) if comparer else []
            if layout.level.simultaneous:
                columns += [_ADJUSTMENT, _PROPORTIONS] + ([_COMPARISONS] if comparer else [])
        return columns

    def rows(self, counted: Counted) -> Rows:
        layout, comparer, (groups, labels, order) = self._layout, self._comparer, counted
        own = self._proportions.results(groups, labels)
        cells = layout.count_cells(counted) + self._interval_cells(self._proportions.columns, own)
        how_compared, counts = [], [_interval_count(own)]
        if comparer:
            pairs = with_baselines(labels, self._against)
            has_baseline = np.isin(np.arange(len(labels)), pairs.first)
            compared = comparer.compare(groups, labels, pairs).spread(has_baseline)
            cells += self._interval_cells(comparer.columns, compared.results)
            how_compared = _describing_cells(comparer, compared)
            counts.append(_interval_count(compared.results))
        if layout.describe:
            cells.append(in_rows(METHOD, self._proportions.method_name, own.has_interval))
            cells += layout.description.cells(own) + how_compared
            if layout.level.simultaneous:
                cells += [in_rows(_ADJUSTMENT, "bonferroni", own.has_interval), *counts]
        label_columns = [(place, order) for place in range(len(labels.cells[0]))]
        return Rows(label_columns, self.columns(), [column[order] for column in cells])


class TableOfPairs(Table):
    """A row for every two groups that differ in the last `by` column alone."""

    new_labels = "first", "second"

    def __init__(self, layout: Layout, comparer: Comparer) -> None:
        super().__init__(layout)
        self._comparer = comparer

    def columns(self) -> list[NewColumn]:
        layout = self._layout
        columns = layout.count_columns("first_") + layout.count_columns("second_")
        columns += self._interval_columns(self._comparer.columns)
        if layout.describe:
            columns += layout.description.columns + _describing_columns(self._comparer)
            columns += [_ADJUSTMENT, _COMPARISONS]
        return columns

    def rows(self, counted: Counted) -> Rows:
        layout, comparer, (groups, labels, order) = self._layout, self._comparer, counted
        pairs = all_pairs(labels, order)
        compared = comparer.compare(groups, labels, pairs)
        successes, trials = layout.count_cells(counted)
        cells = [counts[side] for side in pairs for counts in (successes, trials)]
        cells += self._interval_cells(comparer.columns, compared.results)
        if layout.describe:
            results, rule = compared.results, "bonferroni" if layout.level.simultaneous else "none"
            cells += layout.description.cells(results) + _describing_cells(comparer, compared)
            cells += [in_rows(_ADJUSTMENT, rule, results.has_interval), _interval_count(results)]
        *earlier, last = range(len(labels.cells[0]))
        label_columns = [(place, pairs.first) for place in earlier]
        return Rows(label_columns + [(last, side) for side in pairs], self.columns(), cells)


def _describing_columns(comparer: Comparer) -> list[NewColumn]:
    """Return the columns for a comparison's method, and for any pairs or strata that it uses."""
    method = NewColumn(f"{comparer.columns.estimate}_method", arrow_type="string")
    return [method, NewColumn(comparer.units, 0, "int64")] if comparer.units else [method]


def _describing_cells(comparer: Comparer, compared: Compared) -> list[Any]:
    methods = method_names(compared.results)
    return [methods, compared.sizes] if comparer.units else [methods]


def _interval_count(results: Results) -> Any:
    """Return the number of intervals, in each row that has one."""
    has_interval = results.has_interval
    return np.where(has_interval, has_interval.sum(), np.nan)
