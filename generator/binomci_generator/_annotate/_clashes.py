"""The options of `tally` that need each other, or that cannot go together."""

from collections.abc import Container

from binomci._survey import is_gaffke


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
                "of --clusters"
            )
        if "--by" not in given:
            raise ValueError("--against names a value of --by; give --by too")
    elif "--pairs" in given:
        raise ValueError("--pairs matches trials with a baseline's; name that with --against")
    elif "--against-method" in given:
        raise ValueError("--against-method is for a comparison; name its baseline with --against")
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
            "--scores counts every task the same, so it cannot go with --weights; leave that out"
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
