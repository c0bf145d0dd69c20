"""Many intervals at once: Bonferroni's rule, and the limit on the number of pairs of groups."""

from decimal import Decimal
from math import nextafter
from typing import NamedTuple

import numpy as np

from binomci._arrays._types import Floats
from binomci._methods._levels import MIN_ALPHA, resolve_alpha
from binomci._words._messages import Message, Remedy

# A table of this many rows takes about 2 GB of memory while it is computed.
MAX_PAIRS = 10**7


class Bonferroni(NamedTuple):
    """The rule that makes a number of intervals hold together at the level 1 - `alpha`.

    Each of m intervals misses with a chance of at most alpha / m. So the chance that any of them
    misses is at most alpha, however they depend on each other. With m = 1 nothing is changed.
    """

    alpha: float
    intervals: int

    @classmethod
    def checked(cls, alpha: float, count: int, noun: str) -> "Bonferroni":
        """Return the rule, or raise if it needs too small an alpha. `noun` says what is counted."""
        if alpha / max(count, 1) < MIN_ALPHA * (1 - 1e-15):
            least = float(f"{count * MIN_ALPHA:.12g}")
            raise ValueError(
                Message(
                    f"to hold together, each of the {count:,} {noun} would need an alpha of "
                    f"{alpha:g} / {count:,} = {alpha / count:.3g}, and the smallest that binomci "
                    f"takes is {MIN_ALPHA:g}; use fewer groups, or give at least ",
                    Remedy("alpha", least),
                )
            )
        return cls(alpha, max(count, 1))

    @property
    def alpha_of_each(self) -> float:
        """The alpha with which each interval is computed."""
        return resolve_alpha(alpha=self.alpha / self.intervals)

    def adjusted(self, p_values: Floats) -> Floats:
        """Return the p-values times the number of intervals, up to 1.

        An adjusted p-value is at most `alpha` exactly when the given one is at most
        `alpha_of_each`, so it still agrees with its interval in spite of any rounding.
        """
        if self.intervals == 1:
            return p_values
        # In doubles, 3 times 0.1 is 0.30000000000000004, which a report would round up to 0.301.
        products = (float(Decimal(repr(p)) * self.intervals) for p in p_values.tolist())
        adjusted = np.minimum(np.fromiter(products, np.float64, p_values.size), 1)
        return np.where(
            p_values <= self.alpha_of_each,
            np.minimum(adjusted, self.alpha),
            np.maximum(adjusted, nextafter(self.alpha, 1)),
        )


def check_pair_count(pairs: int, groups: int, remedy: str) -> None:
    """Refuse a table of pairs that is too large to hold in memory."""
    if pairs > MAX_PAIRS:
        raise ValueError(
            f"{groups:,} groups make {pairs:,} pairs, and one table may have {MAX_PAIRS:,}; "
            f"{remedy}"
        )
