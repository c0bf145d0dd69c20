"""The findings about one table, as a report and as complaints."""

import math
from collections.abc import Iterator

from binomci._kinds._catalogue import KINDS, PAIRED_DIFFERENCE, PROPORTION
from binomci._methods._registry import keeps_level
from binomci._words._phrases import counted, percent, shown
from binomci_generator._columns._rounding import Rounding
from binomci_generator._verify._coverage import worst_case
from binomci_generator._verify._proportions import SMOOTHNESS
from binomci_generator._verify._published._agreement import rounding_in_words
from binomci_generator._verify._published._completeness import sizes_in_words, table_in_words
from binomci_generator._verify._published._procedures import (
    ROUNDING_ERROR,
    Checks,
    Findings,
    Lowest,
)
from binomci_generator._verify._published._reading import Contents
from binomci_generator._verify._published._store import FiledTable, outcome_in_words

# How far a limit with all its digits may be from the exact one, in a program that is right.
_LAST_DIGITS = 1e-12


class Outcome:
    """The result of checking one table."""

    def __init__(
        self, contents: Contents, table: FiledTable, checks: Checks, findings: Findings
    ) -> None:
        self._contents, self._table, self._checks, self._findings = (
            contents,
            table,
            checks,
            findings,
        )
        # Of the possible ways of rounding, the one that explains the most rows is taken.
        self._rounding = min(
            checks.roundings, key=findings.differing.__getitem__, default=Rounding()
        )
        self._differing = findings.differing[self._rounding]

    def report(self, sampled_sizes: int) -> Iterator[str]:
        """Yield the lines that say what was checked, and what was found."""
        table, checks, name = self._table, self._checks, table_in_words(self._table.label)
        kind = "" if checks.kind == PROPORTION.name else f" of the kind {checks.kind}"
        rows = counted(table.rows.total(), "row")
        yield f"{name}: {rows}{kind}, for {sizes_in_words(table.procedures)}."
        is_sampled = sampled_sizes < len(table.procedures)
        sample = f" in a sample of {counted(sampled_sizes, 'size')}" * is_sampled
        if not checks.method:
            yield "  The limits were not compared with a method of binomci."
        elif self._differing:
            rows = counted(self._differing, "row")
            yield f"  The limits differ from the method's in {rows}{sample}."
        else:
            yield f"  The limits are the method's{sample}, {rounding_in_words(self._rounding)}."
        if checks.alpha is None:
            yield "  The method guarantees no level. To check its coverage anyway, give a level."
            return
        if self._findings.has_inexact_ends:
            yield (
                f"  An outermost limit within {ROUNDING_ERROR:g} of the end of the range was taken "
                "for that end."
            )
        if beyond := self._findings.beyond_the_range:
            yield (
                f"  In {counted(beyond, 'row')} a limit is beyond the possible range, and was "
                f"taken for its end. The first is {self._contents.unit} "
                f"{self._findings.first_beyond_the_range}."
            )
        lowest, sample = self._findings.lowest[0], sample * (checks.kind != PROPORTION.name)
        yield (
            f"  The lowest coverage{sample} is {self._coverage(lowest)}, for "
            f"{sizes_in_words([lowest.sizes])}, {self._place(lowest)}."
        )
        level, failing = percent(checks.alpha), self._findings.below_the_level
        if not failing:
            yield f"  The level of {level} is proved{sample}."
        elif len(table.procedures) > 1:
            sizes = f"{failing:,} of the {len(table.procedures):,} sizes"
            yield f"  The coverage is below {level} for {sizes}."

    def problems(self) -> Iterator[str]:
        """Yield a complaint about each of the first rows that fail, without the file's name."""
        checks, method, name = self._checks, self._checks.method, table_in_words(self._table.label)
        for row in self._findings.differences.get(self._rounding, []):
            printed, expected = (
                " to ".join(map(shown, own)) for own in (row.printed, row.expected)
            )
            complaint = (
                f"{self._row(row.place, row.sizes, row.outcome)}: the file has {printed}, but "
                f"{name}, {rounding_in_words(self._rounding)}, gives {expected}"
            )
            if method and method.name in SMOOTHNESS:
                complaint += ". On another platform its search can end at other limits"
            yield complaint
        for i, lowest in enumerate(self._findings.lowest[: self._findings.below_the_level]):
            assert checks.alpha
            yield (
                f"{self._row(lowest.place, lowest.sizes, lowest.outcome)}: the coverage of {name} "
                f"is {self._coverage(lowest)} {self._place(lowest)}, which is below the level of "
                f"{percent(checks.alpha)}{'' if i else self._cause(lowest)}"
            )

    def _row(self, place: int, sizes: tuple[int, ...], outcome: int) -> str:
        return (
            f"{self._contents.unit} {place} ({outcome_in_words(self._checks.kind, sizes, outcome)})"
        )

    def _coverage(self, lowest: Lowest) -> str:
        """Return a coverage with enough digits to show whether it is below the level."""
        alpha, coverage = self._checks.alpha, max(1 - lowest.worst.miss, 0)
        assert alpha
        decimals = max(math.ceil(-math.log10(alpha)) - 1, len(percent(alpha)) - 4, 1)
        if lowest.worst.keeps(alpha):
            coverage = max(coverage, 1 - alpha)
        while decimals < 13 and not lowest.worst.keeps(alpha):
            if round(100 * coverage, decimals) < round(100 * (1 - alpha), 13):
                break
            decimals += 1
        return f"{100 * coverage:.{decimals}f}% ({coverage:.{min(decimals + 4, 16)}f})"

    def _place(self, lowest: Lowest) -> str:
        worst, kind = lowest.worst, KINDS[self._checks.kind]
        side = "just above" if worst.is_above else "just below"
        if kind is PROPORTION:
            return f"{side} p = {worst.parameter:.12g}"
        first, second = (f"{p:.6g}" for p in worst.proportions)
        name = kind.name.removeprefix("paired-").replace("-", " ")
        if kind is PAIRED_DIFFERENCE:
            chances = (
                f"the chances {first} and {second} that only the first or only the second succeeds"
            )
        else:
            chances = f"p1 = {first} and p2 = {second}"
        return f"{side} the {name} {worst.parameter:.12g}, with {chances}"

    def _cause(self, lowest: Lowest) -> str:
        """Return the sentences that blame the rounding, if it is to blame."""
        checks, method, stated = self._checks, self._checks.method, self._checks.label.alpha
        assert checks.alpha
        if method and stated and not self._differing:
            if not (keeps_level(method) and stated <= checks.alpha):
                return f". The method does not guarantee {percent(checks.alpha)}"
            # At many decimals both directions can fit, within the differences between machines.
            fitting = (own for own in checks.roundings if not self._findings.differing[own])
            if nearest := next((own for own in fitting if own.direction == "nearest"), None):
                return (
                    f". Rounding is the cause: {method.name} keeps its level, but these limits are "
                    f"{rounding_in_words(nearest)}. Export the table again with outward "
                    "rounding, which is the default"
                )
        if method:
            return ""
        decimals = max(self._table.decimals, default=0)
        step = max(0.5 / 10 ** min(decimals, 20), _LAST_DIGITS)
        rows = self._table.procedures[lowest.sizes].load(self._contents.store)
        widened = rows["low"] - step, rows["high"] + step
        if decimals < 1 or not worst_case(checks.kind, lowest.sizes, checks.alpha, *widened).keeps(
            checks.alpha
        ):
            return ""
        return (
            f". Rounding may be the cause, because limits that are wider by {step:g} on each side "
            "would keep the level for this size. Round lower limits down and upper limits up"
        )
