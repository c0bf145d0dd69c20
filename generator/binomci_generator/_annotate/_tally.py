"""From a file with one row per trial to the counts and the interval of each group."""

import logging
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from binomci import interval, interval_from_scores
from binomci._methods import resolve_request
from binomci._storage import Floats
from binomci._survey import is_gaffke, survey_request
from binomci_generator._annotate._against import Against, ByCounts, ByScores
from binomci_generator._annotate._clashes import check_options, check_scored_methods
from binomci_generator._annotate._formats._convert import WRITERS, write_text
from binomci_generator._annotate._formats._files import (
    File,
    check_output,
    opened,
    output_suffix,
    writing,
)
from binomci_generator._annotate._formats._header import folded, is_position
from binomci_generator._annotate._formats._source import NewColumn, Reading, column_of
from binomci_generator._annotate._groups import Groups
from binomci_generator._annotate._meanings import Outcomes
from binomci_generator._annotate._results import (
    check_guess,
    check_names,
    check_strays,
    for_a_writer,
    prefixed,
)
from binomci_generator._annotate._scores import Scores
from binomci_generator._annotate._trials import UNITS, TrialReader
from binomci_generator._annotate._where import Where
from binomci_generator._generate._request import as_list as listed
from binomci_generator._publish._rounding import Rounding

# Surveys number the two or three clusters of each stratum from 1.
_FEW_CLUSTERS = 4

_log = logging.getLogger("binomci")


