"""Messages that carry their advice as data, so that each interface can put it in its own words.

An error may advise ``side='lower'`` in Python, and the same error must advise ``--side 'lower'``
on the command line. So its message is a list of parts. Most parts are plain text. The others are
records such as those below, and `str` gives the words that Python uses for each.

A message loses its parts if it is put in an f-string. To add to a message, make it a part of a new
`Message`.
"""

from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any, NamedTuple, Self

from binomci._words._phrases import shown


class Parameter(NamedTuple):
    """The name of a parameter, without a value."""

    name: str

    def __str__(self) -> str:
        return self.name


class Given(NamedTuple):
    """An argument that the caller gave. `text` is its value, as the message should write it."""

    name: str
    text: str

    def __str__(self) -> str:
        return f"{self.name}={self.text}"


class Remedy(NamedTuple):
    """An argument that the caller is advised to give."""

    name: str
    value: str | float

    @property
    def is_a_name(self) -> bool:
        """Whether the value names a method or a kind. Those are written as the manual has them."""
        return self.name.endswith(("method", "kind"))

    def __str__(self) -> str:
        return (
            f'{self.name}="{self.value}"' if self.is_a_name else f"{self.name}={shown(self.value)}"
        )


class Alternative(Enum):
    """Advice to use another feature. Each value is the advice as Python words it."""

    ANYTIME_INTERVAL = "use anytime_interval"
    ANYTIME_DIFFERENCE = "use anytime_difference"
    ANYTIME_RATIO = "use anytime_ratio"
    MISSING_VALUE = "put NaN there or leave it empty"
    PAIRED_PLAN = "use paired_size"
    SCORES = "use interval_from_scores"
    SEEDED_INTERVAL = "call binomci.interval with rng"
    SINGLE_INTERVALS = "use interval()"
    STRATA = "use stratified_contrast"
    WEIGHTS = "give each trial's weight to interval_from_outcomes"

    def __str__(self) -> str:
        return self.value


class LargestN(NamedTuple):
    """A method's `max_n`, in a sentence such as "n is above the limit of crow, max_n=20000"."""

    value: int

    def __str__(self) -> str:
        return f"max_n={self.value}"


class Position(NamedTuple):
    """Where a wrong value is in an array. It follows that value in a sentence."""

    place: int | tuple[int, ...]

    def __str__(self) -> str:
        return f" at position {self.place}"


class Work(NamedTuple):
    """What a warning of a long wait says is being computed, such as "these counts"."""

    words: str

    def __str__(self) -> str:
        return self.words


class Message(str):
    """The text of an error or a warning as Python words it, together with its parts.

    It is a string, so any exception or warning can hold one. It is pickled as plain text, so that
    the pickle of an exception names no private module.
    """

    parts: tuple[Any, ...]

    def __new__(cls, *parts: object) -> Self:
        """Join some parts. A part that is a message gives its own parts."""
        flat = [own for part in parts for own in _parts_of(part)]
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts = tuple(flat)
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def mapped(self, function: Callable[[Any], object]) -> "Message":
        """Return the message in which each part is replaced by what a function makes of it."""
        return Message(*map(function, self.parts))


def _parts_of(part: object) -> tuple[Any, ...]:
    return part.parts if isinstance(part, Message) else (part,)


def message_of(error: BaseException) -> Message:
    """Return the message of an exception or a warning, with its parts if it has any."""
    has_parts = len(error.args) == 1 and isinstance(error.args[0], Message)
    return Message(error.args[0] if has_parts else str(error))


def without_positions(message: Message) -> Message:
    """Return a message with its positions removed.

    A position within one batch of a query would point at the wrong row of the user's table.
    """
    return message.mapped(lambda part: "" if isinstance(part, Position) else part)


def joined(separator: str, messages: Iterable[object]) -> Message:
    """Join messages as `str.join` does, and keep their parts."""
    return Message(*[part for message in messages for part in (separator, message)][1:])
