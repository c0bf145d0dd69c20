"""The list of subcommands. Each imports its work when it runs, so that all start fast."""

from typing import Annotated

import typer

from binomci_generator._commands import (
    annotating,
    choosing,
    comparing,
    files,
    one,
    planning,
    tables,
)
from binomci_generator._commands.command import Command

app = typer.Typer(
    help="Short confidence intervals with guaranteed coverage, for one proportion or two.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from binomci import __version__
        from binomci._storage._manifest import FORMAT_VERSION

        print(f"binomci {__version__}, table formats up to version {FORMAT_VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


for _command in (
    *(one.interval, comparing.difference, comparing.ratio, comparing.odds_ratio),
    comparing.paired_difference,
    *(choosing.methods, choosing.compare, choosing.plot, planning.sample_size),
    *(tables.generate, tables.verify),
    *(files.export, files.publish, annotating.annotate, annotating.tally),
):
    app.command(cls=Command)(_command)
