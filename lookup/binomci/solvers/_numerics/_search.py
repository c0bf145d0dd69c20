"""Searches that run on all rows at once.

A row drops out when it is settled, so its result never depends on the other rows.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from binomci._arrays import Floats, Mask

_MAX_ITERATIONS = 200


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
    precision: float = 1e-15,
) -> Floats:
    """The point between `left` and `right` at which a function rises through zero.

    ``function(t, *args)`` returns its value and its slope. Newton's method runs from
    `start`, with bisection wherever a step would leave the bracket.
    """
    root = np.empty_like(start)
    rows = np.arange(root.size)
    t = np.minimum(np.maximum(start, left), right)
    previous = np.zeros_like(t)
    for _ in range(_MAX_ITERATIONS):
        if not rows.size:
            break
        value, slope = function(t, *args)
        below = value < 0
        left, right = np.where(below, t, left), np.where(below, right, t)
        step = np.where(value == 0, 0.0, value / slope)
        size, resolution = np.abs(step), precision * (1 + np.abs(t))
        t = t - step
        newton = ((left < t) & (t < right)) | (size <= resolution)
        t = np.where(newton, t, (left + right) / 2)
        size = np.where(newton, size, right - left)
        # Under quadratic convergence the error left by a step is size^3 / previous^2.
        converging = newton & (size < 1e-8) & (size * size * size < 1e-16 * previous * previous)
        settled = converging | (size <= resolution)
        previous = size * newton
        if settled.any():
            root[rows] = t
            going = ~settled
            rows, t, left, right, previous = (a[going] for a in (rows, t, left, right, previous))
            args = tuple(a[going] for a in args)
    if rows.size:
        raise ArithmeticError(f"no root was found for the arguments {[a[0] for a in args]}")
    return root


def bisect(
    is_past: Callable[[Floats], Mask], left: Floats, right: Floats, steps: int = 54
) -> Floats:
    """The point of each bracket at which `is_past` turns true, or the end nearest to it."""
    for _ in range(steps):
        middle = (left + right) / 2
        past = is_past(middle)
        left, right = np.where(past, left, middle), np.where(past, middle, right)
    return (left + right) / 2
