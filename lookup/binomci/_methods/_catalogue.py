"""One record for each method that compares nothing. `_comparisons.py` has the others.

A solver has the name of its method, in the module of the record. For any kind but a plain
proportion, the kind follows the name, as in `lco_population`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from binomci._methods._record import Method

_Family: TypeAlias = Callable[..., Method]

_FORMULA: dict[str, Any] = {"fractional": True, "max_n": 10**15}
_REAL: dict[str, Any] = {"fractional": True}
_STRICT: dict[str, Any] = {"strict": True, "equal_tailed": False}
_WHOLE: dict[str, Any] = {"equal_tailed": False, "max_n": 20_000, "_slow": True}
_OPTIMISER: dict[str, Any] = {**_WHOLE, "max_n": 300, "min_alpha": 1e-4}

_SD = "Schilling and Doi (2014)"
_FLS = "Feng, Leemis and Sasinowska (2022)"
_BCD = "Brown, Cai and DasGupta (2001)"
_PA = "Pires and Amado (2008)"
_DH = "Davison and Hinkley (1997)"
_SC = "Song and Chang"
_APPENDIX = "Unsigned appendix comparing binomial intervals"

# The paper itself was not read for binomci.
GAFFKES_PROOF = "Vlassis and Thomas, 2026, on the word of L. Abraham's gaffke package"

_shortest = partial(Method, family="shortest")
_rmse = partial(Method, family="least RMSE")
_tails = partial(Method, family="exact tails", _module="_one_group._tails_arrays")
_inversion = partial(Method, family="inverted test", _module="_one_group._inversion", _cost=2)
_normal = partial(Method, family="normal", _module="_one_group._approximate._normal")
_student = partial(Method, family="Student", _module="_one_group._approximate._student")
_transformed = partial(Method, family="transformed", _module="_one_group._approximate._transformed")
_bayesian = partial(Method, family="Bayesian", _module="_one_group._bayesian_arrays")
_bootstrap = partial(
    Method, family="bootstrap", _module="_one_group._approximate._bootstrap", _cost=2
)
_skewness: _Family = partial(
    Method, family="skewness", _module="_one_group._approximate._skewness", **_REAL
)
_likelihood: _Family = partial(
    Method, family="likelihood", _module="_one_group._approximate._likelihood", **_REAL
)
_hybrid = partial(Method, family="hybrid", _module="_one_group._approximate._hybrids")
_song_chang = partial(Method, family="Song-Chang", _module="_one_group._approximate._song_chang")
_population = partial(
    Method,
    family="without replacement",
    _module="_finite_lots._solver",
    strict=True,
    kind="population",
)

# fmt: off
CATALOGUE = (
    _shortest("lco", "Least total length with guaranteed coverage", _SD,
              _module="_one_group._shortest._lco_arrays", aliases=("schilling-doi",), max_n=10**15,
              _scalar=True, **_STRICT),
    _shortest("lco-adjusted", "LCO at the level that makes mean coverage nominal", _SD,
              _module="_one_group._shortest._adjusted", _cost=20, **_WHOLE),
    _shortest("crow", "Shortest acceptance runs, kept toward the middle", "Crow (1956)",
              _module="_one_group._shortest._crow", strict=True, _cost=20, **_WHOLE),
    _shortest("blyth-still-casella", "Clopper-Pearson refined from the last limit to the first",
              "Blyth and Still (1983); Casella (1986)",
              _module="_one_group._shortest._refinement", strict=True, _cost=20, **_WHOLE),
    _shortest("wang", "Clopper-Pearson refined from the middle outward", "Wang (2014)",
              _module="_one_group._shortest._refinement", strict=True, _cost=20, **_WHOLE),

    _rmse("rmse", "Coverage near the level, with smooth limits, as published", _FLS,
          _module="_one_group._rmse._published", min_alpha=0.001, max_alpha=0.2, _cost=20,
          **_WHOLE),
    _rmse("rmse-unsmoothed", "Coverage as near the level as any monotone limits allow", _FLS,
          _module="_one_group._rmse._unsmoothed", _cost=100, **_OPTIMISER),
    _rmse("rmse-convex", "Least RMSE found with a smoothness index of at least 1", _FLS,
          _module="_one_group._rmse._smooth", revision=2, _cost=100, **_OPTIMISER),

    _tails("clopper-pearson", "Each exact tail is at most alpha/2", "Clopper and Pearson (1934)",
           aliases=("exact", "beta", "cp"), strict=True, max_n=10**15, _scalar=True, **_REAL),
    _tails("mid-p", "Exact tails with half of the observed outcome", "Lancaster (1961)",
           aliases=("midp",)),
    _tails("zielinski", "Clopper-Pearson with the shortest split of alpha", "Zieliński (2009)",
           equal_tailed=False, _cost=10),
    _tails("pratt", "Closed approximation to Clopper-Pearson", "Pratt (1968)"),
    _tails("pratt-mean", "Closed approximation to mid-p", "Vollset (1993)"),
    _tails("pratt-mean-modified", "The same, averaged on the logit scale", _APPENDIX),

    _inversion("sterne", "Inverts the test that orders outcomes by probability", "Sterne (1954)",
               aliases=("minlike", "binom-test"), **_STRICT),
    _inversion("blaker", "Inverts the test that orders outcomes by their smaller tail",
               "Blaker (2000)", **_STRICT),
    _inversion("exact-score", "Inverts the exact score test",
               "Cai and Krishnamoorthy (2005); Thulin and Zwanzig (2017)", **_STRICT),
    _inversion("exact-lr", "Inverts the exact likelihood-ratio test",
               "Thulin and Zwanzig (2017)", **_STRICT),
    _inversion("cai-krishnamoorthy", "Inverts the smaller of the score and equal-tailed p-values",
               "Cai and Krishnamoorthy (2005)", equal_tailed=False),

    _normal("wald", "The estimate plus or minus z standard errors", "Laplace (1812)",
            aliases=("normal", "asymptotic"), **_FORMULA),
    _normal("wald-cc", "Wald with a continuity correction", "Blyth (1986); Vollset (1993)",
            aliases=("waldcc",), **_FORMULA),
    _normal("wald-recentered", "Wald's width about Wilson's centre",
            "Brown, Cai and DasGupta (2002)", **_FORMULA),
    _normal("wald-recentered-cc", "Recentered Wald with a continuity correction", _PA, **_FORMULA),
    _normal("agresti-coull", "Wald after adding z^2/2 successes and failures",
            "Agresti and Coull (1998)", **_FORMULA),
    _normal("wilson", "Inverts the normal score test", "Wilson (1927)",
            aliases=("score", "wilson-score"), **_FORMULA),
    _normal("wilson-modified", "Wilson with Poisson bounds next to the edges", _BCD, max_n=10**15),
    _normal("wilson-cc", "Wilson with a continuity correction", "Vollset (1993)",
            aliases=("wilsoncc",), **_FORMULA),
    _normal("borkowf", "Wald with one imagined failure or success", "Borkowf (2006)", **_FORMULA),
    _normal("kim-jang", "Wald with pseudo-counts that depend on n", "Kim and Jang (2021)",
            max_n=10**15),

    _student("student-t", "The t interval for zeros and ones", _APPENDIX, **_REAL),
    _student("pan", "Wald with a t quantile", "Pan (2002)", **_REAL),
    _student("pan-add4", "Agresti-Coull with a t quantile", "Pan (2002)", **_REAL),
    _student("kurtosis-t", "A t quantile matched to the statistic's kurtosis", _APPENDIX, _cost=10),
    _student("kurtosis-t-add4", "The same with z^2/2 added to both counts", _APPENDIX, _cost=10),

    _transformed("arcsine", "Normal on the arcsine scale", "Bartlett (1936)", **_FORMULA),
    _transformed("arcsine-bartlett", "Arcsine with 1/2 added", "Bartlett (1936)", **_FORMULA),
    _transformed("arcsine-anscombe", "Arcsine with 3/8 added", "Anscombe (1948)", **_FORMULA),
    _transformed("arcsine-anscombe-cc", "Anscombe's arcsine with a continuity correction", _PA,
                 **_FORMULA),
    _transformed("arcsine-anscombe-n", "Anscombe's arcsine with variance 1/(4n)", _FLS, **_FORMULA),
    _transformed("arcsine-freeman-tukey", "The double arcsine", "Freeman and Tukey (1950)",
                 **_FORMULA),
    _transformed("logit-wald", "Normal on the logit scale", _BCD, **_REAL),
    _transformed("logit-anscombe", "Anscombe's empirical logit", "Anscombe (1956)", **_FORMULA),
    _transformed("logit-rubin", "Logit with 1/2 added", "Rubin and Schenker (1987)", **_FORMULA),
    _transformed("probit", "Normal on the probit scale", "R package binom", **_REAL),
    _transformed("cloglog", "Normal on the log-log scale", "R package binom",
                 equivariant=False, **_REAL),
    _transformed("poisson-wald", "Wald interval of a Poisson regression", _APPENDIX,
                 equivariant=False, **_REAL),
    _transformed("log-wald", "Wald interval of a log-binomial regression", _APPENDIX,
                 equivariant=False, **_REAL),

    _bayesian("jeffreys", "Equal tails under the Jeffreys prior", _BCD, max_n=10**15,
              _scalar=True, **_REAL),
    _bayesian("jeffreys-modified", "Jeffreys, widened next to the edges", _BCD, **_REAL),
    _bayesian("bayes-uniform", "Equal tails under the uniform prior", _PA,
              aliases=("flat",), **_REAL),
    _bayesian("jeffreys-hpd", "Highest density under the Jeffreys prior", _APPENDIX,
              equal_tailed=False, _cost=10),

    _bootstrap("bootstrap-percentile", "Quantiles of the resampled proportion", "Efron (1979)"),
    _bootstrap("bootstrap-basic", "Those quantiles reflected in the estimate", _DH),
    _bootstrap("bootstrap-t", "Quantiles of the studentized proportion", _DH),
    _bootstrap("bootstrap-bca", "Bias-corrected and accelerated", "Efron (1987)",
               equivariant=False),
    _bootstrap("bootstrap-bca-modified", "BCa with ties counted by half", _APPENDIX),
    _bootstrap("bootstrap-bca-smoothed", "BCa with normal noise on the count", _APPENDIX, _cost=10),

    _skewness("hall", "Wald shifted for skewness", "Hall (1982)"),
    _skewness("cai", "Second-order corrected", "Cai (2005)"),
    _skewness("kott-liu", "Shifted and widened for skewness", "Kott and Liu (2009)"),

    _likelihood("likelihood-ratio", "Inverts the asymptotic likelihood-ratio test", _APPENDIX),
    _likelihood("likelihood-ratio-modified", "The same with exact limits at the edges", _APPENDIX),
    _likelihood("poisson-lr", "Profile likelihood of a Poisson regression", _APPENDIX,
                equivariant=False),

    _hybrid("wald-mid-p-hybrid", "Wald if both counts reach 41, else mid-p", _APPENDIX),
    _hybrid("wald-clopper-pearson-hybrid", "Wald if both counts reach 100, else Clopper-Pearson",
            _APPENDIX, **_REAL),

    _song_chang("song-chang-a", "Laplace's estimate with a t quantile", _SC, **_REAL),
    _song_chang("song-chang-r", "Procedure A with a random size in its variance", _SC,
                randomized=True),
    _song_chang("song-chang-m", "A coin picks procedure A or Wilson", _SC, randomized=True),
    _song_chang("song-chang-l", "The mean of procedure A and Wilson", _SC, **_REAL),

    _population("lco", "Least total size with guaranteed coverage", _SD, equal_tailed=False),
    _population("equal-tailed", "Each exact tail is at most alpha/2", "Konijn (1973)",
                aliases=("clopper-pearson", "exact", "cp")),

    Method("robbins", "Holds at all looks at once", "Robbins (1970)", "repeated looks",
           "_repeated_looks._one_group_arrays", aliases=("anytime",), strict=True,
           equal_tailed=False, max_n=10**15, kind="anytime", _called="the anytime interval"),
    Method("gaffke", "For the mean of scores from 0 to 1; reported proved", "Gaffke (2005)",
           "bounded scores", "_scores._gaffke", fractional=True, max_n=10**15, kind="scores",
           _belief=f"reported proved to keep its level ({GAFFKES_PROOF})"),
)
# fmt: on
