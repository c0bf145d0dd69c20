"""The level of each interval, if all intervals of one kind in a table must hold together."""

import logging
from typing import NamedTuple

from binomci._methods._levels import resolve_alpha
from binomci._methods._many import Bonferroni
from binomci._words._phrases import percent
from binomci_generator._arguments import Level
from binomci_generator._columns._intervals import Results

_log = logging.getLogger("binomci")


class JointLevel(NamedTuple):
    """The level that the user stated, and whether it is that of all intervals together."""

    stated: Level
    simultaneous: bool

    @property
    def alpha(self) -> float:
        """One minus the stated level."""
        return resolve_alpha(self.stated.confidence_level, self.stated.alpha)

    def divided(self, intervals: int, noun: str) -> tuple[Bonferroni, Level]:
        """Return the rule for a number of intervals, and the level of each.

        `noun` names them in the error for too small an alpha. Unless the level is simultaneous,
        the rule changes nothing.
        """
        rule = Bonferroni.checked(self.alpha, intervals if self.simultaneous else 1, noun)
        return rule, Level(None, rule.alpha_of_each, self.stated.side)

    def warn_if_unadjusted(self, results: Results, nulls: list[float], noun: str) -> None:
        """Warn if one of several unadjusted comparisons excludes no effect or its null value."""
        if self.simultaneous or (count := int(results.has_interval.sum())) < 2:
            return
        for null in nulls:
            if ((results.low > null) | (results.high < null)).any():
                _log.warning(
                    "These %s %s are not adjusted for their number, so one may exclude %s by "
                    "chance; to make all of them hold together at %s, give --simultaneous.",
                    *(f"{count:,}", noun, f"{null:.15g}", percent(self.alpha)),
                )
                return
