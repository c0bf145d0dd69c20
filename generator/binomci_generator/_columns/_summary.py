"""What a report must know of all its rows, to choose its decimals and to write its note."""

from collections import Counter
from typing import NamedTuple

import numpy as np

import binomci
from binomci import Method
from binomci._kinds._catalogue import ODDS_RATIO, PAIRED_DIFFERENCE
from binomci._methods._hypotheses import is_least_p_value
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import keeps_level
from binomci._words._decimals import decimals_for_reading
from binomci._words._phrases import counted, listed, percent
from binomci_generator._arguments import Level
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._columns._rounding import Rounding

_AGAINST = {"lower": "against values above it", "upper": "against values below it"}


class Wording(NamedTuple):
    """What the note says that the results themselves do not tell."""

    prefix: str = ""
    """The start of the names of the new columns."""
    measure: str = "proportion"
    """What each group has, such as "mean score"."""
    first: str = ""
    second: str = ""
    """With `first`, the two groups of a comparison, such as "each group" and "the baseline"."""
    design: str = ""
    """A sentence on any pairs or strata in which they are compared."""
    method: str = ""
    """The method in words, if it is more than the one that the results name."""


class Summary:
    """Takes in the results for one set of columns, batch by batch."""

    def __init__(
        self,
        names: IntervalColumns,
        level: Level,
        rounding: Rounding,
        null: float | None = None,
        simultaneous: bool = False,
    ) -> None:
        self._names, self._side, self._null = names, level.side, null
        self._alpha = resolve_alpha(level.confidence_level, level.alpha)
        self._simultaneous, self._rows = simultaneous, Counter[Method]()
        self._least_p_value, self._any_infinite = 1.0, False
        self.rounding = names.own_rounding(rounding)
        """The rounding for the rows that have been added."""

    def add(self, results: Results) -> None:
        """Take in some rows."""
        self._rows.update({method: int(rows.sum()) for method, rows in results.methods})
        self._any_infinite |= bool(np.isinf(results.high).any())
        if results.p_values is not None:
            self._least_p_value = np.fmin.reduce(results.p_values, initial=self._least_p_value)
        if (rounding := self.rounding).for_reading:
            needed = decimals_for_reading(*results[:3], self._side, self._names.kind.is_ratio)
            decimals = max(needed - 2 * rounding.percent, rounding.decimals or 0)
            self.rounding = rounding._replace(decimals=decimals)

    def paragraph(self, wording: Wording) -> str:
        """Return the paragraph of the note that explains these columns."""
        sentences = (
            self._estimate(wording),
            wording.design,
            self._limits(wording),
            self._methods(wording),
            self._test(wording),
            self._adjustment(),
            self._how_rounded(),
        )
        return " ".join(filter(None, sentences))

    def _estimate(self, wording: Wording) -> str:
        kind = self._names.kind
        if not kind.parameter:
            return ""
        is_of_odds = ODDS_RATIO.name in (kind.name, kind.base_kind)
        measure, that = ("odds", "those") if is_of_odds else (wording.measure, "that")
        return (
            f"The column {wording.prefix}{self._names.estimate} is the {measure} in "
            f"{wording.first} {'divided by' if kind.is_ratio else 'minus'} {that} in "
            f"{wording.second}."
        )

    def _limits(self, wording: Wording) -> str:
        names, level = self._names, percent(self._alpha)
        low, high = wording.prefix + names.low, wording.prefix + names.high
        of = "it" if names.kind.parameter else f"the {wording.measure}"
        if self._side == "two-sided":
            interval = f"a two-sided {level} confidence interval for {of}"
            return f"The columns {low} and {high} give {interval}."
        bound, end = (low, high) if self._side == "lower" else (high, low)
        return (
            f"The column {bound} gives a one-sided {level} {self._side} confidence bound for {of}, "
            f"and {end} is only the end of its range."
        )

    def _methods(self, wording: Wording) -> str:
        used = +self._rows
        if not used:
            return "No row has a result."
        if wording.method:
            return f"The method is {wording.method}."
        if len(used) == 1:
            return f"The method is {method_in_words(*used)}."
        # Only a default has two methods. Of those, the one for small samples keeps its level.
        kind, (large, small) = self._names.kind, sorted(used, key=keeps_level)
        assert kind.auto
        trials = "pairs" if kind is PAIRED_DIFFERENCE else "trials in each group"
        return (
            f"For up to {kind.auto.small_up_to} {trials}, the method is {method_in_words(small)}."
            f" For more, it is {method_in_words(large)}."
        )

    def _test(self, wording: Wording) -> str:
        if self._null is None:
            return ""
        tails = f"one-sided, {_AGAINST[self._side]}" if self._side in _AGAINST else "two-sided"
        null = f"{float(self._null):.15g}"
        if self.rounding.percent and self._null:
            null += f" ({100 * float(self._null):.13g} percentage points)"
        column = wording.prefix + self._names.p_value
        words = f"The column {column} tests the null value {null}, and is {tails}."
        least, multiplier = self._least_p_value, self._rows.total() if self._simultaneous else 1
        if any(is_least_p_value(least, m.name, self._side, multiplier) for m in +self._rows):
            words += (
                f' The method stops at {least:.3g}, so that p-value means "at most {least:.3g}".'
            )
        return words

    def _adjustment(self) -> str:
        if (count := self._rows.total()) < 2:
            return "A single interval needs no adjustment." if count else ""
        intervals = f"{count:,} {'intervals' if self._side == 'two-sided' else 'bounds'}"
        if not self._simultaneous:
            return (
                f"The {intervals} are not adjusted for their number, so the level is that of each "
                "by itself."
            )
        p_values = f", and each p-value is multiplied by {count:,}, up to 1"
        return (
            f"The {intervals} are adjusted by Bonferroni's rule, so that they hold together: each "
            f"uses an alpha of {self._alpha:.15g} / {count:,}{p_values * (self._null is not None)}."
        )

    def _how_rounded(self) -> str:
        rounding, names, used = self.rounding, self._names, list(+self._rows)
        if not used:
            return ""
        outward = [method.name for method in used if rounding.is_outward(method)]
        if not outward:
            limits = "to the nearest"
            limits += ", which can lose the guarantee" * any(map(keeps_level, used))
        elif len(outward) == len(used):
            limits = "outward"
        else:
            limits = f"outward for {listed(outward)}, and otherwise to the nearest"
        unit = "percentage points" if names.kind.parameter else "percentages"
        words = "The estimates and limits" if names.estimate else "The limits"
        words += f" are {unit} with" if rounding.percent else " have"
        words += f" {counted(rounding.decimals or 0, 'decimal')}."
        if names.estimate and outward:
            words += f" Estimates are rounded to the nearest, and limits {limits}."
        else:
            words += f" They are rounded {limits}."
        if self._null is not None:
            digits = rounding.digits_of_p_values
            words += f" The p-values are rounded up to {digits} significant digits."
        return words + " Infinity is written as inf." * self._any_infinite


def method_in_words(method: Method) -> str:
    """Return a method with its source, and how far its level can be trusted."""
    source = method.citation.replace("(", "").replace(")", "")
    if method.strict:
        promise = "which guarantees the level"
    elif keeps_level(method):
        promise = "whose level is held to be guaranteed, though binomci does not prove it"
    else:
        promise = "whose level is approximate"
    return f"{method.name} ({source}), {promise}"


def signature() -> str:
    """Return the last sentence of every note."""
    return f"Computed with binomci {binomci.__version__}."
