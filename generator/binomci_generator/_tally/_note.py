"""The note under a report of `tally`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from binomci._words._phrases import counted, listed
from binomci_generator._columns._summary import Wording, signature
from binomci_generator._files._source import Source
from binomci_generator._tally._options._records import Columns, Comparing
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._meanings import label
from binomci_generator._tally._table import Table


class Note(NamedTuple):
    """The options that a reader of the table must be told of."""

    columns: Columns
    comparing: Comparing
    where: Mapping[str, list[Any]]
    prefix: str
    survey_method: str

    def paragraphs(
        self, table: Table, source: Source, labels: GroupLabels, left_out: Mapping[str, int]
    ) -> list[str]:
        """Return a paragraph for the proportions, one for the comparisons, and one on the data."""
        paragraphs = [
            summary.paragraph(
                self._of_comparisons(source) if names.kind.parameter else self._of_proportions()
            )
            for names, summary in table.summaries.items()
        ]
        closing = self._selection(source), _omissions(left_out), _suppression(labels), signature()
        return [*paragraphs, " ".join(filter(None, closing))]

    @property
    def _measure(self) -> str:
        is_scored = self.columns.scores is not None or self.comparing.repeats
        return "mean score" if is_scored else "proportion"

    def _of_proportions(self) -> Wording:
        measure = self._measure if self.columns.weights is None else "weighted proportion"
        return Wording(self.prefix, measure, method=self.survey_method)

    def _of_comparisons(self, source: Source) -> Wording:
        first, second = "the first group", "the second"
        if not self.comparing.all_pairs:
            first, second = "the row's group", f'"{label(self.comparing.against) or ""}"'
        titles, design = self.columns.by_role(source.titles), ""
        if self.columns.pairs is not None:
            design = f'The groups are matched by "{titles.units[0]}", in the values that both have.'
            if self.comparing.repeats:
                design += " A group's score on each is the mean of its runs."
        elif self.columns.strata:
            strata = listed(f'"{title}"' for title in titles.units)
            design = f"It is the value that is common to the strata of {strata}."
        if earlier := [f'"{title}"' for title in titles.by[:-1]]:
            second += f", within each value of {listed(earlier)}"
        return Wording(self.prefix, self._measure, first, second, design)

    def _selection(self, source: Source) -> str:
        if not self.where:
            return ""
        titles = source.titles[-len(self.where) :]
        conditions = (
            f'"{title}" is ' + " or ".join(f'"{label(value) or ""}"' for value in values)
            for title, values in zip(titles, self.where.values(), strict=True)
        )
        return f"Only the rows in which {listed(conditions)} are counted."


def _omissions(left_out: Mapping[str, int]) -> str:
    rows = [f"{counted(count, 'row')} with {cause}" for cause, count in left_out.items() if count]
    return f"The table leaves out {listed(rows)}, which can bias its results." if rows else ""


def _suppression(labels: GroupLabels) -> str:
    if not labels.incomplete:
        return ""
    return "A group with a suppressed count has no results, and shows the counts of its other rows."
