"""The record that describes one method."""

from dataclasses import dataclass, field
from typing import Any

from binomci._methods._levels import MAX_ALPHA, MIN_ALPHA


@dataclass(frozen=True, eq=False)
class Method:
    """What a method is and what it accepts. `binomci.methods` returns these.

    Attributes
    ----------
    name : str
        The canonical name.
    summary : str
        One line on what the interval is.
    citation : str
        Author and year of its source.
    family : str
        The group it is listed under.
    aliases : tuple of str
        Other libraries' names for the same interval.
    strict : bool
        Whether coverage is at least the level at every p.
    equivariant : bool
        Whether ``high(x) = 1 - low(n - x)``.
    equal_tailed : bool
        Whether it aims at alpha / 2 in each tail, which gives it one-sided bounds.
    fractional : bool
        Whether it accepts weighted counts that are not whole numbers.
    randomized : bool
        Whether the interval depends on a random draw.
    max_n : int
        The largest number of trials.
    min_alpha, max_alpha : float
        The range of alpha.
    revision : int
        Rises whenever the solver's results change, so that tables can be rebuilt.
    kind : str
        What the interval is for: "proportion", "difference", "ratio", "odds-ratio",
        "paired-difference", "population", "anytime", "anytime-difference", "anytime-ratio",
        "stratified-difference", "stratified-ratio", "stratified-odds-ratio" or "scores". With two
        groups, `max_n` is the limit for each, in each stratum.
    """

    name: str
    summary: str
    citation: str
    family: str
    _module: str = field(repr=False)
    aliases: tuple[str, ...] = ()
    strict: bool = False
    equivariant: bool = True
    equal_tailed: bool = True
    fractional: bool = False
    randomized: bool = False
    max_n: int = 10**9
    min_alpha: float = MIN_ALPHA
    max_alpha: float = MAX_ALPHA
    revision: int = 1
    # The time for a row, with LCO's as 1. It decides how tables are cut into files, how many rows
    # are worth a thread, and whether a comparison looks for repeated rows.
    _cost: int = field(default=1, repr=False)
    kind: str = "proportion"
    # Whether one interval can take seconds: it solves a whole procedure, or is an exact search.
    _slow: bool = field(default=False, repr=False)
    # Whether its solver has a twin for one row in plain floats. `_module` then ends in "_arrays",
    # and the name of the twin's module ends in "_floats".
    _scalar: bool = field(default=False, repr=False)
    # What is said of the coverage of one that is held to keep its {level}, with no proof here.
    _belief: str = field(default="", repr=False)
    # Whether a comparison's lower limit rises with x1 everywhere. That of any other does so
    # where the first group has more than z^2 / 2 successes and failures.
    _monotone: bool = field(default=True, repr=False)
    # Why a comparison has no p-value, if it has none.
    _untested: str = field(default="", repr=False)
    # What messages call one that users never name.
    _called: str = field(default="", repr=False)
    # Whether a lower limit that otherwise rises with x1 can fall slightly from one x1 to the next.
    _has_dips: bool = field(default=False, repr=False)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        # A notebook prints a mapping item by item, and would show every field of each.
        printer.text(f"<{self.summary}>")

    def __eq__(self, other: object) -> bool:
        # A record that comes out of a pickle, of any release, is the record of its name.
        return isinstance(other, Method) and (self.kind, self.name) == (other.kind, other.name)

    def __hash__(self) -> int:
        return hash(self.name)
