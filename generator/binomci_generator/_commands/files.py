"""The commands that write files for other programs and other people."""

from pathlib import Path
from typing import Annotated

from typer import Option

from binomci_generator._commands import options
from binomci_generator._commands.options import whole
from binomci_generator._commands.terminal import note, progress_bar


def export(
    out: Annotated[
        Path,
        Option(
            metavar="FILE", help="The file to write: .csv, .csv.gz, .parquet, .md, .tex or .html."
        ),
    ],
    tables: options.Folder = None,
    kind: options.Kind = None,
    method: options.Methods = None,
    alpha: options.Alphas = None,
    level: options.Levels = None,
    side: options.Side = "two-sided",
    min_n: Annotated[
        int, Option(parser=whole, metavar="N", help="The smallest number of trials.")
    ] = 1,
    max_n: options.MaxN = None,
    n: Annotated[
        list[int] | None,
        Option(
            "--n",
            parser=whole,
            metavar="N",
            help="Write only this number of trials, or this size of the first group. Repeat it for "
            "more sizes.",
        ),
    ] = None,
    n2: Annotated[
        list[int] | None,
        Option(
            parser=whole,
            metavar="N",
            help="A size of the second group, which goes with every --n. Repeat it for more sizes."
            "  [default: the sizes of --n]",
        ),
    ] = None,
    decimals: options.Decimals = None,
    rounding: options.Rounding = None,
    grid: Annotated[
        bool,
        Option(
            "--grid",
            help="Lay a .tex, .md or .html file out as compact tables for print, with 3 decimals "
            "by default, or more above n = 100.",
        ),
    ] = False,
    describe: Annotated[
        bool,
        Option(
            "--describe",
            help="Beside a CSV file, write FILE.datapackage.json, which says what the file holds "
            "and how it was made.",
        ),
    ] = False,
) -> None:
    """Write intervals to one file.

    By default it writes all that --tables holds. Without that folder, it writes the usual method of
    the --kind at 90, 95 and 99%: for one proportion, LCO for n up to 1,000.
    """
    from binomci_generator import export

    with progress_bar("Writing") as progress:
        rows = export(
            out,
            tables=tables,
            kind=kind,
            methods=method,
            alphas=options.all_alphas(level, alpha),
            side=side,
            min_n=min_n,
            max_n=max_n,
            n=n,
            n2=n2,
            decimals=decimals,
            rounding=rounding,
            grid=grid,
            describe=describe,
            progress=progress,
        )
    note(f"Wrote {rows:,} rows to {out}.")


def publish(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the site.")],
    tables: options.Folder = None,
    kind: options.Kind = None,
    method: options.Methods = None,
    alpha: options.Alphas = None,
    level: options.Levels = None,
    max_n: options.MaxN = None,
    title: Annotated[str | None, Option(help="The heading of the page.")] = None,
    rounding: options.Rounding = None,
) -> None:
    """Write a static site with a lookup page and downloads.

    By default it holds all that --tables holds, or else all shipped tables of the --kind. Only a
    site for one proportion has the lookup. Every site says how it was made and how to cite it.
    """
    from binomci_generator import publish

    alphas = options.all_alphas(level, alpha)
    with progress_bar("Writing") as progress:
        publish(
            out,
            tables=tables,
            kind=kind,
            methods=method,
            alphas=alphas,
            max_n=max_n,
            title=title,
            rounding=rounding,
            progress=progress,
        )
    note(f"Wrote the site to {out}; serve that folder with any file server.")
