"""The exceptions and the warning that binomci raises besides the built-in ones."""

from collections.abc import Iterator
from contextlib import contextmanager

from binomci._locks import importing


class OutOfRangeError(ValueError, LookupError):
    """No table answers the request, and computing it live is turned off."""


class DamagedTableError(OutOfRangeError):
    """A table file or manifest is missing or is not what it should be."""


class FormatVersionError(ValueError):
    """A folder of tables was written in a format newer than this release reads."""


class DamagedTableWarning(UserWarning):
    """A table file or manifest could not be used, and the answer came from elsewhere."""


# Tracebacks and pickles should carry the public names.
for _kind in (OutOfRangeError, DamagedTableError, FormatVersionError, DamagedTableWarning):
    _kind.__module__ = "binomci"


@contextmanager
def needing_scipy(purpose: str) -> Iterator[None]:
    """Say what to install if an import in the block finds no SciPy, as in binomci-lookup."""
    try:
        with importing():
            yield
    except ModuleNotFoundError as error:
        if (error.name or "scipy").partition(".")[0] != "scipy":
            raise
        raise ModuleNotFoundError(
            f"{purpose} needs SciPy, which the 'scipy' extra of binomci-lookup adds; "
            "install it with: pip install './lookup[scipy]' in a checkout, or pip install scipy",
            name="scipy",
        ) from None