def tally(
    file: File,
    out: File,
    *,
    outcome: str | None = None,
    scores: str | None = None,
    success: object = None,
    also_success: object = None,
    failure: object = None,
    missing: object = None,
    by: str | Iterable[str] | None = None,
    where: Mapping[str, object] | None = None,
    counts: str | None = None,
    weights: str | None = None,
    clusters: str | None = None,
    within: str | None = None,
    against: object = None,
    pairs: str | None = None,
    repeats: bool = False,
    against_method: str | None = None,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str | None = None,
    side: str = "two-sided",
    rng: Any = None,
    prefix: str = "",
    decimals: int | None = None,
    rounding: str | None = None,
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
        Any file that `annotate` reads, with one row per trial.
    out : path-like or binary stream
        CSV, unless it ends in .tsv, .jsonl, .json, .xlsx or .parquet. A further .gz compresses it.
    outcome : str, optional
        The column of results: 0/1, true/false, yes/no, y/n, pass/fail or positive/negative, in any
        letter case. A column is a name, a nested field such as "scores.passed", or a position such
        as "@3".
    scores : str, optional
        In place of `outcome`, a column of scores from 0 to 1, for `binomci.interval_from_scores`.
        ``successes`` is then their sum, and ``proportion`` their mean. A value that is named as a
        success or a failure scores 1 or 0, and says nothing of the others.
    success : optional
        The value that is a success, if the results are other words. All others are failures,
        and are listed in a warning, except for marks such as ".", "-" and "#DIV/0!".
    also_success : value or iterable, optional
        Further values that are successes.
    failure : value or iterable, optional
        The values that are failures, with "" for an empty cell. Without `success`, all others are
        successes. With it, any other value is an error, unless only "" is named.
    missing : value or iterable, optional
        Codes for a missing result. With "" among them no mark is taken as missing.
    by : str or iterable of str, optional
        The columns that make a group. Without any, the file is one group. Labels that look the
        same, such as 1 and "1", are one group.
    where : mapping, optional
        From a column to a value, or to several of which any will do. Only the rows that have one in
        every column are read. A value that no row has is an error; "" stands for an empty cell.
    counts : str, optional
        The column that says how many trials each row stands for.
    weights, clusters : str, optional
        Columns, as for `binomci.interval_from_outcomes`. The proportion is then weighted, while
        ``successes`` and ``trials`` still count trials. A group of one cluster gets empty limits.
    within : str, optional
        The column within whose values the clusters are numbered, such as the stratum.
    against : optional
        A value of the last `by` column. The other groups get ``difference``, ``difference_low``
        and ``difference_high``: their proportion less that of this baseline.
    pairs : str, optional
        With `against`, the column that matches a group's trials with the baseline's, such as the
        task. The difference is then that of the trials that both have.
    repeats : bool, default False
        With `pairs`, take each group's mean on each task as its score there. ``proportion`` is then
        the mean of those, and the differences are `binomci.difference_from_scores`'s.
    against_method : str, optional
        The method of the differences, such as "exact". Without it, `method` may name one.
    confidence_level, alpha, method, side, rng
        As for `binomci.interval_from_outcomes` and `binomci.interval`. With "gaffke" the
        proportion is the mean of the clusters' means.
    prefix : str, optional
        Put before the new names.
    decimals, rounding, percent, no_header, decimal, delimiter, encoding, sheet, progress
        As for `annotate`.

    Raises
    ------
    ValueError
        For outcomes that are not understood, a bad weight or count, or a missing cluster.
    """
    by, also_success = listed(by), listed(also_success)
    results = {"--outcome": outcome, "--scores": scores}
    more = {"--counts": counts, "--weights": weights}
    more |= {"--clusters": clusters, "--within": within, "--pairs": pairs}
    others = {"--against": against, "--against-method": against_method, "--success": success}
    unless_empty = {"--by": by, "--also-success": also_success, "--repeats": repeats}
    others |= {option: value for option, value in unless_empty.items() if value}
    check_options(_given(results | more | others))
    options: dict[str, Any] = {"confidence_level": confidence_level, "alpha": alpha, "side": side}
    weighed = weights is not None or clusters is not None
    baseline: Against | None = None
    if scored := scores is not None or repeats:
        check_scored_methods(method, against_method)
        method = "gaffke"
        if against is not None:
            baseline = ByScores(against, options)
    elif against is not None:
        baseline = ByCounts(against, pairs is not None, method, against_method, options)
        method = baseline.proportion_method
    if gaffke := is_gaffke(method, weighted=weights is not None):
        method = "clopper-pearson"  # which it is for single trials, and whose rounding it shares
    request = (
        survey_request(method, **options)
        if weighed
        else resolve_request(method or "lco", **options)
    )
    digits = Rounding.checked(decimals, rounding, percent)
    named = [] if success is None else [success, *also_success], listed(failure), listed(missing)
    outcomes = Outcomes(*named) if scores is None else Scores(*named, decimal)
    names = [
        c.name
        for c in prefixed(
            prefix, map(NewColumn, ("successes", "trials", "proportion", "low", "high"))
        )
    ]
    if baseline:
        names += [prefix + n for n in ("difference", "difference_low", "difference_high")]
    check_output(out)
    suffix = output_suffix(out).replace(".txt", ".tsv") or ".csv"
    groupings = {f"--by {name}": name for name in by}
    if within is not None and folded(within) in map(folded, groupings.values()):
        within = more["--within"] = None  # clusters are told apart by their group in any case
    wanted = Where({name: _one_or_more(values) for name, values in (where or {}).items()})
    columns = _given(results | groupings | more) | wanted.columns
    evidence = partial(outcomes.evidence, by_position=is_position(columns[outcomes.option]))
    reading = Reading(
        columns,
        evidence,
        not no_header,
        delimiter,
        encoding,
        sheet,
        {*groupings, *UNITS, *wanted.columns},
        outcomes.blank_fails,
        may_share=lambda _, later: later in wanted.columns,
    )

    with opened(file, reading) as source:
        keys = source.titles[1 : 1 + len(groupings)]
        check_names(keys, names)
        check_strays(source, kept=False)
        reader = TrialReader(source, reading, outcomes, decimal)
        groups = Groups(clustered=clusters is not None or repeats, scored=scored)
        for batch in reader.batches(wanted, progress):
            groups.add(batch)
            if baseline and not repeats:
                baseline.add(batch, reader)
        if keys:
            check_guess(source)
    labels = reader.labels
    if baseline and repeats:
        baseline.results = groups.means()
    successes, trials = x, n = groups.counts.first(len(labels))
    estimates = x / np.where(n > 0, n, np.nan)
    limits: Any
    if scored or (gaffke and weighed):
        tasks = groups.scores(len(labels))
        estimates = np.array([own.mean() if own.size else np.nan for own in tasks])
        limits = np.transpose([interval_from_scores(own, **options) for own in tasks])
        _warn_of_few_clusters(max(map(len, tasks)) if clusters else 0, within)
    else:
        if weighed:
            x, n, estimates, sizes = groups.effective_counts(len(labels), request.alpha)
            _warn_of_thin_groups(sizes, labels, "cluster" if clusters else "trial")
            _warn_of_few_clusters(int(sizes.max()) if clusters else 0, within)
        limits = interval(x, n, method=request.method.name, rng=rng, **options)
    figures = (
        digits.estimates(request.method, estimates),
        *digits.numbers(request.method, *limits),
        *(baseline.columns(reader, successes, trials, digits) if baseline else ()),
    )
    table = [column_of([own[i] for own in labels], source.suffix, suffix) for i in range(len(keys))]
    # Scores add up with rounding noise, which would pass for digits.
    places = 9 if digits.decimals is None else digits.decimals + 2 * percent
    table.append(
        pa.array(successes.astype(np.int64) if scores is None else successes.round(places))
    )
    table.append(pa.array(trials.astype(np.int64)))
    table += for_a_writer([NewColumn(name, digits.decimals) for name in names[2:]], figures, suffix)
    with writing(out, suffix) as stream:
        if suffix in (".csv", ".tsv"):
            write_text(stream, keys + names, [table], "," if suffix == ".csv" else "\t", end="\n")
        else:
            WRITERS[suffix](stream, keys + names, [table])


def _one_or_more(values: object) -> list[Any]:
    if isinstance(values, Iterable) and not isinstance(values, str | bytes):
        return list(values)
    return [values]


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {option: value for option, value in options.items() if value is not None}


def _warn_of_thin_groups(sizes: Floats, labels: list[list[Any]], unit: str) -> None:
    if thin := [", ".join(map(str, labels[i])) for i in np.flatnonzero(sizes == 1)]:
        first = "; ".join(thin[:5] + ["..."] * (len(thin) > 5))
        _log.warning(
            "The limits are empty where there is only one %s, which says nothing of the variance%s",
            *(unit, f": {first}." if first else "."),
        )


def _warn_of_few_clusters(most: int, within: str | None) -> None:
    if within is None and 1 < most <= _FEW_CLUSTERS:
        _log.warning(
            "No group has more than %d clusters. If their numbers start again in each stratum, "
            "name the column of strata with --within.",
            most,
        )
