"""The ways of making trials, each with its counts."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np


class Group(NamedTuple):
    """The names of a count and of its number of trials."""

    x: str = "x"
    n: str = "n"
    too_many: str = ""
    """Ends the message for an x above n, unless x is successes. {n} stands for that n."""
    not_whole: str = ""
    """If set, no method takes a fraction, and this ends the message for one."""
    beside: str = ""
    """Another count of the same trials, with which x must add up to at most n."""
    methods_for_large_n: tuple[str, ...] = ()
    """The methods to advise if n is too large, if they are not those of the kind."""


class Design(NamedTuple):
    """The counts that an interval is made from. Each function takes them, as numbers or arrays."""

    counts: tuple[str, ...]
    """Their names, in the order of the arguments."""
    groups: tuple[Group, ...]
    size: Callable[..., Any] = lambda *counts: counts[-1]
    """The n that tables and solvers reach up to."""

    # The rest is for comparisons.
    swap: Callable[..., Sequence[Any]] = lambda *counts: counts
    """The counts whose lower limit, reflected, is the upper limit of these."""
    cells: Callable[..., Sequence[Any]] = lambda *counts: ()
    """The numbers that must not be small if an approximation is to hold."""
    a_cell: str = ""
    """One of those, in words."""
    in_words: str = ""
    """The start of a sentence, with the counts' names in braces."""
    of_table: Callable[..., Sequence[Any]] | None = None
    """From the cells of a 2 by 2 table, row by row, to the counts."""
    table_holds: str = ""
    """How such a table is laid out, in words, for the error when a caller gives one."""
    totals: str = ""
    """What the numbers of trials must count, in words, for the same error."""
    stratified: bool = False
    """Whether the last axis of the counts is strata, which have one result together."""

    def named(self, counts: Sequence[Any]) -> dict[str, Any]:
        """The counts by their names."""
        return dict(zip(self.counts, counts, strict=True))

    def by_group(self, counts: Sequence[Any]) -> list[tuple[Any, Any]]:
        """The count and the trials of each group."""
        named = self.named(counts)
        return [(named[group.x], named[group.n]) for group in self.groups]


ONE_GROUP = Design(("x", "n"), (Group(),))
REPEATED_LOOKS = Design(("x", "n"), (Group(not_whole="; an anytime interval needs whole counts"),))
SCORED_TASKS = Design(("scores",), ())

_NOT_WHOLE = "; two proportions are compared from whole counts"
TWO_GROUPS = Design(
    counts=("x1", "n1", "x2", "n2"),
    groups=(Group("x1", "n1", not_whole=_NOT_WHOLE), Group("x2", "n2", not_whole=_NOT_WHOLE)),
    size=lambda x1, n1, x2, n2: np.maximum(n1, n2),
    swap=lambda x1, n1, x2, n2: (x2, n2, x1, n1),
    cells=lambda x1, n1, x2, n2: (x1, n1 - x1, x2, n2 - x2),
    a_cell="a cell of the table",
    in_words="With {x1} of {n1} in the first group and {x2} of {n2} in the second,",
    of_table=lambda a, b, c, d: (a, a + b, c, c + d),
    table_holds="the successes and failures of a group in each row",
    totals="each n is a group's total, not its failures",
)

STRATA = TWO_GROUPS._replace(stratified=True, a_cell="a cell of the table, summed over the strata,")

_ALL_PAIRS = "n={n}, which must count all pairs, those that agree too"
PAIRS = Design(
    counts=("first_only", "second_only", "n"),
    groups=(
        Group("first_only", "n", _ALL_PAIRS, _NOT_WHOLE),
        Group("second_only", "n", _ALL_PAIRS, _NOT_WHOLE, beside="first_only"),
    ),
    swap=lambda first, second, n: (second, first, n),
    cells=lambda first, second, n: (first, second),
    a_cell="a discordant count",
    in_words=(
        "With {first_only} of {n} pairs a success in the first only and {second_only} in the "
        "second only,"
    ),
    of_table=lambda a, b, c, d: (b, c, a + b + c + d),
    table_holds="the first result in its rows and the second in its columns, successes first",
    totals="n counts all pairs",
)

_ALL_ITEMS = "population={n}; a sample cannot exceed what it is drawn from"
WITHOUT_REPLACEMENT = Design(
    counts=("x", "n", "population"),
    groups=(
        Group("n", "population", _ALL_ITEMS, "; count the items"),
        Group(not_whole="; count the marked items in the sample"),
    ),
)
