"""The entry point that compares many groups, two at a time."""

from typing import Any

import numpy as np

from binomci._arrays._types import Integers
from binomci._counts._groups import read_groups
from binomci._entry_points._contrasts import contrast
from binomci._kinds._designs import Group
from binomci._methods._hypotheses import (
    methods_for_large_n_with_p_value,
    resolve_hypothesis,
    two_group_kind,
)
from binomci._methods._many import Bonferroni, check_pair_count
from binomci._methods._registry import Side
from binomci._results._pairwise import PairwiseContrasts

_FOR_PAIRS = (
    "for results on the same subjects, call paired_contrast for each two groups, with alpha "
    "divided by the number of calls, or give a file of their results to `binomci tally` with "
    "--all-pairs, --simultaneous, and the column of subjects as --pairs"
)
_LISTED_LABELS = 12


def pairwise_contrasts(
    x: Any,
    n: Any,
    *,
    against: Any = None,
    kind: str = "difference",
    null: float | None = None,
    method: str | None = None,
    simultaneous: bool = True,
    confidence_level: float | None = None,
    alpha: float | None = None,
    side: Side = "two-sided",
    workers: int = 1,
) -> PairwiseContrasts:
    """Compare every two of several independent groups, or each group with a control.

    By default the confidence level is that of the whole table: the chance that any interval misses
    its true value is at most alpha. The p-values are adjusted to match, so a p-value is at most
    alpha exactly when its interval excludes `null`.

    Parameters
    ----------
    x, n : dict, pandas.Series or array_like
        The successes and the trials of each group. `n` may be one number for all groups. A group's
        label is its key in a dict or its index in a Series, and otherwise its position from 0. If
        both have labels, they are paired by label. A group with no trials or with a missing count
        is *empty*, and its rows have NaN.
    against : optional
        The label of a control. Each other group is then compared with it, and the control is the
        second group of each row. By default each group is compared with every later one.
    kind : {"difference", "ratio", "odds-ratio"}
        The first group of a row minus the second, or divided by it.
    null : float, optional
        The value to test in every row. By default it is no effect: 0, or 1 for a ratio.
    method : str, optional
        Any method that `binomci.contrast` takes. The default is ``exact``, or ``conditional`` for
        an odds ratio. Both guarantee the level, and neither needs SciPy. With an approximate
        method, the level of the whole table is approximate too.
    simultaneous : bool, default True
        Apply Bonferroni's rule. With m comparisons, each interval uses alpha / m, and each p-value
        is multiplied by m, up to 1. A row with an empty group does not count towards m. If this is
        false, each row is what `binomci.contrast` gives.
    confidence_level, alpha : float, optional
        The level, or one minus it; 95% if neither is given.
    side : {"two-sided", "lower", "upper"}
        "lower" gives lower bounds, and tests against values above `null`. "upper" gives upper
        bounds, and tests against values below it.
    workers : int, default 1
        The threads that share a large table; -1 for one on each core.

    Returns
    -------
    PairwiseContrasts
        It prints as a table. ``pandas.DataFrame(result.to_dict())`` gives its columns, and
        `binomci.plot.contrasts` draws it.

    Raises
    ------
    ValueError
        For impossible counts, for more than ten million pairs, or if alpha / m is below 1e-12.

    Warns
    -----
    SlowCallWarning
        Before a call that should take over five seconds.

    Notes
    -----
    Bonferroni's rule holds however the comparisons depend on each other. Holm's rule is not
    offered, because it has no intervals that match its p-values.

    References
    ----------
    .. [1] Dunn (1961), "Multiple comparisons among means".

    Examples
    --------
    >>> import binomci
    >>> print(binomci.pairwise_contrasts({"a": 60, "b": 45, "c": 30}, 100))
    first  second  estimate     low   high    p_value
    a      b          0.150  -0.023  0.316     0.1131
    a      c          0.300   0.131  0.457  5.859e-05
    b      c          0.150  -0.016  0.310    0.08958
    95% intervals for the difference (exact), and p-values for a null of 0.
    Both are adjusted by Bonferroni's rule for the 3 comparisons.
    """
    compared = two_group_kind(kind, _FOR_PAIRS)
    request, null = resolve_hypothesis(
        compared, null, method, confidence_level, alpha, side, compared.guaranteed_method
    )
    if not isinstance(simultaneous, bool | np.bool_):
        raise TypeError(
            f"simultaneous must be True, for Bonferroni's rule, or False; got {simultaneous!r:.80}"
        )
    advice = Group(methods_for_large_n=methods_for_large_n_with_p_value(compared))
    labels, successes, trials = read_groups(x, n, request.method, advice)
    first, second = _all_pairs(len(labels)) if against is None else _with_control(labels, against)

    has_trials = trials > 0
    comparisons = int((has_trials[first] & has_trials[second]).sum())
    rule = Bonferroni.checked(
        request.stated_alpha, comparisons if simultaneous else 1, "comparisons"
    )
    found = contrast(
        *(successes[first], trials[first], successes[second], trials[second]),
        kind=compared.name,
        null=null,
        method=request.method.name,
        alpha=rule.alpha_of_each,
        side=side,
        workers=workers,
    )
    # As an item of an array of objects, a tuple stays one label.
    names = np.fromiter(labels, object, len(labels))
    return PairwiseContrasts(
        first=names[first],
        second=names[second],
        estimate=found.estimate,
        low=found.low,
        high=found.high,
        p_value=rule.adjusted(found.p_value),
        kind=compared.name,
        null=null,
        method=found.method,
        confidence_level=1 - rule.alpha,
        side=side,
        simultaneous=bool(simultaneous),
        comparisons=comparisons,
    )


def _all_pairs(groups: int) -> tuple[Integers, Integers]:
    """Return the positions of the first and the second group in each pair."""
    remedy = "give the label of a control as against=, or compare fewer groups"
    check_pair_count(groups * (groups - 1) // 2, groups, remedy)
    first, second = np.triu_indices(groups, 1)
    return first, second


def _with_control(labels: list[Any], against: Any) -> tuple[Integers, Integers]:
    """Return the positions of the other groups, and the control's beside each of them."""
    positions = {label: i for i, label in enumerate(labels)}
    try:
        control = positions[against]
    except (KeyError, TypeError):  # a list of labels cannot be a key
        choices = [*map(repr, labels[:_LISTED_LABELS]), *["..."] * (len(labels) > _LISTED_LABELS)]
        raise ValueError(
            f"against={against!r:.80} is the label of no group; give one of {', '.join(choices)}"
        ) from None
    check_pair_count(len(labels) - 1, len(labels), "compare fewer groups")
    return np.delete(np.arange(len(labels)), control), np.full(len(labels) - 1, control)
