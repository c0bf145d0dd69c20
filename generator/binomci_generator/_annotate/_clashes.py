"""The options of `tally` that need each other, or that cannot go together."""

from collections.abc import Container


def check_options(given: Container[str]) -> None:
    """Refuse the first clash among the options that were given, such as "--against"."""
    weighed = "--weights" in given or "--clusters" in given
    if "--against" in given:
        if weighed:
            raise ValueError(
                "--against needs independent, unweighted trials, so it cannot go with --weights or "
                "--clusters. Without them its interval would be too short for such data; leave out "
                "--against"
            )
        if "--by" not in given:
            raise ValueError("--against names a value of --by; give --by too")
    elif "--pairs" in given:
        raise ValueError("--pairs matches trials with a baseline's; name that with --against")
    elif "--against-method" in given:
        raise ValueError("--against-method is for a comparison; name its baseline with --against")
    if "--pairs" in given and "--counts" in given:
        raise ValueError(
            "--pairs needs a row for each trial, so it cannot go with --counts; write out those "
            "rows, or give the numbers of pairs to `binomci paired-difference`"
        )
    if "--also-success" in given and "--success" not in given:
        raise ValueError("--also-success adds to --success; give the first value with --success")
    if "--within" in given and "--clusters" not in given:
        raise ValueError("--within says where the clusters are numbered; give --clusters too")
