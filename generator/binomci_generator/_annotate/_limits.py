"""The limits of a file's rows, and what is said of the rows that have none."""

import logging
from collections.abc import Callable, Iterator

import numpy as np

from binomci import Interval, Method
from binomci._counts import impossible_rows
from binomci._storage import Floats, Limits
from binomci_generator._annotate._formats._source import Batch, Source
from binomci_generator._annotate._forms import CountReader, Rows
from binomci_generator._annotate._remarks import Remarks

# A method whose limits fall somewhere as x rises does so within a few counts.
_ZIGZAG = 8

_log = logging.getLogger("binomci")


def solved_batches(
    source: Source,
    reader: CountReader,
    method: Method,
    solve: Callable[..., Interval],
    skip_invalid: bool,
) -> Iterator[tuple[Batch, Floats, Floats]]:
    """Each batch with its limits. After the last, warn or raise of the rows that have none."""
    skipped, invalid, rounded, counted = Remarks(source.unit), Remarks(source.unit), 0, 0
    for batch in source.batches():
        rows = reader.read(batch)
        wrong = impossible_rows(rows.least, rows.n, method)
        usable = np.flatnonzero(~(np.isnan(rows.least) | np.isnan(rows.n) | wrong))
        limits = np.full((2, rows.n.size), np.nan)
        least, most, n = (column[usable] for column in (rows.least, rows.most, rows.n))
        limits[:, usable] = _hull(least, most, n, method, solve)
        refused = np.flatnonzero(wrong).tolist()

        def fault(i: int, rows: Rows = rows) -> str:
            try:
                return rows.invalid.get(i) or str(solve(rows.least[i], rows.n[i]))
            except ValueError as error:
                return str(error)

        skipped.add(sorted(rows.skipped), batch.places, rows.skipped.__getitem__)
        invalid.add(sorted({*rows.invalid, *refused}), batch.places, fault)
        rounded += int((rows.least < rows.most).sum())
        counted += usable.size
        yield batch, limits[0], limits[1]

    hint = "If the successes are proportions, give --proportion in place of --successes."
    if invalid.count and not (skip_invalid and counted):
        raise ValueError(
            f"the counts are impossible in {invalid.rows}:{invalid}\n"
            + (
                hint
                if reader.seem_proportions
                else "Correct them, or give --skip-invalid to leave their limits empty."
            )
        )
    if skipped.count and not counted:
        raise ValueError(
            f"no row has counts:{skipped}\n"
            "Check the columns; for one row per trial use `binomci tally`."
        )
    for remarks, lack in ((skipped, "no counts"), (invalid, "impossible counts")):
        if remarks.count:
            _log.warning("The limits are empty in %s with %s:%s", remarks.rows, lack, remarks)
    if rounded:
        _log.warning(
            "Several counts round to the rate in %s of the rows; there the limits span them all.",
            f"{rounded:,}",
        )
    if reader.seem_proportions:
        _log.warning("No row has more than one success. %s", hint)


def _hull(
    least: Floats, most: Floats, n: Floats, method: Method, solve: Callable[..., Interval]
) -> Limits:
    """The limits that span those of all counts from `least` to `most`."""
    low, high = solve(least, n)
    for step in range(1 if method.strict or method.randomized else _ZIGZAG):
        if not (rows := least + step < most).any():
            break
        high[rows] = np.maximum(high[rows], solve(most[rows] - step, n[rows]).high)
        low[rows] = np.minimum(low[rows], solve(least[rows] + step + 1, n[rows]).low)
    return low, high
