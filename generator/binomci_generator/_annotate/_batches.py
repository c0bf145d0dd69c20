"""Solving a file of counts batch by batch, and what is said of the rows that get no limits."""

import logging
from collections.abc import Iterator

from binomci_generator._annotate._limits import Analysis
from binomci_generator._columns._intervals import Results
from binomci_generator._counts._faults import CountFaults, Remedies
from binomci_generator._counts._forms import CountReader
from binomci_generator._files._source import Batch, Source

_FOR_ONE_GROUP = Remedies(
    "If the successes are proportions, as 0.15 or 15%, give --proportion in place of --successes.",
    skipping="leave their limits empty",
    for_single_trials="use `binomci tally`",
)
_FOR_TWO_GROUPS = _FOR_ONE_GROUP._replace(
    for_proportions="Two groups are compared from their numbers of successes, not from proportions."
)

_log = logging.getLogger("binomci")


def solved_batches(
    source: Source, reader: CountReader, analysis: Analysis, skip_invalid: bool
) -> Iterator[tuple[Batch, Results]]:
    """Each batch with its results. After the last, warn or raise of the rows that have none."""
    remedies = _FOR_TWO_GROUPS if reader.has_two_groups else _FOR_ONE_GROUP
    faults, rounded = CountFaults(reader, source.unit, remedies), 0
    for batch in source.batches():
        rows = reader.read(batch)
        rounded += int((rows.counts[0] < rows.most).sum())
        yield batch, analysis.results(faults.possible(rows, batch.places, analysis.solve))

    faults.refuse(skip_invalid)
    lacks = (faults.without_counts, "no counts"), (faults.impossible, "impossible counts")
    for remarks, lack in lacks:
        if remarks.count:
            _log.warning("The limits are empty in %s with %s:%s", remarks.rows, lack, remarks.lines)
    if rounded:
        _log.warning(
            "Several counts round to the rate in %s of the rows; there the limits span them all.",
            f"{rounded:,}",
        )
    faults.warn_of_causes()
