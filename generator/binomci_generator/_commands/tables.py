"""The commands that make and check tables."""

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
        Path | None,
        Argument(
            metavar="[PATH]",
            help="A CSV or Parquet file, a site, or a folder from `binomci generate`. By default "
            "the shipped tables.",
        ),
    ] = None,
    level: Annotated[
        str | None,
        Option(
            metavar="L",
            help="The level that a file must keep, such as 95%. Another program's table needs it.",
        ),
    ] = None,
    alpha: options.Alpha = None,
    kind: options.Kind = None,
    jobs: options.Jobs = None,
    quick: Annotated[
        bool, Option("--quick", help="Make the expensive checks on a sample only.")
    ] = False,
) -> None:
    """Check that tables are complete, agree with their method, and keep their level.

    For a file or a site, the level is proved for the limits as they are printed, and the lowest
    coverage is reported. A table from another program needs the columns low and high, and the
    counts: n and x; or n1, n2, x1 and x2; or for pairs n, first_only and second_only.
    """
    from binomci._words._phrases import counted
    from binomci_generator._verify._folder import rows_by_check
    from binomci_generator._verify._run import is_published, verify

    report = list[str]()
    is_site = bool(folder and folder.is_dir() and is_published(folder))
    with progress_bar("Checking", unit="bytes" if is_site else "rows") as progress:
        asked = {**options.level_options(level, alpha), "kind": kind, "jobs": jobs, "quick": quick}
        verdict = verify(folder, **asked, progress=progress, report=report.append)
    sys.stdout.writelines(f"{line}\n" for line in (*report, *verdict.problems))
    sys.stdout.flush()
    if folder and is_published(folder):
        if verdict.problems:
            advice = " Copy it again, or run `binomci publish` again." * (
                is_site and not (level or alpha)
            )
            sys.exit(f"Error: {folder} failed the check.{advice}")
        caveat = " With --quick, a large table is checked in a sample of its sizes only." * quick
        print(f"OK: {counted(verdict.rows, 'row')} in {counted(verdict.files, 'file')}.{caveat}")
    elif not verdict.problems:
        ways = sorted(rows_by_check(folder, quick).items())
        counts = ", ".join(f"{rows:,} {way}" for way, rows in ways)
        print(f"OK: {verdict.rows:,} rows in {verdict.files:,} files. Of these, {counts}.")
    elif verdict.files:
        sys.exit(
            "Error: the tables failed the check. Delete the Parquet files that are named, and run "
            "`binomci generate` on the folder as before; reinstall binomci if it ships them."
        )
    else:
        sys.exit(
            "Error: the tables could not be checked. A folder must be the whole --out of `binomci "
            "generate` or of `binomci publish`. To check an exported table, give its file."
        )
