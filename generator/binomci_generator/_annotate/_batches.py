"""Solving a file of counts batch by batch, and what is said of the rows that get no limits."""

import logging
from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from binomci._counts._checks import impossible_rows
from binomci._words._messages import Message, message_of
from binomci_generator._annotate._limits import Analysis
from binomci_generator._columns._intervals import Results
from binomci_generator._counts._forms import CountReader, Rows
from binomci_generator._files._remarks import Remarks
from binomci_generator._files._source import Batch, Source

_log = logging.getLogger("binomci")


def solved_batches(
    source: Source, reader: CountReader, analysis: Analysis, skip_invalid: bool
) -> Iterator[tuple[Batch, Results]]:
    """Each batch with its results. After the last, warn or raise of the rows that have none."""
    skipped, invalid, rounded, counted = Remarks(source.unit), Remarks(source.unit), 0, 0
    any_fraction = any_too_many = False
    for batch in source.batches():
        rows = reader.read(batch)
        faults = (impossible_rows(x, n, analysis.method) for x, n in rows.groups)
        wrong = reduce(np.logical_or, faults)
        possible = rows.without(wrong)
        results = analysis.results(possible)
        refused = sorted({*rows.invalid, *np.flatnonzero(wrong).tolist()})
        skipped.add(sorted(rows.skipped), batch.places, rows.skipped.__getitem__)
        invalid.add(refused, batch.places, partial(_fault, analysis, rows))
        for x, n in rows.groups if wrong.any() else ():
            any_fraction |= bool((np.floor(x[wrong]) < x[wrong]).any())
            any_too_many |= bool(((x > n) & (n >= 0)).any())
        rounded += int((rows.counts[0] < rows.most).sum())
        counted += int(possible.counted.sum())
        yield batch, results

    hint = (
        "If the successes are proportions, as 0.15 or 15%, give --proportion in place of "
        "--successes."
        if len(rows.groups) == 1
        else "Two groups are compared from their numbers of successes, not from proportions."
    )
    # A wrong column makes the rows that are possible wrong too, so those remedies come first.
    causes = [hint] if reader.seem_proportions or (any_fraction and reader.has_successes) else []
    if any_too_many and reader.advice_on_too_many:
        causes.append(reader.advice_on_too_many)
    if invalid.count and not (skip_invalid and counted):
        if not counted:
            causes.append("No row has possible counts, so check the columns and correct the file.")
        elif not reader.seem_proportions:
            causes.append(
                "If only these rows are wrong, correct them, or give --skip-invalid to leave their "
                "limits empty."
            )
        raise ValueError(
            Message(
                f"the counts are impossible in {invalid.rows}:",
                invalid.lines,
                f"\n{' '.join(causes)}",
            )
        )
    if skipped.count and not counted:
        raise ValueError(
            f"no row has counts:{skipped.lines}\n"
            "Check the columns; for one row per trial use `binomci tally`."
        )
    for remarks, lack in ((skipped, "no counts"), (invalid, "impossible counts")):
        if remarks.count:
            _log.warning("The limits are empty in %s with %s:%s", remarks.rows, lack, remarks.lines)
    if rounded:
        _log.warning(
            "Several counts round to the rate in %s of the rows; there the limits span them all.",
            f"{rounded:,}",
        )
    if reader.seem_proportions:
        _log.warning("No row has more than one success. %s", hint)
    elif causes:
        _log.warning("%s", " ".join(causes))


def _fault(analysis: Analysis, rows: Rows, i: int) -> str:
    try:
        return rows.invalid.get(i) or str(analysis.solve(*(column[i] for column in rows.counts)))
    except ValueError as error:
        return message_of(error)
