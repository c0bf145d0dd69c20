"""The array types that recur."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Limits: TypeAlias = tuple[Floats, Floats]
# Flat arrays of valid counts, in the order of their design.
Columns: TypeAlias = Sequence[Any]
