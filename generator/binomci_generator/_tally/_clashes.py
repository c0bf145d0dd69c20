"""The options of `tally` that need each other, or that cannot go together."""

from collections.abc import Container, Mapping
from typing import Any

from binomci._kinds._catalogue import DIFFERENCE, KINDS, PAIRED_DIFFERENCE, STRATIFIED
from binomci._kinds._record import Kind
from binomci._methods._hypotheses import two_group_kind
from binomci._methods._registry import has_method, methods
from binomci._methods._surveys import is_gaffke
from binomci._words._messages import Message
from binomci._words._phrases import as_name
from binomci_generator._arguments import NULL_FLAG, Flag
from binomci_generator._columns._comparison import NULL_FOR_ONE_GROUP

# Comparisons have methods of these names too, but `method` means the proportions' alone.
_FOR_PROPORTIONS_ALONE = "exact", "wald-cc", "waldcc"


def check_options(given: Container[str]) -> None:
    """Refuse the first clash among the options that were given, such as "--against"."""
    if ("--outcome" in given) == ("--scores" in given):
        raise ValueError(
            "name one column of results: --outcome for successes and failures, or --scores for "
            "scores from 0 to 1"
        )
    if "--repeats" in given and "--pairs" not in given:
        raise ValueError(
            "--repeats takes the mean of each task's runs; name the column of tasks with --pairs, "
            "or if there is no baseline, give --clusters and --method gaffke in place of --repeats"
        )
    if "--scores" in given:
        _check_scores(given)
    weighed = "--weights" in given or "--clusters" in given
    if "--against" in given:
        if weighed:
            raise ValueError(
                "--against needs independent, unweighted trials, so it cannot go with --weights or "
                "--clusters. Without them its interval would be too short for such data; leave out "
                "--against, or for several runs of each task give --pairs and --repeats in place "
                "of --clusters. If the weights are numbers of trials, give them as --counts"
            )
        if "--by" not in given:
            raise ValueError("--against names a value of --by; give --by too")
    elif "--pairs" in given:
        raise ValueError("--pairs matches trials with a baseline's; name that with --against")
    elif "--strata" in given:
        raise ValueError(
            "--strata is for a comparison; name its baseline with --against, or for an interval in "
            "each stratum give --by, or for a survey's strata --within"
        )
    elif option := next((o for o in ("--against-method", "--kind", "--null") if o in given), ""):
        raise ValueError(
            Message(
                Flag(option),
                " is for a comparison; name its baseline with --against",
                NULL_FOR_ONE_GROUP if option == "--null" else "",
            )
        )
    if "--strata" in given and "--pairs" in given:
        raise ValueError(
            "--pairs already compares like with like, so it cannot go with --strata; leave out "
            "--strata, or for a comparison in each stratum give that column as the first --by"
        )
    if "--null" in given and ("--scores" in given or "--repeats" in given):
        raise ValueError(
            Message(
                "a difference of scores has no p-value; leave out ",
                NULL_FLAG,
                ", and see whether the interval holds that value",
            )
        )
    if "--pairs" in given and "--counts" in given and "--repeats" not in given:
        raise ValueError(
            "--pairs needs a row for each trial, so it cannot go with --counts; write out those "
            "rows, or give the numbers of pairs to `binomci paired-difference`. If they are the "
            "runs of each task, give --repeats"
        )
    if "--also-success" in given and "--success" not in given:
        raise ValueError("--also-success adds to --success; give the first value with --success")
    if "--within" in given and "--clusters" not in given:
        raise ValueError("--within says where the clusters are numbered; give --clusters too")


def _check_scores(given: Container[str]) -> None:
    if "--weights" in given:
        raise ValueError(
            "--scores counts every task the same, so it cannot go with --weights; leave that out "
            "only if the unweighted mean is wanted, since binomci has no interval for a weighted "
            "mean of scores"
        )
    if "--strata" in given:
        raise ValueError(
            "--scores are compared on the same tasks, not in strata; name the column of tasks with "
            "--pairs in place of --strata"
        )
    if "--against" in given and "--pairs" not in given and "--clusters" not in given:
        raise ValueError(
            "--scores are compared on the same tasks; name the column of tasks with --pairs, or "
            "leave out --against"
        )
    if "--counts" in given and "--clusters" not in given and "--pairs" not in given:
        raise ValueError(
            "--scores takes each row as one task, so it cannot go with --counts; write a row for "
            "each task, or if the counts are of runs, name the column of tasks with --clusters"
        )


def check_scored_methods(method: str | None, against_method: str | None) -> None:
    """Refuse a method that cannot take scores."""
    for option, name in (("--method", method), ("--against-method", against_method)):
        if name is not None and not is_gaffke(name, weighted=False):
            raise ValueError(
                f"{option} {name} needs counts, and --scores and --repeats give a score for each "
                f"task; leave out {option}, for gaffke"
            )


def compared_kind(given: Mapping[str, Any]) -> Kind:
    """What --kind names, with --pairs or --strata."""
    name = given.get("--kind", DIFFERENCE.name)
    if "--pairs" in given and as_name(str(name)) == PAIRED_DIFFERENCE.name:
        return PAIRED_DIFFERENCE
    kind = two_group_kind(name, for_pairs="name the column that matches the trials with --pairs")
    if "--pairs" not in given:
        return STRATIFIED[kind.name] if "--strata" in given else kind
    if kind is not DIFFERENCE:
        scored = "--scores" in given or "--repeats" in given
        remedy = "" if scored else ", or give that column as --strata in place of --pairs"
        raise ValueError(f"--pairs gives a difference only; leave out --kind {kind.name}{remedy}")
    return PAIRED_DIFFERENCE


def both_methods(method: str, kind: Kind) -> tuple[str | None, str | None]:
    """Those of the proportions and of their comparison: each the default unless it has the name."""
    if as_name(method) in _FOR_PROPORTIONS_ALONE:
        return method, None
    of_proportions = method if has_method(method, "proportion") else None
    if has_method(method, kind.name):
        return of_proportions, method
    owners = [
        name for name, own in KINDS.items() if own.default_with_p_value and has_method(method, name)
    ]
    if owners and not of_proportions:
        raise ValueError(
            f"{method} is a method of kind {owners[0]}, and with these options --against gives one "
            f"of kind {kind.name}; give --against-method one of {', '.join(methods(kind.name))}"
        )
    return method, None
