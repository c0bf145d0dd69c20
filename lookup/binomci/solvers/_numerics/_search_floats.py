"""Searches for one row, in plain floats. `_search_arrays.py` has those for many rows at once."""

from collections.abc import Callable
from math import inf, sqrt

# The last step of a root finder must start from a value nearer to 0 than this.
RESIDUAL = 4e-6


def parabolic_root(
    function: Callable[[float], tuple[float, float, float]],
    t: float,
    left: float = -inf,
    right: float = inf,
) -> float:
    """Where a function rises through zero, or `right` if it starts there and is not above zero.

    The function returns its value and two derivatives. Each step goes to the root of that
    parabola, which suits a curve next to its minimum, or else halves the bracket. As in
    `find_root`, only a small residual or a narrow bracket with a change of sign makes a root.
    """
    for _ in range(200):
        value, slope, bend = function(t)
        left, right = (t, right) if value <= 0.0 else (left, t)
        near = abs(value) < RESIDUAL
        if right - left <= 2.3e-16 * (1.0 + abs(t)):
            held = value <= 0.0 and t == right
            if near or held or function(left)[0] <= 0.0 <= function(right)[0]:
                return t
            break
        square = slope * slope - 2.0 * value * bend
        rate = (slope + sqrt(square)) / 2.0 if square > 0.0 else slope
        step = value / rate if rate > 0.0 else inf
        # The error that a step leaves is of the third order.
        if near and (abs(step * bend) <= RESIDUAL * slope or t - step == t):
            return t - step
        t = t - step if left < t - step < right else (left + right) / 2.0
    raise ArithmeticError(f"no root was found between {left} and {right}")


def last_true(holds: Callable[[int], bool], x: int, guess: int) -> int:
    """The last k from 0 to x - 1 that holds, or -1. Probes gallop away from the guess."""
    below, above, stride = -1, x, 1
    while above - below > 1:
        probe = min(max(guess, below + 1), above - 1)
        below, above = (probe, above) if holds(probe) else (below, probe)
        middle = (below + above) // 2
        guess = min(below + stride, middle) if probe == below else max(above - stride, middle)
        stride *= 2
    return below
