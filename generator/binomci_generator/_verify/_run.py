"""Checking a folder of tables without trusting what wrote it."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import delayed

from binomci import DamagedTableError, FormatVersionError, Method, methods
from binomci._live import better_limits, solve_procedures, solve_rows, solves_whole_procedures
from binomci._storage import (
    MANIFEST,
    Entry,
    Floats,
    Integers,
    by_sample_size,
    in_order,
    outcomes,
    read_limits,
    read_manifest,
    row_count,
    shipped_folder,
)
from binomci_generator._processes import local_results, worker_count

_PROBLEMS_PER_FILE = 5
_SAMPLED_ROWS = 256
# An LCO root on a flat curve is fixed only to this, and the proof pins it by its coverage.
_TOLERANCE, _TOLERANCES = 1e-12, {"lco": 1e-9}


class Verdict(NamedTuple):
    """The result of `verify`.

    Attributes
    ----------
    problems : list of str
        Empty if the tables are right. Each names its file, and n and x where it has them.
    files, rows : int
        How much the manifest lists.
    """

    problems: list[str]
    files: int
    rows: int


def verify(
    folder: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    quick: bool = False,
    progress: Callable[[int, int], object] | None = None,
) -> Verdict:
    """Check tables against their manifest and against the definitions of their methods.

    Hashes, completeness, order, range and symmetry are checked for all. With no use of a solver,
    so are the minimum coverage of strict methods, the limits of LCO, Clopper-Pearson, Jeffreys
    and mid-p, and the mean coverage of ``lco-adjusted``. Every row is also solved again, except
    that the two RMSE optimisers must be smooth and must not be bettered by a descent.

    Parameters
    ----------
    folder : path-like, optional
        The shipped tables by default.
    jobs : int, optional
        Processes; one for each core by default.
    quick : bool, default False
        Solve again, or descend from, only a sample of each file.
    progress : callable, optional
        Called with the number of rows checked so far and their total.

    Returns
    -------
    Verdict
    """
    path, jobs = shipped_folder() if folder is None else Path(folder), worker_count(jobs)
    if folder is not None and not path.is_dir():
        raise FileNotFoundError(f"{path} is not a folder; give the --out of `binomci generate`")
    try:
        entries = in_order(read_manifest(path))
    except (DamagedTableError, FormatVersionError) as error:
        return Verdict([str(error)], 0, 0)
    problems = list(_listing_problems(path, entries))
    total, done = sum(entry.rows for entry in entries), 0
    tasks = [delayed(_file_problems)(path, entry, quick) for entry in entries]
    with local_results(max(min(jobs, len(tasks)), 1), tasks, ordered=True) as results:
        for found, entry in zip(results, entries, strict=True):
            problems += found
            done += entry.rows
            if progress:
                progress(done, total)
    return Verdict(problems, len(entries), total)


def rows_by_check(folder: Path | None, quick: bool) -> Counter[str]:
    """How many rows of sound tables `verify` checks in each way."""
    from binomci_generator._verify._proofs import SMOOTHNESS, has_definition

    rows = Counter[str]()
    for entry in read_manifest(folder or shipped_folder()):
        method = methods()[entry.method]
        chosen = _sample(method, entry).size if quick else entry.rows
        rows["checked against their definition"] += entry.rows * has_definition(method)
        rows["tried by a descent" if method.name in SMOOTHNESS else "solved again"] += chosen
    return +rows


def _listing_problems(folder: Path, entries: list[Entry]) -> Iterator[str]:
    if not entries:
        yield f"{folder / MANIFEST} lists no file"
    for (method, alpha), table in groupby(entries, key=lambda entry: (entry.method, entry.alpha)):
        expected = 1
        for entry in table:
            if entry.n_min > expected:
                missing = f"n={expected} to {entry.n_min - 1} of {method} at alpha={alpha}"
                yield f"{folder / MANIFEST} lists no file for {missing}"
            elif entry.n_min < expected:
                yield f"{folder / entry.path} repeats n={entry.n_min}"
            expected = max(expected, entry.n_max + 1)
    listed = {folder / entry.path for entry in entries}
    # macOS puts a ._ file beside each one that it copies to a foreign disk or into an archive.
    for file in sorted({f for f in folder.rglob("*.parquet") if f.name[:2] != "._"} - listed):
        yield f"{file} is not listed in {MANIFEST}"


def _file_problems(folder: Path, entry: Entry, quick: bool) -> list[str]:
    try:
        limits = read_limits(folder, entry, every_key=True)
    except DamagedTableError as error:
        return [str(error)]
    file, method = folder / entry.path, methods().get(entry.method)
    if method is None or method.randomized:
        return [f"{file} holds {entry.method!r}, which this binomci does not table"]
    if entry.n_max > method.max_n or not method.min_alpha <= entry.alpha <= method.max_alpha:
        return [f"{file} is beyond the range of n or alpha of {method.name}"]
    found = islice(_row_problems(method, entry, limits, quick), _PROBLEMS_PER_FILE)
    problems = [f"{file}: n={n}, x={x}: {complaint}" for n, x, complaint in found]
    if entry.revision != method.revision:
        revisions = f"solver revision {entry.revision}, and this binomci has {method.revision}"
        problems.append(f"{file} is from {revisions}")
    return problems


def _row_problems(
    method: Method, entry: Entry, limits: Floats, quick: bool
) -> Iterator[tuple[int, int, str]]:
    from binomci_generator._verify._proofs import SMOOTHNESS, complaints

    procedures = dict(enumerate(by_sample_size(limits, entry.n_min, entry.n_max), entry.n_min))
    for n, rows in procedures.items():
        for x, complaint in complaints(method, entry.alpha, *rows.T.copy()):
            yield n, x, complaint
    if entry.revision != method.revision:
        return
    chosen = _sample(method, entry) if quick else slice(None)
    outcome, sizes = (column[chosen] for column in outcomes(entry.n_min, entry.n_max))
    if method.name in SMOOTHNESS:
        for n in np.unique(sizes).tolist():
            if better := better_limits(procedures[n][:, 0], entry.alpha, SMOOTHNESS[method.name]):
                yield n, better[0], f"a descent lowers the squared error by {better[1]:.2g} of it"
        return
    if quick:
        solved = np.column_stack(solve_rows(method, entry.alpha, outcome, sizes))
    else:
        solved = np.column_stack(solve_procedures(method, entry.alpha, entry.n_min, entry.n_max))
    stored, tolerance = limits[chosen], _TOLERANCES.get(method.name, _TOLERANCE)
    for i in np.flatnonzero((np.abs(solved - stored) > tolerance).any(axis=1)):
        both = f"the table has {stored[i].tolist()}, the solver {solved[i].tolist()}"
        yield int(sizes[i]), int(outcome[i]), both


def _sample(method: Method, entry: Entry) -> Integers:
    """Some rows, or one whole procedure. The hash seeds it, so a verdict can be repeated."""
    rng = np.random.default_rng(int(entry.sha256, 16))
    if solves_whole_procedures(method):
        size = int(rng.integers(entry.n_min, entry.n_max, endpoint=True))
        return row_count(entry.n_min, size - 1) + np.arange(size + 1)
    return np.sort(rng.choice(entry.rows, min(entry.rows, _SAMPLED_ROWS), replace=False))
