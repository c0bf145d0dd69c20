"""From the counts x and n to checked, flat arrays, and back."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from binomci._arrays import Floats, Mask
from binomci._counts._containers import Numbers, as_numbers, pair, position
from binomci._methods import MAX_NOISE, Method, check_n, refuse_fraction, shown


class Counts(NamedTuple):
    """The rows that have an interval: int64 if all counts are whole, else float64."""

    x: NDArray[Any]
    n: NDArray[Any]
    present: Mask | None
    """Which rows of the input these are; None for all of them."""
    shape: tuple[int, ...]
    labels: Any
    """The index of a pandas Series, or None."""
    dress: Callable[[Floats, str], Any] | None

    def restore(self, limits: Floats, name: str) -> Any:
        """Limits in the form that the counts came in."""
        if self.present is not None:
            rows, limits = limits, np.full(self.present.size, np.nan)
            limits[self.present] = rows
        if self.dress:
            return self.dress(limits.reshape(self.shape), name)
        return limits.reshape(self.shape) if self.shape else float(limits[0])


def read_counts(
    x: object, n: object, method: Method, keep_labels: bool = False, too_many: str = ""
) -> Counts:
    """Pair, broadcast and check the counts, and set aside the rows that have no interval.

    Where n is not the caller's, `too_many` ends the message for an x above it.
    """
    paired = pair(x, n, "x and n")
    successes, trials = as_numbers("x", paired.first), as_numbers("n", paired.second)
    if trials.boolean or (successes.boolean and (trials.values > 1).any()):
        raise TypeError(
            f"{'n' if trials.boolean else 'x'} holds bool values, not counts; for one result per "
            "trial use binomci.interval_from_outcomes(outcomes)"
        )
    try:
        both = np.broadcast_arrays(successes.values, trials.values)
    except ValueError:
        raise ValueError(
            f"x has shape {successes.values.shape} and n has shape {trials.values.shape}, which "
            "do not broadcast; give them the same length, or give one number for n"
        ) from None
    shape, dress = both[0].shape, paired.dress if keep_labels or paired.index is not None else None
    if dress and shape not in (successes.values.shape, trials.values.shape):
        raise ValueError(f"the labels of x and n do not fit results of shape {shape}; reshape them")
    if paired.index is not None and shape != (len(paired.index),):
        raise ValueError(
            f"a Series of length {len(paired.index)} cannot label results of shape {shape}"
        )
    counts = Counts(both[0].reshape(-1), both[1].reshape(-1), None, shape, paired.index, dress)
    if not counts.x.size:
        return counts._replace(x=np.empty(0, np.int64), n=np.empty(0, np.int64))
    return _checked(_without_noise(counts, successes, trials, method), method, too_many)


def _without_noise(counts: Counts, successes: Numbers, trials: Numbers, method: Method) -> Counts:
    """Make a count whole, or x equal to n, where only rounding can have parted them."""

    def near(values: Floats, target: Floats, noise: float, least: Any) -> Any:
        scale = np.maximum(np.abs(target), least)
        return np.abs(values - target) <= np.minimum(noise * scale, MAX_NOISE)

    def rounded(values: Floats, noise: float, least: Any) -> Floats:
        if not noise or ((whole := np.rint(values)) == values).all():
            return values
        # A tiny weighted count is meant as it is.
        kept = (whole == 0) & (values > 0) & method.fractional
        return np.where(near(values, whole, noise, least) & ~kept, whole + 0.0, values)

    with np.errstate(invalid="ignore"):
        n = rounded(counts.n, trials.noise, 1.0)
        # An x that is a difference of two large numbers carries some of their rounding.
        x = rounded(counts.x, successes.noise, np.clip(n / 1000, 1, 1e9) if successes.noise else 1)
        if x is not counts.x or n is not counts.n:
            same = near(counts.x, counts.n, max(successes.noise, trials.noise), 0.0)
            x = np.where(same, n, x)
    return counts._replace(x=x, n=n)


def _checked(counts: Counts, method: Method, too_many: str) -> Counts:
    x, n = counts.x, counts.n

    def describe(name: str, wrong: Mask) -> str:
        row = int(wrong.argmax())
        value = shown((x if name == "x" else n)[row])
        return f"{name}={value}{position(row, counts.shape, counts.labels)}"

    present = None
    # NaN fails these comparisons too, so clean input passes with four quick scans.
    if not (x.min() >= 0 and n.min() >= 1 and n.max() <= method.max_n and (x <= n).all()):
        for name, values in (("n", n), ("x", x)):
            if (wrong := (values < 0) | np.isinf(values)).any():
                raise ValueError(f"{describe(name, wrong)} is not a count; use 0 or more")
        if (wrong := x > n).any():
            ending = too_many or (
                f"n={shown(n[wrong.argmax()])}; give the successes first and the trials second"
            )
            raise ValueError(f"{describe('x', wrong)} is more than {ending}")
        if (wrong := (n > 0) & (n < 1)).any():
            raise ValueError(f"{describe('n', wrong)} is less than one trial; use 0, or 1 or more")
        present = (n > 0) & ~np.isnan(x)
        check_n(method, n[present].max(initial=0))

    whole = True
    for name, values in (("x", x), ("n", n)):
        if values.dtype.kind == "f" and (wrong := np.floor(values) < values).any():
            if not method.fractional:
                raise refuse_fraction(method, describe(name, wrong))
            whole = False
    if present is not None:
        x, n = x[present], n[present]
    dtype = np.int64 if whole else np.float64
    return counts._replace(
        x=x.astype(dtype, copy=False), n=n.astype(dtype, copy=False), present=present
    )
