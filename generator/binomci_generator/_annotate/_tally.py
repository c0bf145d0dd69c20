"""From a file with one row per trial to the counts and the interval of each group."""

import logging
from collections.abc import Callable, Iterable
from itertools import compress
from typing import Any

import numpy as np
import pyarrow as pa

from binomci import interval
from binomci._live import survey_request
from binomci._methods import resolve_request
from binomci_generator._annotate._formats._convert import WRITERS, write_text
from binomci_generator._annotate._formats._files import File, opened, output_kind, writing
from binomci_generator._annotate._formats._source import Added, Reading, Source, as_list, column_of
from binomci_generator._annotate._groups import Groups, Outcomes, label
from binomci_generator._annotate._numerals import Numerals, is_plain
from binomci_generator._annotate._remarks import Remarks
from binomci_generator._annotate._results import (
    added_columns,
    check_guess,
    check_names,
    check_strays,
    new_names,
    stages,
)
from binomci_generator._generate._request import as_list as listed
from binomci_generator._publish._rounding import Rounding

_SHOWN_VALUES = 12

_log = logging.getLogger("binomci")


def tally(
    file: File,
    out: File,
    *,
    outcome: str,
    success: object = None,
    by: str | Iterable[str] | None = None,
    weights: str | None = None,
    clusters: str | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str | None = None,
    side: str = "two-sided",
    rng: Any = None,
    prefix: str = "",
    decimals: int | None = None,
    percent: bool = False,
    no_header: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> None:
    """Count the trials of a file by group, and write each group's proportion and interval.

    The output has the `by` columns, then ``successes``, ``trials``, ``proportion``, ``low`` and
    ``high``, with the groups in the order in which they first appear. Empty outcomes are left
    out, and counted in a warning on the logger "binomci".

    Parameters
    ----------
    file : path-like or binary stream
        Any kind of file that `annotate` reads, with one row per trial.
    out : path-like or binary stream
        CSV, unless it ends in .tsv, .jsonl, .xlsx or .parquet. A further .gz compresses text.
    outcome : str
        The column of results: 0/1, true/false, yes/no or pass/fail, in any letter case. A column
        is a name, or a position such as "@3".
    success : optional
        The value that is a success, if the results are other words. All others are failures.
    by : str or iterable of str, optional
        The columns that make a group. Without any, the file is one group.
    weights, clusters : str, optional
        Columns, as for `binomci.interval_from_outcomes`. The proportion is then weighted, while
        ``successes`` and ``trials`` still count rows.
    confidence_level, alpha, method, side, rng
        As for `binomci.interval_from_outcomes` and `binomci.interval`.
    prefix : str, optional
        Put before the five new names.
    decimals, percent, no_header, decimal, delimiter, encoding, sheet, progress
        As for `annotate`.

    Raises
    ------
    ValueError
        For outcomes that are not understood, a bad weight, or a group of one cluster.
    """
    options: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    survey = {"--weights": weights, "--clusters": clusters}
    survey_columns = {option: name for option, name in survey.items() if name is not None}
    if survey_columns:
        request = survey_request(method, **options)
    else:
        request = resolve_request(method or "lco", **options)
    rounding, outcomes = Rounding.checked(decimals, None, percent), Outcomes(success)
    names = new_names(prefix, "successes", "trials", "proportion", "low", "high")
    kind = output_kind(out).replace(".txt", ".tsv") or ".csv"
    groupings = {f"--by {name}": name for name in listed(by)}
    columns = {"--outcome": outcome, **groupings, **survey_columns}
    reading = Reading(columns, outcomes.evidence, not no_header, delimiter, encoding, sheet)

    with opened(file, reading) as source:
        position = dict(zip(columns, source.positions, strict=True))
        keys = [source.names[position[option]] for option in groupings]
        check_names(keys, names)
        check_strays(source, kept=False)
        groups = _added_up(source, list(columns), outcomes, success, decimal, progress)
        if keys:
            check_guess(source)
        successes, trials = x, n = groups.counts.values
        if survey_columns:
            x, n, sizes = groups.effective_counts(request.alpha)
            for key in compress(groups.counts.keys, sizes == 1):
                raise ValueError(
                    f"{f'the group {dict(zip(keys, key, strict=True))}' if key else 'it'} has one "
                    f"{'cluster' if clusters else 'trial'}, which says nothing of the variance; "
                    "leave it out, or group by fewer columns"
                )
    limits = interval(x, n, method=request.method.name, rng=rng, **options)
    estimates = x / np.where(n > 0, n, np.nan)
    results = (
        rounding._replace(direction="nearest").numbers("", estimates, estimates)[0],
        *rounding.numbers(request.method.name, *limits),
    )
    table = [
        column_of([key[i] for key in groups.counts.keys], source.kind, kind)
        for i in range(len(keys))
    ]
    table += [pa.array(counts.astype(np.int64)) for counts in (successes, trials)]
    table += added_columns(results, Added(names, rounding.decimals), kind)
    with writing(out, kind) as stream:
        if kind in (".csv", ".tsv"):
            write_text(stream, keys + names, [table], "," if kind == ".csv" else "\t", end="\n")
        else:
            WRITERS[kind](stream, keys + names, [table])


def _added_up(
    source: Source,
    options: list[str],
    outcomes: Outcomes,
    success: object,
    decimal: str | None,
    progress: Callable[[int, int], object] | None,
) -> Groups:
    weighted, clustered = "--weights" in options, "--clusters" in options
    looking, adding = stages(progress, 0.4 * weighted)
    numerals = Numerals(decimal, lambda _: True, source.marks)
    for batch in source.batches() if weighted else ():
        if not is_plain(cells := batch.cells[options.index("--weights")]):
            numerals.note(source.unit, batch.places, as_list(cells))
        looking(batch.share)
    numerals.settle()

    groups, others = Groups(clustered), dict[str, None]()
    faulty, asides, empty, weightless = Remarks(source.unit), Remarks(source.unit), 0, 0
    for batch in source.batches():
        column = dict(zip(options, batch.cells, strict=True))
        cells = as_list(column["--outcome"])
        meaning = {cell: outcomes.value(cell) for cell in dict.fromkeys(cells)}
        passed = np.array([meaning[cell] for cell in cells], dtype=np.float64)
        by = [list(map(label, as_list(c))) for o, c in column.items() if o.startswith("--by")]
        keys = list(zip(*by, strict=True)) if by else [()] * len(cells)
        # A blank line or a note is no trial, and makes no group.
        real = ~np.isnan(passed) | np.array(
            [key != (None,) * len(by) or not by for key in keys], bool
        )
        real[list(batch.asides)] = False
        asides.add(
            sorted(batch.asides),
            batch.places,
            {i: repr(t[:60]) for i, t in batch.asides.items()}.__getitem__,
        )
        kept = real & ~np.isnan(passed)
        empty += int((real & ~kept).sum())
        if len(others) <= _SHOWN_VALUES:
            odd = compress(cells, (kept & (passed == (-1 if success is None else 0))).tolist())
            others |= dict.fromkeys(repr(str(cell)[:40]) for cell in dict.fromkeys(odd))
        weights = (
            np.float64(1) * numerals.read(column["--weights"])[0]
            if weighted
            else np.ones(len(cells))
        )
        clusters = list(map(label, as_list(column["--clusters"]))) if clustered else cells
        wrong = kept & ~((weights >= 0) & (weights < np.inf))
        weightless += int((kept & (weights == 0)).sum())
        kept &= weights > 0
        lone = kept & np.array([cluster is None for cluster in clusters], bool)

        def fault(i: int, column: Any = column, lone: Any = lone) -> str:
            return "no cluster" if lone[i] else f"the weight is {as_list(column['--weights'])[i]!r}"

        faulty.add(np.flatnonzero(wrong | lone).tolist(), batch.places, fault)
        kept &= ~wrong
        places = groups.counts.numbers(compress(keys, real.tolist()))[kept[real]]
        groups.add(places, passed[kept], weights[kept], compress(clusters, kept.tolist()))
        adding(batch.share)

    name, values = source.names[source.positions[0]], [*others][:_SHOWN_VALUES]
    listing = ", ".join(values + ["..."] * (len(others) > _SHOWN_VALUES))
    if success is None and others:
        raise ValueError(
            f"{name} has values other than 0/1, true/false, yes/no and pass/fail: {listing}; "
            "say which value is a success with --success"
        )
    if faulty.count:
        raise ValueError(
            f"a weight or a cluster is wrong in {faulty.rows}:{faulty}\n"
            "Give each trial a weight of 0 or more, and a cluster."
        )
    successes, trials = groups.counts.values.sum(axis=1)
    if not trials:
        raise ValueError(f"no row has an outcome in {name}; check the column")
    if success is not None and (not successes or len(others) > 1):
        none = "" if successes else f"No outcome is {success!r}. "
        _log.warning("%sThese are counted as failures: %s.", none, listing)
    for count, kind in ((empty, "an empty outcome"), (weightless, "a weight of 0")):
        if count:
            _log.warning("Left out %s row%s with %s.", f"{count:,}", "s" * (count > 1), kind)
    if asides.count:
        _log.warning("Left out %s with no outcome:%s", asides.rows, asides)
    return groups
