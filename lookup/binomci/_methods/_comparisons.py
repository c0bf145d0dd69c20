"""One record for each method that compares two proportions.

Its solver is named after the method and its kind, as `wald_difference` is.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from binomci._methods._catalogue import GAFFKES_PROOF
from binomci._methods._record import Method

_Family: TypeAlias = Callable[..., Method]


def _family(family: str, module: str, **fields: Any) -> _Family:
    return partial(Method, family=family, _module=module, **fields)


_formula = _family("formula", "_two_groups._formulas", max_n=10**15, _monotone=False)
_score = partial(_family, "score", max_n=10**15)
_score_of_a_difference = _score("_two_groups._score._difference_arrays", _scalar=True)
_score_of_a_ratio = _score("_two_groups._score._ratio_arrays", _scalar=True)
_score_of_an_odds_ratio = _score("_two_groups._score._odds_ratio_arrays", _scalar=True)
_score_of_pairs = _score("_two_groups._score._pairs")
_melded = _family(
    "melded",
    "_two_groups._melded",
    _cost=10,
    _belief="believed, but not proved, to be at least {level}",
)
_conditional = _family("conditional", "_two_groups._conditional", _cost=2)
_unconditional = _family(
    "unconditional", "_two_groups._unconditional", strict=True, max_n=1000, _cost=200, _slow=True
)
_exact = _family(
    "unconditional",
    "_two_groups._exact._solver",
    strict=True,
    max_n=10**12,
    _cost=100,
    _has_dips=True,
)
_short_exact = _family(
    "shortest",
    "_two_groups._short_exact",
    strict=True,
    equal_tailed=False,
    _slow=True,
    _untested="it chooses the tables that it accepts anew at each level",
)
_weighted_score = _family("score", "_strata._score", max_n=10**15)
_weighted_formula = _family("formula", "_strata._formulas", max_n=10**15)
_mantel_haenszel = partial(_weighted_formula, "mantel-haenszel", aliases=("mh",))
_robbins = partial(
    Method,
    "robbins",
    "Holds at all looks at once, by the product of the groups' bets",
    "binomci, from Robbins (1970)",
    "repeated looks",
    "_repeated_looks._two_groups_arrays",
    aliases=("anytime",),
    strict=True,
    equal_tailed=False,
    max_n=10**15,
    _called="the anytime interval",
)

_DIFFERENCE, _RATIO = {"kind": "difference"}, {"kind": "ratio"}
_ODDS, _PAIRED = {"kind": "odds-ratio"}, {"kind": "paired-difference"}

_SHORT = "Short in total, with guaranteed coverage"
_EXACT = "Guaranteed on each side, at any size, in milliseconds"
_MN = "Miettinen and Nurminen (1985)"
_WIDENED_SCORE = "Inverts the score test, with the variance times N / (N - 1)"
_WEIGHTED_SCORE = "Inverts the weighted score test, which at no effect is Cochran-Mantel-Haenszel's"
_WEIGHTED_LOG = "Mantel and Haenszel's estimate, normal on the log scale"
_FM = "farrington-manning", "fm"
_FPB = "Fay, Proschan and Brittain (2015)"
_BY_GAFFKE = (
    "at least {level}, as follows from Gaffke's bound, which is reported proved "
    f"({GAFFKES_PROOF})"
)

# fmt: off
COMPARISONS = (
    _short_exact("short-exact", _SHORT, "binomci", max_n=200, **_DIFFERENCE),
    _exact("exact", _EXACT, "binomci", **_DIFFERENCE),
    _unconditional("chan-zhang", "Inverts two one-sided exact score tests",
                   "Chan and Zhang (1999)", **_DIFFERENCE),
    _unconditional("agresti-min", "Inverts one two-sided exact score test",
                   "Agresti and Min (2001)", aliases=("barnard",), equal_tailed=False,
                   **_DIFFERENCE),
    _melded("melded", "Joins the groups' exact bounds; matches Fisher's test", _FPB,
            aliases=("fisher",), **_DIFFERENCE),
    _score_of_a_difference("miettinen-nurminen", _WIDENED_SCORE, _MN, aliases=("score", "mn"),
                           **_DIFFERENCE),
    _score_of_a_difference("mee", "Inverts the score test", "Mee (1984)", aliases=_FM,
                           **_DIFFERENCE),
    _formula("newcombe", "Joins the groups' Wilson intervals", "Newcombe (1998)",
             aliases=("newcomb",), **_DIFFERENCE),
    _formula("newcombe-cc", "The same with the continuity correction", "Newcombe (1998)",
             aliases=("scorecc", "newcombe(correct)"), **_DIFFERENCE),
    _formula("agresti-caffo", "Wald after adding a success and a failure to each group",
             "Agresti and Caffo (2000)", aliases=("ac", "agresticaffo"), **_DIFFERENCE),
    _formula("wald", "The estimate plus or minus z standard errors", "Textbook", **_DIFFERENCE),
    _formula("wald-cc", "Wald with a continuity correction", "Fleiss (1981)",
             aliases=("waldcc", "wald(correct)"), **_DIFFERENCE),
    _formula("hauck-anderson", "Wald with unbiased variances and a smaller correction",
             "Hauck and Anderson (1986)", aliases=("ha",), **_DIFFERENCE),

    _exact("exact", _EXACT, "binomci", **_RATIO),
    _melded("melded", "Joins the groups' exact bounds; matches Fisher's test", _FPB,
            aliases=("fisher",), **_RATIO),
    _score_of_a_ratio("miettinen-nurminen", _WIDENED_SCORE, _MN, aliases=("score", "mn"), **_RATIO),
    _score_of_a_ratio("koopman", "Inverts the score test", "Koopman (1984)", aliases=_FM, **_RATIO),
    _formula("katz", "Normal on the log scale", "Katz, Baptista, Azen and Pike (1978)",
             aliases=("log", "katz.log", "katz-log", "wald"), **_RATIO),

    _conditional("conditional", "Each exact tail, given the margins, is at most alpha/2",
                 "Cornfield (1956)", aliases=("mle", "fisher", "exact"), strict=True, **_ODDS),
    _conditional("mid-p", "The same tails with half of the observed table", "Lancaster (1961)",
                 aliases=("midp",), **_ODDS),
    _score_of_an_odds_ratio("miettinen-nurminen", _WIDENED_SCORE, _MN, aliases=("score", "mn"),
                            _monotone=False, **_ODDS),
    _formula("woolf", "Normal on the log scale", "Woolf (1955)",
             aliases=("logit", "sample", "wald"), **_ODDS),

    _short_exact("short-exact", _SHORT, "binomci", max_n=300, **_PAIRED),
    _exact("exact", _EXACT, "binomci", max_n=10**7, **_PAIRED),
    _melded("melded", "Joins two exact bounds; matches the exact McNemar test",
            "Fay and Lumbard (2021)", aliases=("mcnemar",), _belief=_BY_GAFFKE, **_PAIRED),
    _score_of_pairs("tango", "Inverts the score test", "Tango (1998)", aliases=("score",),
                    revision=2, **_PAIRED),
    _formula("bonett-price", "Wald after adding one pair of each discordant kind",
             "Bonett and Price (2012)", **_PAIRED),
    _formula("wald", "The estimate plus or minus z standard errors", "Textbook", **_PAIRED),

    _weighted_score("miettinen-nurminen", _WEIGHTED_SCORE, _MN, aliases=("score", "mn"),
                    kind="stratified-difference"),
    _mantel_haenszel("Mantel and Haenszel's estimate plus or minus z standard errors",
                     "Sato (1989)", kind="stratified-difference"),
    _weighted_formula("newcombe", "Joins the groups' stratified Wilson intervals",
                      "Yan and Su (2010)", aliases=("newcomb",), kind="stratified-difference"),
    _weighted_score("miettinen-nurminen", _WEIGHTED_SCORE, _MN, aliases=("score", "mn"),
                    kind="stratified-ratio"),
    _mantel_haenszel(_WEIGHTED_LOG, "Greenland and Robins (1985)", kind="stratified-ratio"),
    Method("conditional", "Each exact tail, given all strata's margins, is at most alpha/2",
           "Gart (1970)", "conditional", "_strata._conditional",
           aliases=("mle", "fisher", "exact"), strict=True, _cost=20, kind="stratified-odds-ratio"),
    _mantel_haenszel(_WEIGHTED_LOG, "Robins, Breslow and Greenland (1986)",
                     kind="stratified-odds-ratio"),

    _robbins(kind="anytime-difference"),
    _robbins(kind="anytime-ratio"),
)
# fmt: on
