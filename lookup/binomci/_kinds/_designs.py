"""The ways of making trials, each with its counts."""

from typing import NamedTuple


class Group(NamedTuple):
    """The names of a count and of its number of trials."""

    x: str = "x"
    n: str = "n"
    too_many: str = ""
    """Ends the message for an x above n, unless x is successes. {n} stands for that n."""
    not_whole: str = ""
    """Ends the message for a fraction, where the method is not the reason."""
    beside: str = ""
    """Another count of the same trials, with which x must add up to at most n."""
    farther: tuple[str, ...] = ()
    """The methods to advise for a larger n, if not the usual ones."""
