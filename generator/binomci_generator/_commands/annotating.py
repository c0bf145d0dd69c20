"""The commands that read a user's own file."""

import sys
from typing import IO, Annotated, Any

from typer import Argument, Option

from binomci_generator._commands import options
from binomci_generator._commands.sentences import (
    note_the_default_with_a_p_value,
    note_the_null_value,
)
from binomci_generator._commands.terminal import progress_bar

_File = Annotated[str, Argument(metavar="[FILE]", help="Standard input if absent or -.")]
_Out = Annotated[
    str,
    Option(
        metavar="FILE",
        help="The file to write; standard output if absent or -. Its extension chooses the format. "
        "With .md or .html it is a report: a rounded table, with a note on the methods.",
    ),
]
_Kind = Annotated[
    str | None, Option(metavar="K", help="Compare by difference (default), ratio or odds-ratio.")
]
_Describe = Annotated[
    bool, Option("--describe", help="Add each row's method and level, and any adjustment.")
]
_Prefix = Annotated[str, Option(help="Put before the names of the new columns.")]
_NoHeader = Annotated[bool, Option("--no-header", help="The first row is data; use @1, @2.")]
_Decimal = Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")]
_Delimiter = Annotated[str | None, Option(metavar="C", help="One character, or tab.")]
_Encoding = Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")]
_Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")]


def _column(words: str) -> Any:
    return Option(metavar="COLUMN", help=words)


def _ends(file: str, out: str) -> tuple[str | IO[bytes], str | IO[bytes]]:
    if file == "-" and sys.stdin.isatty():
        raise ValueError("there is no input; give a FILE, or pipe one in")
    return sys.stdin.buffer if file == "-" else file, sys.stdout.buffer if out == "-" else out


