"""The options of `tally` that need each other, or that cannot go together."""

from binomci._words._messages import Message
from binomci_generator._arguments import NULL_FLAG, USE_THE_INTERVAL
from binomci_generator._columns._comparison import NULL_FOR_ONE_GROUP
from binomci_generator._tally._options._records import Codes, Columns, Comparing
from binomci_generator._tally._options._result_options import check_the_results


def check_options(columns: Columns, codes: Codes, comparing: Comparing) -> None:
    """Refuse the first clash among the options."""
    has_scores, has_pairs = columns.scores is not None, columns.pairs is not None
    check_the_results(columns, codes)
    if comparing.repeats and not has_pairs:
        raise ValueError(
            "--repeats takes the mean of each task's runs; name the column of tasks with --pairs, "
            "or if there is no baseline, give --clusters and --method gaffke in place of --repeats"
        )
    if has_scores:
        _check_scores(columns, comparing)
    if comparing.option:
        _check_the_comparison(columns, comparing)
    elif has_pairs:
        raise ValueError(
            "--pairs matches trials with a baseline's; name that with --against, or give "
            "--all-pairs to compare every two groups"
        )
    elif columns.strata:
        raise ValueError(
            "--strata is for a comparison; name its baseline with --against, or give --all-pairs. "
            "For an interval in each stratum give --by, or for a survey's strata --within"
        )
    else:
        _check_that_nothing_is_compared(comparing)
    if columns.strata and has_pairs:
        raise ValueError(
            "--pairs already compares like with like, so it cannot go with --strata; leave out "
            "--strata, or for a comparison in each stratum give that column as the first --by"
        )
    if comparing.null is not None and (has_scores or comparing.repeats):
        raise ValueError(Message("a difference of scores has no p-value; ", *USE_THE_INTERVAL))
    counts = "--counts" if columns.successes is None else "--successes"
    if has_pairs and counts in columns.to_read() and not comparing.repeats:
        raise ValueError(
            f"--pairs needs a row for each trial, so it cannot go with {counts}; write out those "
            "rows, or give the numbers of pairs to `binomci paired-difference`. If they are the "
            "runs of each task, give --repeats"
        )
    if codes.also_success and codes.success is None:
        raise ValueError("--also-success adds to --success; give the first value with --success")
    if columns.within is not None and columns.clusters is None:
        raise ValueError("--within says where the clusters are numbered; give --clusters too")


def _check_the_comparison(columns: Columns, comparing: Comparing) -> None:
    option = comparing.option
    if comparing.all_pairs and comparing.against is not None:
        raise ValueError(
            "--all-pairs compares every two groups, and --against compares each group with one "
            "baseline; give one of them"
        )
    if columns.is_survey:
        raise ValueError(
            f"{option} needs independent, unweighted trials, so it cannot go with --weights or "
            "--clusters. Without them its interval would be too short for such data; leave out "
            f"{option}, or for several runs of each task give --pairs and --repeats in place "
            "of --clusters. If the weights are numbers of trials, give them as --counts"
        )
    if not columns.by:
        role = "compares the values" if comparing.all_pairs else "names a value"
        raise ValueError(f"{option} {role} of --by; give --by too")


def _check_that_nothing_is_compared(comparing: Comparing) -> None:
    """Refuse the options of a comparison in a call that names no baseline."""
    fault = " is for a comparison; name its baseline with --against, or give --all-pairs"
    if comparing.method is not None:
        raise ValueError(f"--against-method{fault}")
    if comparing.kind is not None:
        raise ValueError(f"--kind{fault}")
    if comparing.null is not None:
        raise ValueError(Message(NULL_FLAG, fault, NULL_FOR_ONE_GROUP))


def _check_scores(columns: Columns, comparing: Comparing) -> None:
    has_tasks = columns.pairs is not None or columns.clusters is not None
    if columns.weights is not None:
        raise ValueError(
            "--scores counts every task the same, so it cannot go with --weights; leave that out "
            "only if the unweighted mean is wanted, since binomci has no interval for a weighted "
            "mean of scores"
        )
    if columns.strata:
        raise ValueError(
            "--scores are compared on the same tasks, not in strata; name the column of tasks with "
            "--pairs in place of --strata"
        )
    if comparing.option and not has_tasks:
        raise ValueError(
            "--scores are compared on the same tasks; name the column of tasks with --pairs, or "
            f"leave out {comparing.option}"
        )
    if columns.counts is not None and not has_tasks:
        raise ValueError(
            "--scores takes each row as one task, so it cannot go with --counts; write a row for "
            "each task, or if the counts are of runs, name the column of tasks with --clusters"
        )
