"""What the public functions share in reading their arguments, and in naming them."""

from numbers import Real
from typing import Any, NamedTuple


class Level(NamedTuple):
    """The level and the side of an interval, as the library's keyword arguments."""

    confidence_level: float | None
    alpha: float | None
    side: str


class Flag(NamedTuple):
    """A part of a message that names an option with two names, such as --null or --p-value.

    A command calls the option by the name that the user typed.
    """

    option: str

    def __str__(self) -> str:
        return self.option


NULL_FLAG = Flag("--null")
# The parts of the advice for a null value where there is no p-value.
USE_THE_INTERVAL = "leave out ", NULL_FLAG, ", and see whether the interval holds that value"


def as_list(values: Any) -> list[Any]:
    """A list from nothing, one value or several."""
    if values is None:
        return []
    return [values] if isinstance(values, str | Real) else list(values)
