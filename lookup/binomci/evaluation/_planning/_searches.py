"""Searches over the number of trials, for goals that zigzag with it."""

from collections.abc import Callable
from numbers import Real
from typing import Any

from binomci._methods._record import Method
from binomci._words._messages import Given, Message

# The trials of a group, up to which power is computed.
MAX_PLANNED_N = 10**9


def fraction(
    name: str, value: Any, example: float, closed: bool = False, if_above: str = ""
) -> float:
    """Return a number between 0 and 1, which may be one of them if the range is `closed`.

    `if_above` ends the error for a number above 1.
    """
    if not isinstance(value, Real):
        raise TypeError(f"{name} must be one number, such as {example}; got {value!r}")
    if not (0 < float(value) < 1 or (closed and value in (0, 1))):
        advice = if_above if float(value) > 1 else ""
        raise ValueError(
            Message(Given(name, str(value)), f" must be between 0 and 1, such as {example}{advice}")
        )
    return float(value)


def beyond_reach(goal: Given, reach: int, method: Method, other: str = "") -> ValueError:
    """The error for a goal that no size of a search meets. `other` is a further remedy."""
    return ValueError(
        Message(
            goal,
            f" needs more than {reach} trials, the limit of this search with {method.name}; "
            f"relax the goal{other}",
        )
    )


def crossing(meets: Callable[[int], bool], least: int, guess: int, reach: int) -> int | None:
    """An n that meets the goal while n - 1 does not; None if none is found up to `reach`."""
    fails, n = least - 1, min(max(guess, least), reach)
    while n < least or not meets(n):
        if n >= reach:
            return None
        fails, n = n, min(n + 1 + n // 4, reach)
    step = 1 + n // 16
    while n - fails > 1:
        probe = max(n - step, (fails + n) // 2)
        fails, n, step = (fails, probe, 2 * step) if meets(probe) else (probe, n, step)
    return n


def walk_down(meets: Callable[[int], bool], least: int, crossing: int, patience: int) -> int:
    """Walk down from a crossing until `patience` sizes in a row fail."""
    best = n = crossing
    while n > max(least, best - patience):
        n -= 1
        if meets(n):
            best = n
    return best


def first_within(
    reaches: Callable[[int], bool], may_reach: Callable[[int, int], bool], fails: int, last: int
) -> int | None:
    """The first n after `fails`, up to `last`, that reaches the goal.

    Ranges are halved, and passed over where ``may_reach(fails, last)`` rules them out.
    """
    if last - fails == 1:
        return last if reaches(last) else None
    if not may_reach(fails, last):
        return None
    middle = (fails + last) // 2
    return first_within(reaches, may_reach, fails, middle) or first_within(
        reaches, may_reach, middle, last
    )
