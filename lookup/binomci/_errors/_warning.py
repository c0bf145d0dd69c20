"""Issuing a warning about a call at the line of its caller, and only once for a whole file."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import TypeAlias

from binomci._words._messages import Message

# The caller is the first frame that is in none of these packages.
_NOT_THE_CALLER = "binomci", "binomci_generator", "contextlib"

_Receiver: TypeAlias = Callable[[Message, type[Warning]], None]
# Each thread has its own value, so a thread never receives the warnings of another.
_receiver: ContextVar[_Receiver | None] = ContextVar("receiver", default=None)


def warn_the_caller(message: str, category: type[Warning]) -> None:
    """Warn at the first line outside the package and its decorators, however deep the call is."""
    if receive := _receiver.get():
        receive(Message(message), category)
    else:
        warnings.warn(message, category, stacklevel=_caller()[1])


@contextmanager
def warning_once(adapt: Callable[[object], object]) -> Iterator[None]:
    """Issue only the first warning of each class that `warn_the_caller` gets in this block.

    This serves a function that calls the library many times for one file. `adapt` is applied to
    each part of the message, so that the advice can name that function's own parameters.
    """
    caller, issued = _caller()[0], set[type[Warning]]()
    place = caller.f_code.co_filename, caller.f_lineno, caller.f_globals.get("__name__", "<string>")

    def receive(message: Message, category: type[Warning]) -> None:
        if category not in issued:
            issued.add(category)
            # With no registry of earlier warnings, a loop over files warns for each of them.
            warnings.warn_explicit(category(message.mapped(adapt)), category, *place)

    token = _receiver.set(receive)
    try:
        yield
    finally:
        _receiver.reset(token)


def _caller() -> tuple[FrameType, int]:
    """Return the first frame outside binomci, and the `stacklevel` that makes a warning name it."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _NOT_THE_CALLER:
        frame, level = frame.f_back, level + 1
    return frame, level
