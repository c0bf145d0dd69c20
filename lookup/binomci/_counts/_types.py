"""The kinds of input, as type checkers can tell them apart without the libraries."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

from binomci._methods import Side

Scalar: TypeAlias = float | np.integer[Any] | np.floating[Any] | Decimal | Fraction
Array: TypeAlias = NDArray[Any] | Sequence[Any]


class _Expression(Protocol):
    def over(self, *args: Any, **kwargs: Any) -> Any: ...

    def map_batches(self, *args: Any, **kwargs: Any) -> Any: ...


Expression = TypeVar("Expression", bound=_Expression)


class Options(TypedDict, total=False):
    """The keywords of `interval` that have no bearing on the type of its result."""

    confidence_level: float | None
    alpha: float | None
    method: str
    side: Side
    rng: Any
