"""Checking the options that say where a file has its results.

A file has outcomes, scores, or counts. The options for counts, --successes and --failures, are each
one letter from an option for outcomes, so the errors here say which of the two is which.
"""

from binomci_generator._tally._options._records import Codes, Columns


def check_the_results(columns: Columns, codes: Codes) -> None:
    """Refuse options that do not name exactly one form of results."""
    if columns.outcome is not None or columns.scores is not None:
        _check_single_results(columns, codes)
    elif columns.successes is not None:
        _check_counts(columns, codes)
    elif codes.success is not None:
        raise ValueError(
            f"--success names the outcome that counts as a success, and needs a column of "
            f"outcomes, named with --outcome. If {codes.success!r} is a column of counts, give it "
            "as --successes, with --trials or --failures"
        )
    else:
        raise ValueError(
            "name one column of results: --outcome for successes and failures, --scores for "
            "scores from 0 to 1, or --successes for counts, with --trials or --failures"
        )


def _check_single_results(columns: Columns, codes: Codes) -> None:
    if columns.outcome is not None and columns.scores is not None:
        raise ValueError(
            "name one column of results: --outcome for successes and failures, or --scores for "
            "scores from 0 to 1"
        )
    option = "--outcome" if columns.scores is None else "--scores"
    for plural, name, singular in (
        ("--successes", columns.successes, "success"),
        ("--failures", columns.failures, "failure"),
    ):
        if name is not None:
            raise ValueError(
                f"{plural} names a column of counts, so it cannot go with {option}. If {name!r} is "
                f"the outcome that counts as a {singular}, give it as --{singular}. For rows of "
                f"counts, leave out {option}, and give --successes with --trials or --failures"
            )
    if columns.trials is not None:
        raise ValueError(
            f"--trials goes with --successes. If each row has a number of successes, give their "
            f"column as --successes in place of {option}. If each row stands for several trials "
            f"with one result, give {columns.trials!r} as --counts in place of --trials"
        )
    if codes.skip_invalid:
        raise ValueError(
            "--skip-invalid is for rows of counts, which are read with --successes; to leave out "
            "some outcomes, name each with --missing"
        )


def _check_counts(columns: Columns, codes: Codes) -> None:
    if codes.failure and columns.trials is None and columns.failures is None:
        raise ValueError(
            f"--failure names an outcome, and --successes needs a second column of counts; if "
            f"{codes.failure[0]!r} is that column, give it as --failures"
        )
    for option, is_given in (
        ("--success", codes.success is not None),
        ("--also-success", codes.also_success),
        ("--failure", codes.failure),
    ):
        if is_given:
            raise ValueError(
                f"{option} names an outcome, and rows of counts have none; leave out {option}, or "
                "for a column of outcomes give --outcome in place of the columns of counts"
            )
    if columns.counts is not None:
        raise ValueError(
            "--counts goes with --outcome. With --successes, leave out --counts, and give the "
            "column of trials as --trials"
        )
    if columns.trials is None and columns.failures is None:
        raise ValueError(
            "--successes names a column of counts, and needs --trials or --failures too. If each "
            "row is one trial, name the column of results with --outcome, and if need be the "
            "outcome that counts as a success with --success"
        )
    if columns.trials is not None and columns.failures is not None:
        raise ValueError("got both --trials and --failures; give one of them")
    if columns.weights is not None:
        raise ValueError(
            "--weights weighs single trials, so it cannot go with --successes, whose rows are "
            "added up. To weigh the trials of a survey, give a row for each with --outcome. To "
            "combine studies, give their column as --strata, with --against"
        )
