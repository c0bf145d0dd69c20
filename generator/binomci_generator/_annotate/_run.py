"""From a file of counts to the same file with intervals."""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import compress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from binomci import interval
from binomci._methods import resolve_request
from binomci_generator._annotate._formats._convert import WRITERS
from binomci_generator._annotate._formats._files import (
    File,
    check_output,
    extension,
    opened,
    output_suffix,
    writing,
)
from binomci_generator._annotate._formats._source import Added, NewColumn, Reading, Solved, Source
from binomci_generator._annotate._forms import CountReader, count_columns, count_evidence
from binomci_generator._annotate._limits import solved_batches
from binomci_generator._annotate._results import (
    check_guess,
    check_names,
    check_strays,
    for_a_writer,
    new_names,
    stages,
)
from binomci_generator._publish._rounding import Rounding


def annotate(
    file: File,
    out: File,
    *,
    successes: str | None = None,
    trials: str | None = None,
    failures: str | None = None,
    proportion: str | None = None,
    fraction: str | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    side: str = "two-sided",
    rng: Any = None,
    prefix: str = "",
    decimals: int | None = None,
    rounding: str | None = None,
    percent: bool = False,
    skip_invalid: bool = False,
    no_header: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> None:
    """Add the columns ``low`` and ``high`` to a CSV, TSV, JSON, Excel or Parquet file.

    Rows with no counts, such as suppressed cells and footnotes, get empty limits and one warning
    on the logger "binomci". Nothing reaches `out` if there is an error.

    Parameters
    ----------
    file : path-like or binary stream
        Its format is told from its content. Text may be compressed with gzip.
    out : path-like or binary stream
        Gets the same format, unless it ends in another of .csv, .tsv, .jsonl, .json,
        .xlsx and .parquet. A further .gz compresses text. It may be `file` itself.
    successes, trials, failures, proportion, fraction : str, optional
        Columns, by name in any letter case and spacing, or by position as in "@3". A nested
        field of JSON or Parquet is named as in "scores.passed". Give
        `successes` with `trials` or `failures`, or `proportion` with `trials`, or a `fraction`
        whose cells are like 3/20. A rounded proportion gets the hull of the intervals for all
        counts that round to it.
    confidence_level, alpha, method, side, rng
        As for `binomci.interval`.
    prefix : str, optional
        Put before the two new names.
    decimals : int, optional
        Round the limits to so many places.
    rounding : {"outward", "nearest"}, optional
        By default outward for a strict method, which keeps its guarantee, and else nearest.
    percent : bool, default False
        Write the limits as numbers from 0 to 100.
    skip_invalid : bool, default False
        Leave the limits of impossible counts empty, instead of stopping.
    no_header : bool, default False
        The first row is data.
    decimal : {".", ","}, optional
    delimiter, encoding, sheet : str, optional
        Each of these four settles what is otherwise detected.
    progress : callable, optional
        Called with the work done so far and its total.

    Raises
    ------
    ValueError
        For impossible rows, with their number and the first few, or a file that is ambiguous.
    """
    request = resolve_request(method, confidence_level, alpha, side)
    digits, names = Rounding.checked(decimals, rounding, percent), new_names(prefix, "low", "high")
    columns = count_columns(
        successes=successes,
        trials=trials,
        failures=failures,
        proportion=proportion,
        fraction=fraction,
    )
    options: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    solve = partial(interval, method=method, rng=np.random.default_rng(rng), **options)
    check_output(out)
    suffix = "" if extension(out) == extension(file) else output_suffix(out)
    reading = Reading(columns, count_evidence, not no_header, delimiter, encoding, sheet)
    looking, solving = stages(progress, 0.25)

    with opened(file, reading) as source:
        if suffix == ".txt":
            suffix = "" if source.suffix in (".csv", ".tsv") else ".tsv"
        suffix = suffix or source.suffix
        if extension(out) == ".xlsx" and not getattr(source, "plain", True):
            raise ValueError(
                "it is a template or a workbook with macros, which Excel will not open as .xlsx; "
                "give --out the input's own extension, such as .xlsm"
            )
        check_names(source.names, names)
        check_strays(source, kept=suffix == source.suffix)
        reader = CountReader(source, list(columns), request.method, decimal, looking)
        added = Added([NewColumn(name, digits.decimals) for name in names], reader.numerals.mark)

        def solved() -> Solved:
            for batch, *limits in solved_batches(
                source, reader, request.method, solve, skip_invalid
            ):
                yield batch, digits.numbers(request.method, *limits)
                solving(batch.share)

        with writing(out, suffix) as stream:
            if suffix == source.suffix:
                source.rewrite(stream, solved(), added)
            else:
                check_guess(source)
                batches = _as_columns(source, reader, solved(), added, suffix)
                WRITERS[suffix](stream, [*source.names, *names], batches)


def _as_columns(
    source: Source, reader: CountReader, solved: Solved, added: Added, suffix: str
) -> Iterator[list[Any]]:
    for batch, results in solved:
        own = source.columns(batch, suffix)
        # An empty row of a sheet or a text file is spacing, not a record.
        filled = reduce(pc.or_, map(_filled, own))
        columns = [*reader.as_numbers(batch, own), *for_a_writer(added.columns, results, suffix)]
        if source.suffix != ".parquet" and filled.false_count:
            columns = [
                list(compress(c, filled.to_pylist())) if isinstance(c, list) else c.filter(filled)
                for c in columns
            ]
        yield columns


def _filled(column: Any) -> Any:
    if isinstance(column, list):
        return pa.array([cell is not None for cell in column], pa.bool_())
    return column.is_valid()
