"""Searches that run on all rows at once.

A row drops out when it is settled, so its result never depends on the other rows.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Mask
from binomci._concurrency._cancelling import stop_if_cancelled
from binomci.solvers._numerics._search_floats import RESIDUAL

_MAX_ITERATIONS = 200
# A few doubles, as a share of 1 + |t|.
_RESOLUTION = 1e-15


def first_true(
    predicate: Callable[..., Mask], guess: Floats, least: Any, greatest: Floats, *args: Floats
) -> Floats:
    """The first whole number k from `least` to `greatest` at which ``predicate(k, *args)`` holds.

    The predicate must turn from false to true once. It is taken to hold at `greatest`.
    Probes gallop away from `guess`, so a right guess costs two of them.
    """
    found = greatest.copy()
    rows = np.arange(found.size)
    false, true = np.zeros_like(found) + least - 1, greatest
    probe = np.minimum(np.maximum(guess, least), greatest - 1)
    stride = 1.0
    while True:
        stop_if_cancelled()
        unsettled = true - false > 1
        if not unsettled.all():
            found[rows] = true
            rows, false, true, probe = (a[unsettled] for a in (rows, false, true, probe))
            args = tuple(a[unsettled] for a in args)
        if not rows.size:
            return found
        holds = predicate(probe, *args)
        false, true = np.where(holds, false, probe), np.where(holds, probe, true)
        middle = (false + true) // 2
        probe = np.where(
            holds, np.maximum(true - stride, middle), np.minimum(false + stride, middle)
        )
        stride *= 2


def find_root(
    function: Callable[..., tuple[Floats, Floats]],
    start: Floats,
    left: Floats,
    right: Floats,
    *args: Any,
    precision: float = _RESOLUTION,
) -> Floats:
    """The point between `left` and `right` at which a function rises through zero.

    ``function(t, *args)`` returns its value and its slope. The value must be on a scale on which
    `RESIDUAL` is small, as the logarithm of a ratio is. Newton's method runs from `start`, with
    bisection wherever a step would leave the bracket.

    A short step proves nothing, since next to a pole the slope is huge. A root is accepted only
    after a step from a small residual, or within a narrow bracket across which the sign changes.
    """
    root = np.empty_like(start)
    rows = np.arange(root.size)
    t = np.minimum(np.maximum(start, left), right)
    previous, probed = np.zeros_like(t), np.zeros(t.size, bool)
    for _ in range(_MAX_ITERATIONS):
        if not rows.size:
            break
        stop_if_cancelled()
        value, slope = function(t, *args)
        below, near = value < 0, np.abs(value) < RESIDUAL
        left, right = np.where(below, t, left), np.where(below, right, t)
        step = np.where(value == 0, 0.0, value / slope)
        size, scale = np.abs(step), 1 + np.abs(t)
        arrived = near & (size <= precision * scale)

        # Where Newton's method stalls, one probe looks for a change of sign. Then it is bisection.
        resolution = _RESOLUTION * scale
        stalled = ~near & (size < resolution / 2)
        t = t - np.where(stalled, np.copysign(resolution / 2, value), step)
        newton = arrived | ((left < t) & (t < right) & ~(stalled & probed))
        t = np.where(newton, t, (left + right) / 2)

        # Under quadratic convergence the error left by a step is size^3 / previous^2.
        arrived |= (
            near & newton & (size < 1e-8) & (size * size * size < 1e-16 * previous * previous)
        )
        narrow = right - left <= resolution
        if (doubtful := narrow & ~near).any():
            _check_signs(function, *(a[doubtful] for a in (left, right, *args)))
        previous, probed = size * newton, stalled
        if (settled := arrived | narrow).any():
            root[rows] = t
            going = ~settled
            rows, t, left, right = rows[going], t[going], left[going], right[going]
            previous, probed = previous[going], probed[going]
            args = tuple(a[going] for a in args)
    if rows.size:
        raise _no_root(left[0], right[0], [a[0] for a in args])
    return root


def _check_signs(
    function: Callable[..., tuple[Floats, Floats]], left: Floats, right: Floats, *args: Any
) -> None:
    """Bisection narrows a bracket that holds no root too: onto one of its first ends."""
    crosses = (function(left, *args)[0] <= 0) & (function(right, *args)[0] >= 0)
    if not crosses.all():
        row = crosses.argmin()
        raise _no_root(left[row], right[row], [a[row] for a in args])


def _no_root(left: float, right: float, args: list[Any]) -> ArithmeticError:
    return ArithmeticError(f"no root was found between {left} and {right} for the arguments {args}")


def bisect(
    is_past: Callable[[Floats], Mask], left: Floats, right: Floats, steps: int = 54
) -> Floats:
    """The point of each bracket at which `is_past` turns true, or the end nearest to it."""
    for _ in range(steps):
        middle = (left + right) / 2
        past = is_past(middle)
        left, right = np.where(past, left, middle), np.where(past, middle, right)
    return (left + right) / 2
