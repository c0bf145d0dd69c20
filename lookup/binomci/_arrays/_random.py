"""Random numbers, for the randomized methods."""

from typing import Any

import numpy as np

from binomci._concurrency._locks import importing


def generator(rng: Any) -> Any:
    """A source of random numbers, from a seed or from itself."""
    with importing():  # numpy loads this part on first use
        return np.random.default_rng(rng)
