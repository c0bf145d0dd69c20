"""One record for each kind of interval."""

from math import inf

import numpy as np

from binomci._arrays._types import Floats
from binomci._kinds import _layouts
from binomci._kinds._designs import (
    ONE_GROUP,
    PAIRS,
    REPEATED_LOOKS,
    SCORED_TASKS,
    STRATA,
    TWO_GROUPS,
    WITHOUT_REPLACEMENT,
)
from binomci._kinds._record import Auto, Kind
from binomci._words._messages import Alternative, Given, Message
from binomci._words._phrases import as_name


def _negated(limits: Floats) -> Floats:
    return 0 - limits  # which is never -0


def _inverted(limits: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return 1 / limits


PROPORTION = Kind(
    "proportion",
    ONE_GROUP,
    layout=_layouts.OF_PROPORTIONS,
    one_sided_method="clopper-pearson",
    guaranteed_method="lco",
    methods_for_large_n=("lco",),
    approximations_for_large_n=("mid-p", "wilson"),
)
DIFFERENCE = Kind(
    "difference",
    TWO_GROUPS,
    least=-1.0,
    reflect=_negated,
    layout=_layouts.OF_DIFFERENCES,
    auto=Auto("short-exact", "miettinen-nurminen", 50),
    one_sided_method="chan-zhang",
    guaranteed_method="exact",
    fast_approximation="score",
    methods_for_large_n=("exact", "miettinen-nurminen"),
    approximations_for_large_n=("miettinen-nurminen",),
    no_effect=0.0,
    parameter="difference of the proportions, first less second,",
    quotient=lambda x1, n1, x2, n2: (x1 * n2 - x2 * n1, n1 * n2),
    default_with_p_value="melded",
)
RATIO = Kind(
    "ratio",
    TWO_GROUPS,
    greatest=inf,
    reflect=_inverted,
    layout=_layouts.OF_RATIOS,
    auto=Auto("miettinen-nurminen", "miettinen-nurminen", 0),
    guaranteed_method="exact",
    fast_approximation="score",
    methods_for_large_n=("exact", "miettinen-nurminen"),
    approximations_for_large_n=("miettinen-nurminen",),
    no_effect=1.0,
    parameter="ratio of the proportions, first over second,",
    quotient=lambda x1, n1, x2, n2: (x1 * n2, x2 * n1),
    default_with_p_value="melded",
)
ODDS_RATIO = RATIO._replace(
    name="odds-ratio",
    auto=None,
    fast_approximation="woolf",
    methods_for_large_n=("woolf",),
    approximations_for_large_n=("woolf",),
    parameter="ratio of the odds, first over second,",
    quotient=lambda x1, n1, x2, n2: (x1 * (n2 - x2), x2 * (n1 - x1)),
    default_with_p_value="conditional",
)
PAIRED_DIFFERENCE = DIFFERENCE._replace(
    name="paired-difference",
    design=PAIRS,
    layout=_layouts.OF_PAIRS,
    auto=Auto("short-exact", "tango", 100),
    one_sided_method="melded",
    methods_for_large_n=("exact", "melded", "tango"),
    approximations_for_large_n=("tango",),
    quotient=lambda first, second, n: (first - second, n),
)
POPULATION = Kind(
    "population",
    WITHOUT_REPLACEMENT,
    one_sided_method="equal-tailed",
    advice_beyond_all_methods=(
        "take it as endless, and use the ordinary interval, which is longer by little"
    ),
)
ANYTIME = Kind(
    "anytime",
    REPEATED_LOOKS,
    how_to_ask=Message("is for repeated looks; ", Alternative.ANYTIME_INTERVAL),
)


def _sampled_otherwise(kind: Kind, way: str, how_to_ask: str) -> Kind:
    """The parameter of a comparison, without its tables, defaults and advice."""
    return Kind(
        f"{way}-{kind.name}",
        kind.design,
        least=kind.least,
        greatest=kind.greatest,
        reflect=kind.reflect,
        how_to_ask=how_to_ask,
        base_kind=kind.name,
        parameter=kind.parameter,
        no_effect=kind.no_effect,
        quotient=kind.quotient,
    )


def _at_repeated_looks(kind: Kind, function: Alternative) -> Kind:
    return _sampled_otherwise(kind, "anytime", Message("is for repeated looks; ", function))


ANYTIME_DIFFERENCE = _at_repeated_looks(DIFFERENCE, Alternative.ANYTIME_DIFFERENCE)
ANYTIME_RATIO = _at_repeated_looks(RATIO, Alternative.ANYTIME_RATIO)


def _stratified(kind: Kind, default: str) -> Kind:
    """The same comparison, common to several strata, with Mantel and Haenszel's estimate."""

    def quotient(x1: Floats, n1: Floats, x2: Floats, n2: Floats) -> tuple[Floats, Floats]:
        assert kind.quotient
        (top, bottom), size = kind.quotient(x1, n1, x2, n2), np.maximum(n1 + n2, 1)
        return (top / size).sum(axis=-1), (bottom / size).sum(axis=-1)

    common = _sampled_otherwise(kind, "stratified", Message("is for strata; ", Alternative.STRATA))
    return common._replace(
        design=STRATA,
        fast_approximation="mantel-haenszel",
        methods_for_large_n=("mantel-haenszel",),
        parameter=f"common {kind.parameter}",
        quotient=quotient,
        default_with_p_value=default,
    )


STRATIFIED = {
    DIFFERENCE.name: _stratified(DIFFERENCE, "miettinen-nurminen"),
    RATIO.name: _stratified(RATIO, "miettinen-nurminen"),
    ODDS_RATIO.name: _stratified(ODDS_RATIO, "conditional"),
}
SCORES = Kind(
    "scores",
    SCORED_TASKS,
    how_to_ask=Message("needs each task's result, not the counts; ", Alternative.SCORES),
)

_ALL = (
    PROPORTION,
    DIFFERENCE,
    RATIO,
    ODDS_RATIO,
    PAIRED_DIFFERENCE,
    *STRATIFIED.values(),
    POPULATION,
    ANYTIME,
    ANYTIME_DIFFERENCE,
    ANYTIME_RATIO,
    SCORES,
)
KINDS = {kind.name: kind for kind in _ALL}
LAYOUTS = {name: kind.layout for name, kind in KINDS.items() if kind.layout}


def find_kind(name: object) -> Kind:
    """The kind of interval with this name."""
    if not isinstance(name, str) or as_name(name) not in KINDS:
        raise ValueError(Message(Given("kind", repr(name)), f" is not one of {', '.join(KINDS)}"))
    return KINDS[as_name(name)]


def find_tabled_kind(name: object) -> Kind:
    """Return the kind with this name, or raise if it has no tables."""
    if (kind := find_kind(name)).layout is None:
        raise ValueError(
            Message(
                Given("kind", repr(kind.name)),
                f" is always computed live; tables hold {', '.join(LAYOUTS)}",
            )
        )
    return kind
