"""What each library's file makes of two inputs."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from binomci._arrays._types import Floats


class Joined(NamedTuple):
    """Two inputs that can now be paired by position, as numpy broadcasts them."""

    first: Any
    second: Any
    dress: Callable[[Floats, str], Any] | None = None
    """From an array of results and its name to the inputs' own type."""
    index: Any = None
    """The labels of a pandas Series, whose results are always dressed."""


def is_a(value: object, module: str, *names: str) -> bool:
    """Whether a value is of one of a library's classes. The library is never imported."""
    library = sys.modules.get(module)
    return isinstance(value, tuple(getattr(library, name, ()) for name in names))
