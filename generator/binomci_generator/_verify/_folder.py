"""Checking a folder of tables without trusting what wrote it."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby, islice
from pathlib import Path

from joblib import delayed

from binomci import DamagedTableError, FormatVersionError, methods
from binomci._kinds._catalogue import LAYOUTS
from binomci._storage._manifest import MANIFEST, Entry, in_order, read_manifest, shipped_folder
from binomci._storage._reader import read_limits
from binomci_generator._system._processes import local_results

_PROBLEMS_PER_FILE = 5


def check_folder(
    folder: Path | None, jobs: int, quick: bool, progress: Callable[[int, int], object]
) -> tuple[list[str], int, int]:
    """Return the problems of a folder, by default the shipped one, and its files and rows."""
    path = folder or shipped_folder()
    problems, files = list[str](), list[tuple[Path, Entry]]()
    for own in (folders := _folders(path, shipped=folder is None)):
        try:
            entries = in_order(read_manifest(own))
        except (DamagedTableError, FormatVersionError) as error:
            return [str(error)], 0, 0
        problems += _listing_problems(own, entries, folders[1:] if own == path else [])
        files += [(own, entry) for entry in entries]
    entries = [entry for _, entry in files]
    total, done = sum(entry.rows for entry in entries), 0
    tasks = [delayed(_file_problems)(own, entry, quick) for own, entry in files]
    with local_results(max(min(jobs, len(tasks)), 1), tasks, ordered=True) as results:
        for found, entry in zip(results, entries, strict=True):
            problems += found
            done += entry.rows
            progress(done, total)
    return problems, len(entries), total


def _folders(path: Path, shipped: bool) -> list[Path]:
    """A folder, and those within it that are named after a kind, as the shipped ones are."""
    inner = []
    for kind, layout in LAYOUTS.items():
        if layout.version > 1 and (layout.ships if shipped else (path / kind / MANIFEST).is_file()):
            inner.append(path / kind)
    return [path, *inner]


def rows_by_check(folder: Path | None, quick: bool) -> Counter[str]:
    """How many rows of sound tables `verify` checks in each way."""
    from binomci_generator._verify._rows import checks

    rows = Counter[str]()
    for own in _folders(folder or shipped_folder(), shipped=folder is None):
        for entry in read_manifest(own):
            rows.update(checks(entry, quick))
    return +rows


def _listing_problems(folder: Path, entries: list[Entry], inner: list[Path]) -> Iterator[str]:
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
        if not any(map(file.is_relative_to, inner)):
            yield f"{file} is not listed in {MANIFEST}"


def _file_problems(folder: Path, entry: Entry, quick: bool) -> list[str]:
    from binomci_generator._verify._rows import row_problems

    try:
        limits = read_limits(folder, entry, every_key=True)
    except DamagedTableError as error:
        return [str(error)]
    file, method = folder / entry.path, methods(entry.kind).get(entry.method)
    if method is None or method.randomized:
        return [f"{file} holds {entry.method!r}, which this binomci does not table"]
    if entry.n_max > method.max_n or not method.min_alpha <= entry.alpha <= method.max_alpha:
        return [f"{file} is beyond the range of n or alpha of {method.name}"]
    found = islice(row_problems(method, entry, limits, quick), _PROBLEMS_PER_FILE)
    problems = [f"{file}: {_named(entry, row)}: {complaint}" for row, complaint in found]
    if entry.revision != method.revision:
        revisions = f"solver revision {entry.revision}, and this binomci has {method.revision}"
        problems.append(f"{file} is from {revisions}")
    return problems


def _named(entry: Entry, row: int) -> str:
    keys = LAYOUTS[entry.kind].key_columns(entry.n_min, entry.n_max)
    return ", ".join(f"{name}={column[row]}" for name, column in keys.items())
