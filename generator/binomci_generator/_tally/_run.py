"""The public function `tally`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from binomci._errors._warning import warning_once
from binomci._words._messages import Remedy
from binomci_generator._arguments import Level, as_list
from binomci_generator._columns._results import check_guess, check_names, check_strays, prefixed
from binomci_generator._columns._rounding import Rounding
from binomci_generator._files._header import folded
from binomci_generator._files._opening import (
    File,
    check_output,
    extension,
    opened,
    output_suffix,
    writing,
)
from binomci_generator._files._reports import REPORTS, Report, write_report
from binomci_generator._files._source import NewColumn
from binomci_generator._files._writers import WRITERS, check_row_count, write_text
from binomci_generator._tally._note import Note
from binomci_generator._tally._options._clashes import check_options
from binomci_generator._tally._options._records import Codes, Columns, Comparing
from binomci_generator._tally._reading._groups import Groups
from binomci_generator._tally._reading._input import Dialect, Input
from binomci_generator._tally._reading._where import Where
from binomci_generator._tally._solving._choosing import choose_comparer
from binomci_generator._tally._solving._joint_level import JointLevel
from binomci_generator._tally._solving._pairing import PairCount
from binomci_generator._tally._solving._proportions import Proportions
from binomci_generator._tally._sorting import sorted_groups
from binomci_generator._tally._table import Counted, Layout, Table, TableOfGroups, TableOfPairs


def tally(
    file: File,
    out: File,
    *,
    outcome: str | None = None,
    scores: str | None = None,
    successes: str | None = None,
    trials: str | None = None,
    failures: str | None = None,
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
    all_pairs: bool = False,
    pairs: str | None = None,
    repeats: bool = False,
    strata: str | Iterable[str] | None = None,
    kind: str | None = None,
    null: float | None = None,
    against_method: str | None = None,
    simultaneous: bool = False,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str | None = None,
    side: str = "two-sided",
    rng: Any = None,
    sort: bool = False,
    describe: bool = False,
    prefix: str = "",
    decimals: int | None = None,
    rounding: str | None = None,
    percent: bool = False,
    skip_invalid: bool = False,
    no_header: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> None:
    """Count the trials of a file by group, and write each group's proportion and interval.

    The output has the `by` columns, then ``successes``, ``trials``, ``proportion``, ``low`` and
    ``high``, by default with the groups in the order in which they first appear. Empty outcomes
    are left out, and counted in a warning on the logger "binomci".

    Parameters
    ----------
    file : path-like or binary stream
        Any file that `annotate` reads, with a row for each trial, or with rows of counts.
    out : path-like or binary stream
        CSV, unless it ends in .tsv, .jsonl, .json, .xlsx or .parquet. A further .gz compresses it.
        A name that ends in .md or .html gets a report, as for `annotate`. Its note also gives any
        adjustment.
    outcome : str, optional
        The column of results: 0/1, true/false, yes/no, y/n, pass/fail or positive/negative, in any
        letter case. A column is a name, a nested field such as "scores.passed", or a position such
        as "@3".
    scores : str, optional
        In place of `outcome`, a column of scores from 0 to 1, for `binomci.interval_from_scores`.
        ``successes`` is then their sum, and ``proportion`` their mean. A value that is named as a
        success or a failure scores 1 or 0, and says nothing of the others.
    successes, trials, failures : str, optional
        In place of `outcome`, columns of counts, which are added up by group. Give `successes`
        with `trials` or with `failures`. They are read as `annotate` reads them. Impossible counts
        are an error. A row with an empty count is left out. A group with a suppressed count, such
        as "<5", gets no results, since its other rows would give a biased proportion.
    success : optional
        The value that is a success, if the results are other words. All others are failures,
        and are listed in a warning, except for marks such as ".", "-" and "#DIV/0!".
    also_success : value or iterable, optional
        Further values that are successes.
    failure : value or iterable, optional
        The values that are failures, with "" for an empty cell. Without `success`, all others are
        successes. With it, any other value is an error, unless only "" is named.
    missing : value or iterable, optional
        Codes for a missing result or count. With "" among them no mark is taken as missing.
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
    all_pairs : bool, default False
        In place of `against`, compare every two values of the last `by` column, within each value
        of the other `by` columns. The output then has a row for each pair: those other columns,
        ``first``, ``second``, ``first_successes``, ``first_trials``, ``second_successes``,
        ``second_trials``, and the columns of the comparison. It may have ten million rows.
    pairs : str, optional
        In a comparison, the column that matches the trials of one group with another's, such as the
        task. The difference is then that of the trials that both have.
    repeats : bool, default False
        With `pairs`, take each group's mean on each task as its score there. ``proportion`` is then
        the mean of those, and the differences are `binomci.difference_from_scores`'s.
    strata : str or iterable of str, optional
        In a comparison, the columns within whose values the groups are compared, for
        `binomci.stratified_contrast`. Each group's own proportion is still that of all its trials.
    kind : {"difference", "ratio", "odds-ratio"}, optional
        What a comparison gives. The columns are named after it, as in ``odds_ratio_low``.
    null : float, optional
        In a comparison, also test this value, in the column ``p_value``. The default method is then
        that of `binomci.contrast`, for the interval too.
    against_method : str, optional
        The method of the comparisons, such as "exact". Without it, `method` may name one.
    simultaneous : bool, default False
        Make all comparisons in the output hold together at the stated level, and separately all
        proportions. With m of them, each uses alpha / m, and each p-value is multiplied by m, up to
        1. A row with no result does not count. The default method for a difference or a ratio is
        then "exact", unless there are strata or scores. Without this option, a warning is logged
        if one of several comparisons shows an effect.
    confidence_level, alpha, method, side, rng
        As for `binomci.interval_from_outcomes` and `binomci.interval`. With "gaffke" the
        proportion is the mean of the clusters' means.
    sort : bool, default False
        Order the rows by their labels, with numbers in numeric order, also within a label such as
        "week 10". With `all_pairs`, the label that sorts first is the first of its pair.
    describe : bool, default False
        Add the columns that `annotate` does, and for a comparison its method, as in
        ``difference_method``, and the number of ``pairs`` or ``strata`` that it rests on. With
        `simultaneous` or `all_pairs`, also add ``adjustment``, which is "bonferroni" or "none",
        and the numbers of ``proportions`` and ``comparisons`` that have a result.
    prefix : str, optional
        Put before the new names.
    skip_invalid : bool, default False
        With `successes`, leave out the rows whose counts are impossible or suppressed, and compute
        the results from the other rows.
    decimals, rounding, percent, no_header, decimal, delimiter, encoding, sheet, progress
        As for `annotate`.

    Raises
    ------
    ValueError
        For outcomes that are not understood, a bad weight, impossible counts, or a missing label.
    """
    columns = Columns(
        outcome=outcome,
        scores=scores,
        successes=successes,
        trials=trials,
        failures=failures,
        by=_distinct(by),
        counts=counts,
        weights=weights,
        clusters=clusters,
        within=within,
        pairs=pairs,
        strata=_distinct(strata),
    )
    codes = Codes(success, as_list(also_success), as_list(failure), as_list(missing), skip_invalid)
    comparing = Comparing(against, bool(all_pairs), bool(repeats), kind, null, against_method)
    check_options(columns, codes, comparing)
    if within is not None and folded(within) in map(folded, columns.by):
        columns = columns._replace(within=None)  # clusters are told apart by their group anyway

    level = JointLevel(Level(confidence_level, alpha, side), bool(simultaneous))
    digits = Rounding.checked(decimals, rounding, percent, is_report=extension(out) in REPORTS)
    method, comparer = choose_comparer(columns, comparing, method, level)
    proportions = Proportions(method, columns, comparing.repeats, level, rng)
    layout = Layout(scores is not None, level, null, digits, describe)
    table: Table = TableOfGroups(layout, proportions, comparer, against)
    if comparer and all_pairs:
        table = TableOfPairs(layout, comparer)
    new = prefixed(prefix, [*map(NewColumn, table.new_labels), *table.columns()])
    names = [column.name for column in new]
    check_output(out)
    suffix = output_suffix(out).replace(".txt", ".tsv") or ".csv"

    selection = {name: _one_or_more(values) for name, values in (where or {}).items()}
    wanted = Where(selection)
    given = Input(columns, codes, wanted, Dialect(no_header, decimal, delimiter, encoding, sheet))
    with opened(file, given.reading) as source:
        by_names = columns.by_role(source.titles).by
        pair_count = PairCount(by_names.pop()) if all_pairs else None
        check_names(by_names, names)
        check_strays(source, kept=False)
        clustered = clusters is not None or repeats or bool(columns.strata)
        reader = given.reader(source)
        groups, labels = Groups(clustered, scored=scores is not None), reader.labels
        for batch in reader.batches(wanted, progress):
            groups.add(batch)
            if comparer:
                comparer.add(batch, labels)
            if pair_count:
                pair_count.check(labels)
        if columns.by:
            check_guess(source)

    if pair_count:
        check_row_count(pair_count.pairs, suffix)
    order = sorted_groups(labels, decimal, source.marks) if sort else np.arange(len(labels))
    with warning_once(_for_the_comparison):
        rows = table.rows(Counted(groups, labels, order))
    batches, names = rows.batches(labels, source.suffix, suffix), by_names + names
    with writing(out, suffix) as stream:
        if suffix in REPORTS:
            note = Note(columns, comparing, selection, prefix, proportions.survey_method)
            paragraphs = note.paragraphs(table, source, labels, reader.left_out)
            write_report(stream, suffix, Report(names, rows.are_numbers, batches, paragraphs))
        elif suffix in (".csv", ".tsv"):
            write_text(stream, names, batches, "," if suffix == ".csv" else "\t", end="\n")
        else:
            WRITERS[suffix](stream, names, batches)


def _for_the_comparison(part: object) -> object:
    """Return a part of a warning, in which a method is advised as `against_method`."""
    if isinstance(part, Remedy) and part.name == "method":
        return Remedy("against_method", part.value)
    return part


def _one_or_more(values: object) -> list[Any]:
    if isinstance(values, Iterable) and not isinstance(values, str | bytes):
        return list(values)
    return [values]


def _distinct(names: str | Iterable[str] | None) -> list[str]:
    return list(dict.fromkeys(as_list(names)))
