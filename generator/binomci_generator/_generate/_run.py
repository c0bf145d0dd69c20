"""Bringing a folder of tables up to a request."""

import logging
import os
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from joblib import Parallel, delayed

from binomci._storage import Entry, Piece, read_limits
from binomci_generator._extras import require
from binomci_generator._generate._folder import Folder, reserved, write_piece
from binomci_generator._generate._plan import expected_bytes, plan, share
from binomci_generator._generate._request import Alphas, Methods, read_spec, requested, widest
from binomci_generator._generate._workers import solve_locally
from binomci_generator._processes import worker_count

_log = logging.getLogger("binomci")


class Report(NamedTuple):
    """What `generate` did, or in a dry run would do.

    Attributes
    ----------
    solved : dict of str to int
        The number of rows of each file that was solved, by its path in the folder.
    kept : int
        The number of files that needed no solving.
    size : int
        The bytes of the solved files; an estimate in a dry run.
    """

    solved: dict[str, int]
    kept: int
    size: int


def generate(
    out: str | os.PathLike[str],
    *,
    methods: Methods = None,
    alphas: Alphas = None,
    max_n: int | None = None,
    spec: str | os.PathLike[str] | None = None,
    compact: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = 3600,
    shard: tuple[int, int] | None = None,
    dry_run: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Report:
    """Write every interval up to some n to a folder of Parquet files.

    The tables that the folder already has stay in it. Only what is missing, damaged or from an
    older solver revision is solved.

    Parameters
    ----------
    out : path-like
        The folder.
    methods : str or iterable of str, default "lco"
    alphas : float or iterable of float, default (0.10, 0.05, 0.01)
    max_n : int, default 100
        Up to 10^6, and to each method's own limit.
    spec : path-like, optional
        A TOML file that lists tables, instead of the three options above.
    compact : bool, default False
        Leave out the upper limits where they mirror the lower ones. This converts the whole
        folder, which then stays compact.
    jobs : int, optional
        Local processes; one for each core by default.
    scheduler : str, optional
        The address of a Dask scheduler whose workers solve instead.
    timeout : float, default 3600
        The seconds to wait for that cluster's next result, its queue included.
    shard : (int, int), optional
        Solve only share I of K, counted from 0, and write no manifest.
    dry_run : bool, default False
        Change nothing.
    progress : callable, optional
        Called with the number of rows solved so far and their total.

    Returns
    -------
    Report

    Raises
    ------
    ValueError
        For a bad option, or if a file that is not binomci's is in the way.
    GenerationError, OSError
        If solving or writing fails. The same call resumes.
    """
    if spec is None:
        extents = requested(methods, alphas, max_n)
    elif methods or alphas or max_n is not None:
        raise ValueError(f"{spec} lists the tables, so leave out the method, alpha and max-n")
    else:
        extents, compact_by_spec = read_spec(Path(spec))
        compact = compact or compact_by_spec
    if shard is not None and not 0 <= shard[0] < shard[1]:
        raise ValueError(f"shard {shard[0]}/{shard[1]} does not exist; I/K needs 0 <= I < K")
    if not timeout > 0:
        raise ValueError(f"timeout={timeout} must be a positive number of seconds")
    if scheduler is not None:
        require("cluster", "--scheduler")
    jobs = worker_count(jobs)

    with nullcontext() if dry_run else reserved(Path(out), shared=shard is not None):
        folder = Folder(Path(out))
        if folder.compact and not compact:
            _log.info("%s holds compact tables, so new ones are compact too.", out)
        pieces = plan(widest(extents, folder.extents()), compact or folder.compact)
        if shard is not None:
            # Dealt from the request alone, on which all shards agree whatever their folders hold.
            mine = {piece.start for piece in share(plan(extents, compact), *shard)}
            pieces = [piece for piece in pieces if piece.start in mine]
        kept = Parallel(jobs if folder.found else 1, prefer="threads")(
            delayed(_kept)(folder, piece, dry_run) for piece in pieces
        )
        entries = [entry for entry in kept if entry]
        missing = [piece for piece, entry in zip(pieces, kept, strict=True) if not entry]
        solved = {piece.path: piece.rows for piece in missing}
        if dry_run:
            return Report(solved, len(entries), sum(map(expected_bytes, missing)))

        total, rows = sum(solved.values()), 0

        def done(entry: Entry) -> None:
            nonlocal rows
            entries.append(entry)
            rows += entry.rows
            if progress:
                progress(rows, total)

        if missing and progress:
            progress(0, total)
        if missing and scheduler is not None:
            from binomci_generator._generate._cluster import solve_on_cluster

            solve_on_cluster(missing, folder.path, done, scheduler, timeout)
        else:
            solve_locally(missing, folder.path, done, jobs)
        if shard is None:
            folder.commit(entries)
        size = sum((folder.path / path).stat().st_size for path in solved)
        return Report(solved, len(pieces) - len(missing), size)


def _kept(folder: Folder, piece: Piece, dry_run: bool) -> Entry | None:
    """The record of a piece that needs no solving: its file is sound, or a plain one converts."""
    entry = folder.sound_entry(piece)
    if entry or not piece.compact:
        return entry
    plain = folder.sound_entry(piece._replace(compact=False))
    if plain is None or dry_run:
        return plain

    from binomci_generator._generate._writer import encode

    return write_piece(folder.path, piece, encode(piece, *read_limits(folder.path, plain).T))
