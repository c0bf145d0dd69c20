"""The function `verify`, which tells what it was given and has that checked."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from binomci._compatibility._public_names import name_publicly
from binomci._kinds._catalogue import find_tabled_kind
from binomci._methods._levels import resolve_alpha
from binomci._storage._manifest import MANIFEST
from binomci._storage._urls import path_to_read
from binomci._words._messages import Message, Parameter
from binomci_generator._publish._site_files import LISTING, PACKAGE, PAGE, SUMS
from binomci_generator._system._processes import worker_count
from binomci_generator._verify._folder import check_folder


class Verdict(NamedTuple):
    """The result of `verify`.

    Attributes
    ----------
    problems : list of str
        Empty if the tables are right. Each names its file, and its row where it has one.
    files, rows : int
        How much was to be checked. For a site these are its downloads, and the intervals that they
        hold in each format.
    """

    problems: list[str]
    files: int
    rows: int


name_publicly("binomci_generator", Verdict)


def verify(
    folder: str | os.PathLike[str] | None = None,
    *,
    confidence_level: float | None = None,
    alpha: float | None = None,
    kind: str | None = None,
    jobs: int | None = None,
    quick: bool = False,
    progress: Callable[[int, int], object] | None = None,
    report: Callable[[str], object] | None = None,
) -> Verdict:
    """Check a folder of tables, an exported file, a published site, or another program's table.

    Parameters
    ----------
    folder : path-like, optional
        A folder from `generate`, a CSV or Parquet file, or a folder from `publish`. By default the
        shipped tables. Subfolders of tables that are named after a kind, such as "ratio", are
        checked too.
    confidence_level, alpha : float, optional
        The level that every table of a file or a site must keep, whatever its method. Give one of
        the two for a table that does not state its level.
    kind : {"proportion", "difference", "ratio", "odds-ratio", "paired-difference"}, optional
        What the limits of a file are for. Only another program's table of ratios or of odds ratios
        needs it.
    jobs : int, optional
        Processes; one for each core by default.
    quick : bool, default False
        Make the expensive checks on a sample only. These are solving the rows again, and proving
        the level for two proportions. Of a folder, 256 rows of each file are solved again, or one n
        of a method that solves whole procedures. Every other sample has about 4,000 rows.
    progress : callable, optional
        Called with the amount that is checked so far and the total. These are rows, or for a site
        the bytes of its downloads.
    report : callable, optional
        Called with each line of a report on a file or a site, which gives the lowest coverage of
        each table and where it occurs. Give ``print`` to see the report.

    Returns
    -------
    Verdict

    Notes
    -----
    **A file** must have every outcome of each of its sizes exactly once. If it is an export, the
    limits must be those of its method, to the digits that are printed. The level of the printed
    limits is proved with no use of a solver, unless the method guarantees none and none is given.

    **A site** must match its checksums. Each download is checked as a file, and the numbers that
    the page looks up must be those of the downloads.

    **A folder** is checked for its hashes, completeness, order, range and symmetry. With no use of
    a solver, so are the minimum coverage of strict methods, the limits of LCO, Clopper-Pearson,
    Jeffreys and mid-p, and the mean coverage of ``lco-adjusted``. For two proportions, every
    procedure of a strict method is proved to keep its level at all values of both. Every row is
    also solved again, but of short-exact only a sample. The two RMSE optimisers must instead be
    smooth, and must not be bettered by a descent.

    A row that is solved again must agree to 1e-12, or near 0 and 1 to 1e-10 of its distance from
    them, and a ratio to 1e-12 of itself. LCO, which its definition or its level has already pinned,
    may differ by a thousand times that, and ``chan-zhang`` and ``agresti-min`` by 1e-8.
    """
    path, jobs = None if folder is None else path_to_read(folder), worker_count(jobs)
    progress = progress or (lambda done, total: None)
    if path and not (path.is_dir() or path.is_file()):
        raise FileNotFoundError(
            f"{path} is not a folder or a file; give the --out of `binomci generate`, `binomci "
            "export` or `binomci publish`"
        )
    if not (path and is_published(path)):
        _refuse_for_a_folder(confidence_level=confidence_level, alpha=alpha, kind=kind)
        return Verdict(*check_folder(path, jobs, quick, progress))

    from binomci_generator._verify._published._file import Options, check_file
    from binomci_generator._verify._published._site import check_site

    has_level = confidence_level is not None or alpha is not None
    options = Options(
        resolve_alpha(confidence_level, alpha) if has_level else None,
        None if kind is None else find_tabled_kind(kind).name,
        *(jobs, quick, report or (lambda line: None), progress),
    )
    if path.is_dir():
        return Verdict(*check_site(path, options))
    _refuse_what_is_no_table(path)
    problems, rows = check_file(path, options)
    return Verdict(problems, 1, rows)


def is_published(path: Path) -> bool:
    """Return whether a path is a file or a site, and so not a folder from `generate`."""
    is_site = any((path / name).is_file() for name in (LISTING, SUMS))
    return path.is_file() or (is_site and not (path / MANIFEST).is_file())


def _refuse_for_a_folder(**options: object) -> None:
    for name in (name for name, value in options.items() if value is not None):
        raise ValueError(
            Message(
                Parameter(name),
                " is for a file or a site. A folder of tables is checked against its own levels "
                "and kind, so leave it out",
            )
        )


def _refuse_what_is_no_table(file: Path) -> None:
    if file.name in (MANIFEST, LISTING, PACKAGE, PAGE, SUMS):
        raise ValueError(f"{file} is one part of a folder; give that folder, {file.parent}")
    if file.name.endswith(f".{PACKAGE}"):
        raise ValueError(
            f"{file} only describes a table; give {str(file).removesuffix(f'.{PACKAGE}')}"
        )
    if file.suffix.lower() in (".md", ".tex", ".html"):
        raise ValueError(
            f"{file} is laid out for print, and cannot be checked. Export the same table to a .csv "
            "file, with the same decimals and with no --grid, and check that"
        )
