"""The commands that write files for other programs and other people."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from binomci_generator._commands import options
from binomci_generator._commands.options import whole
from binomci_generator._commands.terminal import note, progress_bar


def export(
    out: Annotated[Path, Option(metavar="FILE", help=".csv, .csv.gz, .parquet, .md or .tex.")],
    tables: options.Folder = None,
    method: options.Methods = None,
    alpha: options.Alphas = None,
    level: options.Levels = None,
    min_n: Annotated[
        int, Option(parser=whole, metavar="N", help="The smallest number of trials.")
    ] = 1,
    max_n: options.MaxN = None,
    decimals: Annotated[
        int | None, Option(parser=whole, metavar="D", help="Round to so many places.")
    ] = None,
    rounding: Annotated[
        str | None, Option(metavar="R", help="outward (default for strict methods) or nearest.")
    ] = None,
) -> None:
    """Write intervals to one file.

    By default: all that --tables holds, or else LCO at alpha 0.10, 0.05 and 0.01.
    """
    from binomci_generator import export

    with progress_bar("Writing") as progress:
        rows = export(
            out,
            tables=tables,
            methods=method,
            alphas=options.all_alphas(level, alpha),
            min_n=min_n,
            max_n=max_n,
            decimals=decimals,
            rounding=rounding,
            progress=progress,
        )
    note(f"Wrote {rows:,} rows to {out}.")


def publish(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the site.")],
    tables: options.Folder = None,
    method: options.Methods = None,
    alpha: options.Alphas = None,
    level: options.Levels = None,
    max_n: options.MaxN = None,
    title: Annotated[str | None, Option(help="The heading of the page.")] = None,
) -> None:
    """Write a static site with a lookup page and downloads.

    By default: all that --tables holds, or else all shipped tables.
    """
    from binomci_generator import publish

    alphas = options.all_alphas(level, alpha)
    with progress_bar("Writing") as progress:
        publish(
            out,
            tables=tables,
            methods=method,
            alphas=alphas,
            max_n=max_n,
            title=title,
            progress=progress,
        )
    note(f"Wrote the site to {out}; serve that folder with any file server.")


def annotate(
    successes: Annotated[str, Option(metavar="COLUMN", help="The column of successes.")],
    trials: Annotated[str, Option(metavar="COLUMN", help="The column of trials.")],
    file: Annotated[str, Argument(metavar="[FILE]", help="Standard input if absent or -.")] = "-",
    out: Annotated[str, Option(metavar="FILE", help="Standard output if absent or -.")] = "-",
    method: options.Method = "lco",
    level: options.Level = None,
    alpha: options.Alpha = None,
    side: options.Side = "two-sided",
    seed: options.Seed = None,
    prefix: Annotated[str, Option(help="Put before the names low and high.")] = "",
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    delimiter: Annotated[str | None, Option(metavar="C", help="One character, or tab.")] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1250.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
) -> None:
    """Add low and high to a CSV, TSV, Excel or Parquet file."""
    from binomci_generator import annotate

    if file == "-" and sys.stdin.isatty():
        raise ValueError("there is no input; give a FILE, or pipe one in")
    annotate(
        sys.stdin.buffer if file == "-" else file,
        sys.stdout.buffer if out == "-" else out,
        successes=successes,
        trials=trials,
        method=method,
        side=side,
        rng=seed,
        prefix=prefix,
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        sheet=sheet,
        **options.level_options(level, alpha),
    )
