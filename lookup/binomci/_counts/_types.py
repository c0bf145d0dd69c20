"""The types of input, as type checkers can tell them apart without the libraries."""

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


class Choices(TypedDict, total=False):
    """The keywords that have no bearing on the type of a result."""

    confidence_level: float | None
    alpha: float | None
    method: str
    side: Side


class Options(Choices, total=False):
    """Those of `interval`."""

    rng: Any


class Planning(TypedDict, total=False):
    """Those of `anytime_interval`."""

    confidence_level: float | None
    alpha: float | None
    planned: int | None
    side: Side


class Testing(TypedDict, total=False):
    """Those of `p_value`."""

    method: str
    side: Side
