"""Bringing a folder of tables up to a request."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from joblib import Parallel, delayed

from binomci._compatibility._public_names import name_publicly
from binomci._kinds._catalogue import LAYOUTS, find_tabled_kind
from binomci._methods._registry import find_method
from binomci._storage._manifest import Entry
from binomci._storage._paths import Piece
from binomci._storage._reader import read_limits
from binomci._storage._urls import path_to_read, path_to_write
from binomci._words._messages import Given, Message
from binomci_generator._generate._folder import Folder, unfinished_files, write_piece
from binomci_generator._generate._lock import reserved
from binomci_generator._generate._plan import expected_bytes, plan, share
from binomci_generator._generate._request import (
    Alphas,
    Extents,
    Methods,
    read_spec,
    requested,
    widest,
)
from binomci_generator._generate._workers import solve_locally
from binomci_generator._system._extras import require
from binomci_generator._system._processes import worker_count
from binomci_generator._system._room import check_room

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


name_publicly("binomci_generator", Report)


def generate(
    out: str | os.PathLike[str],
    *,
    kind: str | None = None,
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
    kind : {"proportion", "difference", "ratio", "odds-ratio", "paired-difference"}, optional
        By default that of the folder's tables, or else "proportion". A folder holds one kind.
    methods : str or iterable of str, optional
        By default "lco", for a difference "short-exact", and for a ratio or an odds ratio "exact".
    alphas : float or iterable of float, default (0.10, 0.05, 0.01)
    max_n : int, optional
        The trials, the larger group or the pairs: 100, 20 or 50 by default. Up to 10^6, 200 or
        2,000, and to each method's own limit.
    spec : path-like, optional
        A TOML file that lists tables, instead of the three options above.
    compact : bool, default False
        Leave out the upper limits where they mirror the lower ones. This converts the whole
        folder, which then stays compact.
    jobs : int, optional
        Local processes; one for each core by default, and at most two.
    scheduler : str, optional
        The address of a Dask scheduler whose workers solve instead.
    timeout : float, default 3600
        The seconds to wait for that cluster's next result, its queue included; inf for no limit.
    shard : (int, int), optional
        Solve only share I of K, counted from 0, and write no manifest.
    dry_run : bool, default False
        Change nothing.
    progress : callable, optional
        Called with the number of rows solved so far, or in a dry run listed, and their total.

    Returns
    -------
    Report

    Raises
    ------
    ValueError
        For a bad option, a disk that is too small, or a file in the way that is not binomci's.
    GenerationError, OSError
        If solving or writing fails. The same call resumes.
    """
    before, given = Folder(path_to_write(out)), kind and find_tabled_kind(kind).name
    kind = given or before.kind or "proportion"
    if spec is None:
        extents = requested(methods, alphas, max_n, kind)
    elif methods or alphas or max_n is not None:
        raise ValueError(f"{spec} lists the tables, so leave out the method, alpha and max-n")
    else:
        extents, compact_by_spec, kind = read_spec(path_to_read(spec), kind)
        if given and given != kind:
            raise ValueError(f"{spec} lists tables of kind {kind}, so leave out the kind {given}")
        compact = compact or compact_by_spec
    if shard is not None and not 0 <= shard[0] < shard[1]:
        raise ValueError(f"shard {shard[0]}/{shard[1]} does not exist; I/K needs 0 <= I < K")
    if not timeout > 0:
        raise ValueError(
            Message(Given("timeout", str(timeout)), " must be a positive number of seconds")
        )
    if scheduler is not None:
        require("cluster", "--scheduler")
    jobs = worker_count(jobs)

    _check_room(before.holding(kind), kind, extents, compact, shard, refuse=not dry_run)

    with nullcontext() if dry_run else reserved(Path(out), shared=shard is not None):
        folder = Folder(Path(out)).holding(kind)
        if folder.compact and not compact:
            _log.info("%s holds compact tables, so new ones are compact too.", out)
        whole, compact = widest(extents, folder.extents()), compact or folder.compact
        pieces = plan(whole, compact, kind)
        if shard is not None:
            # Dealt from the request alone, on which all shards agree whatever their folders hold.
            mine = {piece.start for piece in share(list(plan(extents, compact, kind)), *shard)}
            pieces = (piece for piece in pieces if piece.start in mine)
        if dry_run:
            return _rehearse(
                folder, pieces, sum(map(LAYOUTS[kind].rows_to, whole.values())), jobs, progress
            )
        entries, missing = _sort_out(folder, list(pieces), jobs, dry_run)
        _explain_old_revisions(folder)
        solved, kept = {piece.path: piece.rows for piece in missing}, len(entries)
        total, rows = sum(solved.values()), 0

        def done(entry: Entry) -> None:
            nonlocal rows
            entries.append(entry)
            rows += entry.rows
            if progress:
                progress(rows, total)

        if missing and progress:
            progress(0, total)
        try:
            if missing and scheduler is not None:
                from binomci_generator._generate._cluster import solve_on_cluster

                solve_on_cluster(missing, folder.path, done, scheduler, timeout)
            else:
                solve_locally(missing, folder.path, done, jobs)
        finally:
            # A worker that was ended cannot clear up after itself.
            for file, intended in unfinished_files(folder.path).items():
                if intended in solved:
                    file.unlink(missing_ok=True)
        size = sum((folder.path / path).stat().st_size for path in solved)
        if shard is None:
            folder.commit(entries)
        return Report(solved, kept, size)


