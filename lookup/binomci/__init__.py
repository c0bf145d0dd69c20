"""The best confidence intervals for a binomial proportion, at once."""

import importlib as _importlib
import typing as _typing_module

from binomci._errors import (
    DamagedTableError,
    DamagedTableWarning,
    FormatVersionError,
    OutOfRangeError,
)
from binomci._methods import Method, methods
from binomci._minimize import minimize_rmse
from binomci._outcomes import interval_from_outcomes
from binomci._procedure import Interval, Procedure, linear_combination, mixture
from binomci._tables import Holding, Tables, interval, procedure
from binomci._wald import hybrid, randomized_wald

if _typing_module.TYPE_CHECKING:
    from binomci import evaluation as evaluation
    from binomci import plot as plot

__version__ = "0.1.0"

__all__ = [
    "DamagedTableError",
    "DamagedTableWarning",
    "FormatVersionError",
    "Holding",
    "Interval",
    "Method",
    "OutOfRangeError",
    "Procedure",
    "Tables",
    "hybrid",
    "interval",
    "interval_from_outcomes",
    "linear_combination",
    "methods",
    "minimize_rmse",
    "mixture",
    "procedure",
    "randomized_wald",
]


# Hidden from type checkers, which would take any misspelt name for one of these.
if not _typing_module.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # These load SciPy and matplotlib, which a table lookup must not wait for.
        if name in ("evaluation", "plot"):
            return _importlib.import_module(f"binomci.{name}")
        raise AttributeError(f"module 'binomci' has no attribute {name!r}")
