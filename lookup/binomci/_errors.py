"""The exceptions and the warnings that binomci raises besides the built-in ones."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from binomci._locks import importing

_NOT_THE_CALLER = "binomci", "contextlib"


class OutOfRangeError(ValueError, LookupError):
    """No table answers the request, and computing it live is turned off."""


class DamagedTableError(OutOfRangeError):
    """A table file or manifest is missing or is not what it should be."""


class FormatVersionError(ValueError):
    """A folder of tables was written in a format newer than this release reads."""


class DamagedTableWarning(UserWarning):
    """A table file or manifest could not be used, and the answer came from elsewhere."""


class ApproximationWarning(UserWarning):
    """A default that does not guarantee its level has found an effect in few events."""


class SlowCallWarning(UserWarning):
    """A comparison of two proportions that is about to start should take over five seconds."""


def warn_the_caller(message: str, category: type[Warning]) -> None:
    """Warn at the first line outside the package and its decorators, however deep the call is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def needing_scipy(purpose: str, without_it: str = "") -> Iterator[None]:
    """Say what to install if an import in the block finds no SciPy, as in binomci-lookup.

    `without_it` is a sentence on what serves instead, if something does.
    """
    try:
        with importing():
            yield
    except ModuleNotFoundError as error:
        if (error.name or "scipy").partition(".")[0] != "scipy":
            raise
        remedies = f". {without_it}. Or install SciPy" if without_it else "; install it"
        raise ModuleNotFoundError(
            f"{purpose} needs SciPy, which the 'scipy' extra of binomci-lookup adds{remedies} "
            "with: pip install './lookup[scipy]' in a checkout, or pip install scipy",
            name="scipy",
        ) from None