def _check_room(
    folder: Folder,
    kind: str,
    extents: Extents,
    compact: bool,
    shard: tuple[int, int] | None,
    refuse: bool,
) -> None:
    """Goes by rows alone, so that an absurd request is refused before it is cut into pieces."""
    compact, shares = compact or folder.compact, shard[1] if shard else 1
    extents = extents if shard else widest(extents, folder.extents())
    rows = Counter({key: LAYOUTS[kind].rows_to(last) for key, last in extents.items()})
    for piece in folder.found:
        if (piece.compact, piece.revision) == (compact, find_method(piece.method, kind).revision):
            rows[piece.method, piece.alpha] -= piece.rows
    size = (
        sum(expected_bytes(kind, name, compact, count) for (name, _), count in (+rows).items())
        / shares
    )
    check_room(folder.path, size, refuse)


def _explain_old_revisions(folder: Folder) -> None:
    for name, kind, revision in sorted({(p.method, p.kind, p.revision) for p in folder.found}):
        if revision < (current := find_method(name, kind).revision):
            _log.info(
                "%s is solved again: its files are from solver revision %d, not %d.",
                name,
                revision,
                current,
            )
    for path in sorted(folder.listed.keys() - {piece.path for piece in folder.found}):
        _log.warning("%s is solved again: it is missing.", folder.path / path)


def _sort_out(
    folder: Folder, pieces: list[Piece], jobs: int, dry_run: bool
) -> tuple[list[Entry], list[Piece]]:
    """The records of the pieces that need no solving, and the other pieces."""
    starts = {piece.start for piece in folder.found}
    present = [piece for piece in pieces if piece.start in starts] if starts else []
    tasks = (delayed(_kept)(folder, piece, dry_run) for piece in present)
    found = Parallel(jobs, prefer="threads")(tasks) if present else []
    kept = {piece: entry for piece, entry in zip(present, found, strict=True) if entry}
    return list(kept.values()), [piece for piece in pieces if piece not in kept] if kept else pieces


def _rehearse(
    folder: Folder,
    pieces: Iterator[Piece],
    total: int,
    jobs: int,
    progress: Callable[[int, int], object] | None,
) -> Report:
    """The report of a dry run, which may have millions of pieces to list."""
    solved, kept, size = dict[str, int](), 0, 0
    listed = 0
    while part := list(islice(pieces, 50_000)):
        entries, missing = _sort_out(folder, part, jobs, dry_run=True)
        solved |= {piece.path: piece.rows for piece in missing}
        size += sum(expected_bytes(p.kind, p.method, p.compact, p.rows, files=1) for p in missing)
        kept, listed = kept + len(entries), listed + sum(piece.rows for piece in part)
        if progress:
            progress(listed, total)
    return Report(solved, kept, size)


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
