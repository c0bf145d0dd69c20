"""Issuing a warning at the line of the caller."""

import sys
import warnings

_NOT_THE_CALLER = "binomci", "contextlib"


def warn_the_caller(message: str, category: type[Warning]) -> None:
    """Warn at the first line outside the package and its decorators, however deep the call is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