def _values_by_column(conditions: list[str]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for condition in conditions:
        column, sign, value = condition.partition("=")
        if not (column and sign) or column.endswith(tuple("!<>")):
            raise ValueError(
                f"--where {condition!r} is not like site=north; it takes one value at a time, so "
                "repeat it for each that is wanted, or filter the file first"
            )
        values.setdefault(column, []).append(value)
    return values


def annotate(
    file: _File = "-",
    successes: Annotated[str | None, _column("Successes; with --trials or --failures.")] = None,
    trials: Annotated[str | None, _column("Trials.")] = None,
    failures: Annotated[str | None, _column("Failures.")] = None,
    proportion: Annotated[str | None, _column("Such as 0.15 or 15%; with --trials.")] = None,
    fraction: Annotated[str | None, _column("Such as 3/20.")] = None,
    successes2: Annotated[str | None, _column("The successes of a second group.")] = None,
    trials2: Annotated[str | None, _column("Its trials.")] = None,
    failures2: Annotated[str | None, _column("Or its failures.")] = None,
    kind: _Kind = None,
    null: options.Null = None,
    out: _Out = "-",
    method: Annotated[
        str | None,
        Option(metavar="NAME", help="With two groups, the comparison's.  [default for one: lco]"),
    ] = None,
    level: options.Level = None,
    alpha: options.Alpha = None,
    side: options.Side = "two-sided",
    seed: options.Seed = None,
    describe: _Describe = False,
    prefix: _Prefix = "",
    decimals: options.Decimals = None,
    rounding: options.Rounding = None,
    percent: options.Percent = False,
    skip_invalid: Annotated[
        bool, Option("--skip-invalid", help="Leave the limits of impossible counts empty.")
    ] = False,
    no_header: _NoHeader = False,
    decimal: _Decimal = None,
    delimiter: _Delimiter = None,
    encoding: _Encoding = None,
    sheet: _Sheet = None,
) -> None:
    """Add intervals to a file of counts, for one group or two in each row.

    It may be CSV, TSV, JSON, Excel or Parquet. A COLUMN is a name, a nested field such as a.b, or
    a position such as @3.
    """
    from binomci_generator import annotate

    with progress_bar("Annotating", terminal_only=True) as progress:
        annotate(
            *_ends(file, out),
            successes=successes,
            trials=trials,
            failures=failures,
            proportion=proportion,
            fraction=fraction,
            successes2=successes2,
            trials2=trials2,
            failures2=failures2,
            kind=kind,
            null=null,
            describe=describe,
            method=method,
            side=side,
            rng=seed,
            prefix=prefix,
            decimals=decimals,
            rounding=rounding,
            percent=percent,
            skip_invalid=skip_invalid,
            no_header=no_header,
            decimal=decimal,
            delimiter=delimiter,
            encoding=encoding,
            sheet=sheet,
            progress=progress,
            **options.level_options(level, alpha),
        )
    if null is not None and method is None:
        _note_the_default_test(kind, "--method")
    note_the_null_value(kind, null)


def tally(
    file: _File = "-",
    outcome: Annotated[str | None, _column("Such as 0/1, true/false, yes/no or pass/fail.")] = None,
    scores: Annotated[str | None, _column("Or scores from 0 to 1, such as partial credit.")] = None,
    successes: Annotated[
        str | None,
        _column("For rows of counts: the number of successes. Give --trials or --failures too."),
    ] = None,
    trials: Annotated[str | None, _column("With --successes: the number of trials.")] = None,
    failures: Annotated[str | None, _column("With --successes: the number of failures.")] = None,
    success: Annotated[
        str | None, Option(metavar="VALUE", help="With --outcome: the value that is a success.")
    ] = None,
    also_success: Annotated[
        list[str] | None, Option(metavar="VALUE", help="Another that is; repeat for more.")
    ] = None,
    failure: Annotated[
        list[str] | None,
        Option(metavar="VALUE", help="An outcome that is a failure, or '' for a blank; repeat."),
    ] = None,
    missing: Annotated[
        list[str] | None,
        Option(metavar="VALUE", help="A code for a missing result or count; repeat for more."),
    ] = None,
    by: Annotated[list[str] | None, _column("Group by it; repeat for more.")] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="Keep such rows. Repeat: or in a column, and across."),
    ] = None,
    counts: Annotated[str | None, _column("The number of trials that a row stands for.")] = None,
    weights: Annotated[str | None, _column("Sampling weights.")] = None,
    clusters: Annotated[str | None, _column("Shared by trials that are not independent.")] = None,
    within: Annotated[str | None, _column("Clusters are numbered within its values.")] = None,
    against: Annotated[
        str | None, Option(metavar="VALUE", help="Compare with this value of the last --by.")
    ] = None,
    all_pairs: Annotated[
        bool,
        Option(
            "--all-pairs",
            help="Compare every two values of the last --by, and write one row for each pair.",
        ),
    ] = False,
    pairs: Annotated[
        str | None, _column("In a comparison, match the trials by this column, such as the task.")
    ] = None,
    repeats: Annotated[
        bool, Option("--repeats", help="With --pairs: take the mean of each task's runs.")
    ] = False,
    strata: Annotated[
        list[str] | None,
        _column("In a comparison, compare within each value of this column; repeat for more."),
    ] = None,
    kind: _Kind = None,
    null: options.Null = None,
    against_method: Annotated[
        str | None, Option(metavar="NAME", help="The comparison's method, such as exact.")
    ] = None,
    simultaneous: Annotated[
        bool,
        Option(
            "--simultaneous",
            help="Make all comparisons hold together at the stated level, and separately all "
            "proportions, by Bonferroni's rule. The default method for a difference or a ratio is "
            "then exact, unless there are strata or scores.",
        ),
    ] = False,
    sort: Annotated[
        bool,
        Option("--sort", help="Order the rows by their labels, with numbers in numeric order."),
    ] = False,
    out: _Out = "-",
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The method for the proportions: any name from `binomci methods`, or gaffke for "
            "clustered runs. With --all-pairs it names the method of the comparisons.  "
            "[default: lco; clopper-pearson for surveys]",
        ),
    ] = None,
    level: options.Level = None,
    alpha: options.Alpha = None,
    side: options.Side = "two-sided",
    seed: options.Seed = None,
    describe: _Describe = False,
    prefix: _Prefix = "",
    decimals: options.Decimals = None,
    rounding: options.Rounding = None,
    percent: options.Percent = False,
    skip_invalid: Annotated[
        bool,
        Option(
            "--skip-invalid",
            help="With --successes: leave out rows whose counts are impossible or suppressed.",
        ),
    ] = False,
    no_header: _NoHeader = False,
    decimal: _Decimal = None,
    delimiter: _Delimiter = None,
    encoding: _Encoding = None,
    sheet: _Sheet = None,
) -> None:
    """Count a file's trials by group, give each group's interval, and compare the groups.

    A row is one trial (--outcome), one task (--scores), or counts that are added up (--successes).
    It reads what annotate reads. A COLUMN is a name, or a position such as @3.
    """
    from binomci_generator import tally

    with progress_bar("Counting", terminal_only=True) as progress:
        tally(
            *_ends(file, out),
            outcome=outcome,
            scores=scores,
            successes=successes,
            trials=trials,
            failures=failures,
            success=success,
            also_success=also_success,
            failure=failure,
            missing=missing,
            where=_values_by_column(where or []),
            counts=counts,
            within=within,
            against=against,
            all_pairs=all_pairs,
            simultaneous=simultaneous,
            sort=sort,
            pairs=pairs,
            repeats=repeats,
            strata=strata,
            kind=kind,
            null=null,
            describe=describe,
            against_method=against_method,
            by=by,
            weights=weights,
            clusters=clusters,
            method=method,
            side=side,
            rng=seed,
            prefix=prefix,
            decimals=decimals,
            rounding=rounding,
            percent=percent,
            skip_invalid=skip_invalid,
            no_header=no_header,
            decimal=decimal,
            delimiter=delimiter,
            encoding=encoding,
            sheet=sheet,
            progress=progress,
            **options.level_options(level, alpha),
        )
    if null is not None and against_method is None and not (strata or simultaneous):
        compared = "paired-difference" if pairs is not None else kind
        _note_the_default_test(compared, "--against-method", method, all_pairs)
    note_the_null_value(kind, null)


def _note_the_default_test(
    kind: str | None, option: str, tally_method: str | None = None, all_pairs: bool = False
) -> None:
    """Say so if a p-value changed the comparison's default. `tally_method` may name another."""
    from binomci._kinds._catalogue import find_kind
    from binomci_generator._tally._solving._choosing import both_methods

    compared = find_kind(kind or "difference")
    is_named = tally_method and both_methods(tally_method, compared, all_pairs)[1]
    if compared.auto and not is_named:
        note_the_default_with_a_p_value(compared, option)
