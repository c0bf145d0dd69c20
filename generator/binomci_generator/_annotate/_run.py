"""The public function `annotate`."""

from collections.abc import Callable, Iterator
from typing import Any

from binomci._errors._warning import warning_once
from binomci._methods._hypotheses import two_group_kind
from binomci._words._messages import Message, Work
from binomci_generator._annotate._batches import solved_batches
from binomci_generator._annotate._conversion import Additions, Conversion
from binomci_generator._annotate._limits import Analysis, OneGroup, TwoGroups
from binomci_generator._arguments import NULL_FLAG, Level
from binomci_generator._columns._comparison import NULL_FOR_ONE_GROUP, Comparison
from binomci_generator._columns._description import Description
from binomci_generator._columns._intervals import Results
from binomci_generator._columns._results import check_guess, check_names, check_strays, stages
from binomci_generator._columns._rounding import Rounding
from binomci_generator._columns._summary import Summary
from binomci_generator._counts._forms import CountReader, count_columns, count_evidence
from binomci_generator._files._opening import (
    File,
    check_output,
    extension,
    opened,
    output_suffix,
    writing,
)
from binomci_generator._files._reports import REPORTS
from binomci_generator._files._source import Added, Batch, Reading


class _Unnamed(str):
    """A default that can be told from the same name given by the caller."""


_LCO: str = _Unnamed("lco")


def annotate(
    file: File,
    out: File,
    *,
    successes: str | None = None,
    trials: str | None = None,
    failures: str | None = None,
    proportion: str | None = None,
    fraction: str | None = None,
    successes2: str | None = None,
    trials2: str | None = None,
    failures2: str | None = None,
    kind: str | None = None,
    null: float | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str | None = _LCO,
    side: str = "two-sided",
    rng: Any = None,
    describe: bool = False,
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

    With a second group the new columns are an estimate and its limits, named after `kind`, such as
    ``ratio``, ``ratio_low`` and ``ratio_high``.

    Rows with no counts, such as suppressed cells and footnotes, get empty limits and one warning
    on the logger "binomci". Nothing reaches `out` if there is an error.

    Parameters
    ----------
    file : path-like or binary stream
        Its format is told from its content. Text may be compressed with gzip.
    out : path-like or binary stream
        Gets the same format, unless it ends in another of .csv, .tsv, .jsonl, .json,
        .xlsx and .parquet. A further .gz compresses text. It may be `file` itself. A name that
        ends in .md or .html gets a report: a table that is rounded for reading, with a note under
        it that gives the methods, the level, the side, any null value and the rounding.
    successes, trials, failures, proportion, fraction : str, optional
        Columns, by name in any letter case and spacing, or by position as in "@3". A nested
        field of JSON or Parquet is named as in "scores.passed". Give
        `successes` with `trials` or `failures`, or `proportion` with `trials`, or a `fraction`
        whose cells are like 3/20. A rounded proportion gets the hull of the intervals for all
        counts that round to it.
    successes2, trials2, failures2 : str, optional
        The columns of a second group. Both then need their successes, and they may share `trials`.
    kind : {"difference", "ratio", "odds-ratio"}, optional
        The first group less the second, which is the default, or over it.
    null : float, optional
        Also test this value, in the column ``p_value``, as `binomci.contrast` does.
    method : str, optional
        For one group, as for `binomci.interval`. For two it is the comparison's, and the default
        is that of the function of their kind, or with `null` that of `binomci.contrast`.
    confidence_level, alpha, side, rng
        As for `binomci.interval`.
    describe : bool, default False
        Add ``method`` and ``level``, with ``side`` for one bound and ``null`` for a test.
    prefix : str, optional
        Put before the new names.
    decimals : int, optional
        Round to so many places. A p-value is rounded up, to two more significant digits. By default
        nothing is rounded, except in a report. That has 3 decimals, or 2 for a ratio, and more if
        the limits of some interval would otherwise differ by less than ten in the last digits.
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
    keeps_format = extension(out) == extension(file)
    is_report = extension(out) in REPORTS and not keeps_format
    digits = Rounding.checked(decimals, rounding, percent, is_report)
    columns = count_columns(
        successes=successes,
        trials=trials,
        failures=failures,
        proportion=proportion,
        fraction=fraction,
        successes2=successes2,
        trials2=trials2,
        failures2=failures2,
    )
    level = Level(confidence_level, alpha, side)
    analysis: Analysis
    if successes2 is not None:
        analysis = _two_groups(kind, None if method is _LCO else method, null, level, percent)
    elif kind is None and null is None:
        analysis = OneGroup(_LCO if method is None else method, level, rng)
    else:
        raise ValueError(
            Message(
                NULL_FLAG if kind is None else "--kind",
                " is for a comparison; name the second group with --successes2, and --trials2 or "
                "--failures2",
                NULL_FOR_ONE_GROUP if kind is None else "",
            )
        )
    additions = Additions(analysis.columns, Description(level, null) if describe else None, prefix)
    new = additions.columns(digits)
    check_output(out)
    suffix = "" if keeps_format else output_suffix(out)
    reading = Reading(
        columns, count_evidence, not no_header, delimiter, encoding, sheet, may_share=_are_trials
    )
    looking, solving = stages(progress, 0.25)

    with opened(file, reading) as source, warning_once(_for_a_batch):
        if suffix == ".txt":
            suffix = "" if source.suffix in (".csv", ".tsv") else ".tsv"
        suffix = suffix or source.suffix
        if extension(out) == ".xlsx" and not getattr(source, "plain", True):
            raise ValueError(
                "it is a template or a workbook with macros, which Excel will not open as .xlsx; "
                "give --out the input's own extension, such as .xlsm"
            )
        check_names(source.names, [column.name for column in new])
        check_strays(source, kept=suffix == source.suffix)
        reader = CountReader(source, list(columns), analysis.method, decimal, looking)

        def solved() -> Iterator[tuple[Batch, Results]]:
            for batch, results in solved_batches(source, reader, analysis, skip_invalid):
                yield batch, results
                solving(batch.share)

        with writing(out, suffix) as stream:
            if suffix == source.suffix:
                rows = ((batch, additions.cells(results, digits)) for batch, results in solved())
                source.rewrite(stream, rows, Added(new, reader.numerals.mark))
                return
            check_guess(source)
            conversion = Conversion(source, reader, additions, suffix)
            if suffix in REPORTS:
                summary = Summary(analysis.columns, level, digits, null)
                conversion.write_report(stream, solved(), summary)
            else:
                conversion.write(stream, solved(), digits)


def _two_groups(
    kind: str | None,
    method: str | None,
    null: float | None,
    level: Level,
    percent: bool,
) -> TwoGroups:
    for_pairs = (
        "pairs need more than each side's total; give each result to `binomci tally --pairs`"
    )
    compared = two_group_kind("difference" if kind is None else kind, for_pairs)
    if percent and compared.is_ratio:
        raise ValueError("a ratio is no percentage; leave out --percent")
    return TwoGroups(Comparison(compared, method, null, level))


def _for_a_batch(part: object) -> object:
    """Return a part of a warning. The library estimates the time of one call, which is a batch."""
    return Work("a batch of these rows") if isinstance(part, Work) else part


def _are_trials(*options: str) -> bool:
    return options == ("--trials", "--trials2")
