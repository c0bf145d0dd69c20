"""The `binomci` command. Each subcommand imports its work when it runs, so that all start fast."""

import io
import logging
import os
import signal
import sys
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
from binomci_generator._commands.options import Command
from binomci_generator._commands.terminal import in_words

_app = typer.Typer(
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
        from binomci._storage import FORMAT_VERSION

        print(f"binomci {__version__}, table formats up to version {FORMAT_VERSION}")
        raise typer.Exit


@_app.callback()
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
    _app.command(cls=Command)(_command)


def main() -> None:
    """Run the command line, and turn a user's mistake into one message."""
    log = logging.getLogger("binomci")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    # Nothing here needs BLAS's threads, and starting them takes time on every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # These end a command as Ctrl-C does, so that it removes its temporary files.
    for stop in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(stop) == signal.SIG_DFL:
            signal.signal(stop, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # a code page may lack a letter
    try:
        _app(prog_name="binomci")
    except (ValueError, OSError, ModuleNotFoundError) as error:
        sys.exit(f"Error: {in_words(error)}")


if __name__ == "__main__":
    main()
