"""Short confidence intervals with guaranteed coverage for binomial proportions, at once."""

import importlib as _importlib
import typing as _typing_module

from binomci._compatibility._former_modules import forward_former_modules as _forward_former_modules
from binomci._compatibility._public_names import name_publicly as _name_publicly
from binomci._concurrency._locks import importing as _importing
from binomci._entry_points import (
    Holding,
    Tables,
    anytime_difference,
    anytime_interval,
    anytime_ratio,
    contrast,
    difference,
    difference_from_scores,
    interval,
    interval_from_outcomes,
    interval_from_scores,
    odds_ratio,
    p_value,
    paired_contrast,
    paired_difference,
    population_interval,
    procedure,
    ratio,
    stratified_contrast,
)
from binomci._entry_points._minimize import minimize_rmse
from binomci._entry_points._pairwise import pairwise_contrasts
from binomci._entry_points._wald import hybrid, randomized_wald
from binomci._errors._classes import (
    ApproximationWarning,
    DamagedTableError,
    DamagedTableWarning,
    FormatVersionError,
    OutOfRangeError,
    SlowCallWarning,
)
from binomci._methods._record import Method
from binomci._methods._registry import methods
from binomci._results._combinations import linear_combination, mixture
from binomci._results._contrast import Contrast
from binomci._results._interval import Interval
from binomci._results._pairwise import PairwiseContrasts
from binomci._results._procedure import Procedure
from binomci._sql._register import register

if _typing_module.TYPE_CHECKING:
    from binomci import evaluation as evaluation
    from binomci import plot as plot

__version__ = "0.4.0.dev0"

__all__ = [
    "ApproximationWarning",
    "Contrast",
    "DamagedTableError",
    "DamagedTableWarning",
    "FormatVersionError",
    "Holding",
    "Interval",
    "Method",
    "OutOfRangeError",
    "PairwiseContrasts",
    "Procedure",
    "SlowCallWarning",
    "Tables",
    "anytime_difference",
    "anytime_interval",
    "anytime_ratio",
    "contrast",
    "difference",
    "difference_from_scores",
    "hybrid",
    "interval",
    "interval_from_outcomes",
    "interval_from_scores",
    "linear_combination",
    "methods",
    "minimize_rmse",
    "mixture",
    "odds_ratio",
    "p_value",
    "paired_contrast",
    "paired_difference",
    "pairwise_contrasts",
    "population_interval",
    "procedure",
    "randomized_wald",
    "ratio",
    "register",
    "stratified_contrast",
]

for _name in __all__:
    _name_publicly(__name__, globals()[_name])
_forward_former_modules(__name__)


# Hidden from type checkers, which would take any misspelt name for one of these.
if not _typing_module.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # These load SciPy and matplotlib, which a table lookup must not wait for.
        if name in ("evaluation", "plot"):
            with _importing():
                return _importlib.import_module(f"binomci.{name}")
        raise AttributeError(f"module 'binomci' has no attribute {name!r}")
