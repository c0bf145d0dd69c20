"""Checking one file of intervals."""

import json
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from joblib import delayed

from binomci._kinds._catalogue import KINDS, PROPORTION
from binomci_generator._publish._data_package import description_path, sha256_of
from binomci_generator._publish._provenance import KEY, Provenance, Table
from binomci_generator._system._processes import local_results
from binomci_generator._verify._published._completeness import (
    completeness_problems,
    table_in_words,
    warn_of_gaps,
)
from binomci_generator._verify._published._plan import (
    checks_for,
    possible_kinds,
    stated_table,
    the_kind,
)
from binomci_generator._verify._published._procedures import (
    EXAMPLES,
    Checks,
    Findings,
    check_procedures,
)
from binomci_generator._verify._published._reading import (
    Contents,
    DamagedFileError,
    parsed_provenance,
    read_table,
)
from binomci_generator._verify._published._store import FiledTable, Procedure
from binomci_generator._verify._published._wording import Outcome
from binomci_generator._verify._rows import sampled_indices

# One process is given about so many rows at a time.
_ROWS_OF_ONE_PROPORTION, _ROWS_OF_A_COMPARISON = 1 << 17, 4000


class Options(NamedTuple):
    """The options of `verify`, after they have been checked."""

    alpha: float | None
    kind: str | None
    jobs: int
    quick: bool
    report: Callable[[str], object]
    progress: Callable[[int, int], object]


def check_file(file: Path, options: Options) -> tuple[list[str], int]:
    """Return the problems of a file, and the number of its rows."""
    problems = list[str]()
    try:
        provenance, problems = _described(file)
        with read_table(file, provenance) as contents:
            found = structure_problems(contents, options.kind) or limit_problems(contents, options)
            return problems + found, contents.row_count
    except DamagedFileError as error:
        return [*problems, str(error)], 0


def _described(file: Path) -> tuple[Provenance | None, list[str]]:
    """Return what the data package beside a file says, and any complaint about the checksum."""
    description = description_path(file)
    try:
        content = description.read_bytes()
    except OSError:
        return None, []
    try:
        (resource,) = json.loads(content)["resources"]
        provenance, checksum = parsed_provenance(resource[KEY]), resource["hash"]
    except (ValueError, KeyError, TypeError):
        raise DamagedFileError(
            f"{description} is not a description that this binomci can read; get it again, or move "
            "it away to check the table without it"
        ) from None
    if checksum == f"sha256:{sha256_of(file)}":
        return provenance, []
    return provenance, [
        f"{file}: its SHA-256 is not the one in {description.name}, so one of the two has changed. "
        "Get both again, or move the description away to check the table without it"
    ]


def structure_problems(contents: Contents, given_kind: str | None) -> list[str]:
    """Return the first rows that are missing, repeated or not expected."""
    # Kinds that have the same columns have the same outcomes, so any of them will do.
    found = completeness_problems(contents, possible_kinds(contents, given_kind)[0])
    return [f"{contents.file}: {complaint}" for complaint in islice(found, 2 * EXAMPLES)]


def limit_problems(contents: Contents, options: Options) -> list[str]:
    """Return what is wrong with the limits of a complete file, and report on each of its tables."""
    kind, complaints = the_kind(contents, possible_kinds(contents, options.kind)), list[str]()
    if contents.first_large_limit and not KINDS[kind].is_ratio:
        return [
            f"{contents.file}: {contents.first_large_limit}, which the kind {kind} cannot have. If "
            "the limits are percentages, divide them by 100"
        ]
    plans = [checks_for(contents, table, kind, options.alpha) for table in contents.tables]
    samples = [_sample(table, options.quick) for table in contents.tables]
    findings = _findings(contents, plans, samples, options)
    for table, checks, sample, found in zip(contents.tables, plans, samples, findings, strict=True):
        if not (stated := stated_table(contents, table)):
            warn_of_gaps(contents, kind, table)
        elif stated.revisions != (stated.method.revision,):
            complaints.append(_of_another_revision(table_in_words(table.label), stated))
        outcome = Outcome(contents, table, checks, found)
        for line in outcome.report(len(sample)):
            options.report(line)
        complaints += outcome.problems()
    return [f"{contents.file}: {complaint}" for complaint in complaints]


def _of_another_revision(name: str, stated: Table) -> str:
    """Return the complaint about a table that this binomci's solver did not make."""
    current = stated.method.revision
    advice = (
        "Upgrade binomci to check it"
        if max(stated.revisions, default=0) > current
        else "Export it again; if it came from --tables, first run `binomci generate` there again"
    )
    revisions = ", ".join(map(str, stated.revisions))
    return (
        f"{name} is from solver revision {revisions}, and this binomci has revision {current}. "
        f"{advice}"
    )


def _findings(
    contents: Contents, plans: list[Checks], samples: list[set[tuple[int, ...]]], options: Options
) -> list[Findings]:
    """Share the procedures of all tables among processes, and return each table's findings."""
    is_one_proportion = plans[0].kind == PROPORTION.name
    at_once = _ROWS_OF_ONE_PROPORTION if is_one_proportion else _ROWS_OF_A_COMPARISON
    findings, tasks, shares = [Findings() for _ in plans], [], []
    for table, checks, sample, found in zip(contents.tables, plans, samples, findings, strict=True):
        # The level of one proportion is so cheap to prove that it is never sampled.
        for share in _shares(
            table, set(table.procedures) if is_one_proportion else sample, at_once
        ):
            sizes = {procedure.sizes for procedure in share}
            tasks.append(delayed(check_procedures)(contents.store, checks, share, sizes & sample))
            shares.append((found, sum(table.rows[own] for own in sizes)))
    done, total = 0, sum(rows for _, rows in shares)
    with local_results(min(options.jobs, 1 + total // at_once), tasks, ordered=True) as results:
        for result, (found, rows) in zip(results, shares, strict=True):
            found.add(result)
            options.progress(done := done + rows, total)
    return findings


def _sample(table: FiledTable, quick: bool) -> set[tuple[int, ...]]:
    """Return the sizes to check in full. The seed is fixed, so that a verdict can be repeated."""
    sizes = sorted(table.procedures)
    if not quick:
        return set(sizes)
    return {sizes[i] for i in sampled_indices([table.rows[own] for own in sizes], seed=0)}


def _shares(
    table: FiledTable, chosen: set[tuple[int, ...]], at_once: int
) -> Iterator[list[Procedure]]:
    """Yield the procedures in the order of a folder's files, with swapped groups side by side."""
    share, rows = [], 0
    for sizes in sorted(chosen, key=lambda sizes: (sorted(sizes, reverse=True), sizes)):
        share.append(table.procedures[sizes])
        if (rows := rows + table.rows[sizes]) >= at_once and sizes[0] >= sizes[-1]:
            yield share
            share, rows = [], 0
    if share:
        yield share
