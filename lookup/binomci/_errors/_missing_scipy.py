"""The error for a feature that needs SciPy, where the light install has none."""

from collections.abc import Iterator
from contextlib import contextmanager

from binomci._concurrency._locks import importing
from binomci._words._messages import Message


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
        remedies = Message(". ", without_it, ". Or install SciPy") if without_it else "; install it"
        raise ModuleNotFoundError(
            Message(
                f"{purpose} needs SciPy, which the 'scipy' extra of binomci-lookup adds",
                remedies,
                " with: pip install './lookup[scipy]' in a checkout, or pip install scipy",
            ),
            name="scipy",
        ) from None
