"""The commands that make and check folders of tables."""

import logging
import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from binomci_generator._commands import options
from binomci_generator._commands.options import number
from binomci_generator._commands.terminal import in_words, note, progress_bar
from binomci_generator._system._extras import require
from binomci_generator._system._room import in_units
from binomci_generator._system._signals import INTERRUPTED

_RESUME = "Finished files are kept: run the same command again to resume."


def _shard(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d+)/(\d+)", text.strip())):
        raise ValueError(f"--shard {text!r} is not I/K; the first of four shards is 0/4")
    return int(match[1]), int(match[2])


def _silence_dask() -> None:
    """Dask logs a traceback for each lost connection, where one message is enough."""
    require("cluster", "--scheduler")
    import_module("distributed")  # which sets its own levels
    for name in [*logging.root.manager.loggerDict]:
        if name.startswith(("distributed", "tornado", "asyncio")):
            logging.getLogger(name).setLevel(logging.CRITICAL)


def generate(
    out: Annotated[Path, Option(metavar="DIR", help="The folder to make, resume or extend.")],
    kind: options.Kind = None,
    method: options.Methods = None,
    alpha: options.Alphas = None,
    level: options.Levels = None,
    max_n: options.MaxN = None,
    spec: Annotated[Path | None, Option(metavar="FILE", help="A TOML list of tables.")] = None,
    compact: Annotated[bool, Option("--compact", help="Leave out mirrored limits.")] = False,
    jobs: options.Jobs = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler.")] = None,
    timeout: Annotated[
        float,
        Option(parser=number, metavar="NUMBER", help="Seconds to wait for Dask's next result."),
    ] = 3600,
    shard: Annotated[str | None, Option(metavar="I/K", help="Solve share I (from 0) of K.")] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Only list the work, its size and time.")
    ] = False,
) -> None:
    """Write every interval up to some n to a folder.

    By default: LCO for n up to 100, at alpha 0.10, 0.05 and 0.01. For two groups, n is the
    larger, and goes up to 20, and for pairs to 50. A difference is then by short-exact, and a ratio
    or an odds ratio by exact.
    """
    from binomci._storage._paths import Piece
    from binomci._words._phrases import in_time_units
    from binomci_generator import GenerationError, generate
    from binomci_generator._generate._time import expected_seconds

    if scheduler is not None:
        _silence_dask()
    try:
        with progress_bar("Listing" if dry_run else "Solving", terminal_only=dry_run) as progress:
            report = generate(
                out,
                kind=kind,
                methods=method,
                alphas=options.all_alphas(level, alpha),
                max_n=max_n,
                spec=spec,
                compact=compact,
                jobs=jobs,
                scheduler=scheduler,
                timeout=timeout,
                shard=_shard(shard),
                dry_run=dry_run,
                progress=progress,
            )
    except KeyboardInterrupt:
        note(f"Interrupted. {_RESUME}")
        sys.exit(INTERRUPTED)
    except (GenerationError, OSError) as error:
        if isinstance(error, OSError) and spec and Path(error.filename or "") == spec:
            raise
        sys.exit(f"Error: {in_words(error)}. {_RESUME}")
    work = f"{len(report.solved):,} pieces, {sum(report.solved.values()):,} rows"
    size, kept = in_units(report.size), f"{report.kept:,} pieces"
    if dry_run:
        sys.stdout.writelines(f"{path}  {rows:,} rows\n" for path, rows in report.solved.items())
        seconds = sum(map(expected_seconds, filter(None, map(Piece.at, report.solved))))
        time = f" That takes roughly {in_time_units(seconds)} on one core." if seconds else ""
        print(f"To solve: {work}, about {size}; {kept} are already in {out}.{time}")
    else:
        note(f"Solved {work}, {size}; {kept} were already in {out}.")
        if shard:
            note("When all shards are done, run the command without --shard to write the manifest.")


def verify(
    folder: Annotated[
        Path | None, Argument(metavar="[DIR]", help="The shipped tables by default.")
    ] = None,
    jobs: options.Jobs = None,
    quick: Annotated[
        bool, Option("--quick", help="Solve only a sample of each file again.")
    ] = False,
) -> None:
    """Check every row against its method's definition, and by solving it again."""
    from binomci_generator._verify._run import rows_by_check, verify

    with progress_bar("Checking") as progress:
        verdict = verify(folder, jobs=jobs, quick=quick, progress=progress)
    if verdict.problems:
        print(*verdict.problems, sep="\n")
        if not verdict.files:
            sys.exit("Error: the tables could not be checked.")
        sys.exit(
            "Error: the tables failed the check. Delete the Parquet files that are named, and run "
            "`binomci generate` on the folder as before; reinstall binomci if it ships them."
        )
    ways = ", ".join(
        f"{rows:,} {way}" for way, rows in sorted(rows_by_check(folder, quick).items())
    )
    print(f"OK: {verdict.rows:,} rows in {verdict.files:,} files. Of these, {ways}.")
