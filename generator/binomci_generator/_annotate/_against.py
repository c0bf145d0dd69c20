"""Comparing each group of a tally with a baseline, on separate trials or on the same ones."""

import logging
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from binomci import (
    ApproximationWarning,
    Method,
    SlowCallWarning,
    difference,
    difference_from_scores,
    paired_difference,
)
from binomci._kinds import KINDS
from binomci._methods import find_method, has_method, methods, resolve_choice
from binomci._storage import Floats, Integers
from binomci._words import as_name
from binomci_generator._annotate._meanings import label
from binomci_generator._annotate._trials import TrialReader, Trials
from binomci_generator._publish._rounding import Rounding

# Differences have methods of these names too, but `method` means the proportions' alone.
_FOR_PROPORTIONS_ALONE = "exact", "wald-cc", "waldcc"

_log = logging.getLogger("binomci")


def _check_kind(method: str, kind: str) -> None:
    """Refuse a method that is neither for the proportions nor for their differences."""
    others = [name for name, own in KINDS.items() if has_method(method, name) and not own.instead]
    if others and "proportion" not in others:
        pairs = "with" if kind == "paired-difference" else "without"
        raise ValueError(
            f"{method} is a method of kind {others[0]}, and --against {pairs} --pairs gives one of "
            f"kind {kind}; use {', '.join(methods(kind))}"
        )


@contextmanager
def _advising_against_method() -> Iterator[None]:
    """Make the library's warnings name the option that chooses the differences' method."""
    show = warnings.showwarning

    def reworded(message: Any, *place: Any) -> None:
        if isinstance(message, ApproximationWarning | SlowCallWarning):
            message = type(message)(str(message).replace('method="', 'against_method="'))
        show(message, *place)

    with warnings.catch_warnings():
        warnings.showwarning = reworded  # type: ignore[assignment]
        yield


class Against(ABC):
    """The baseline is a value of the last grouping column. Each other column is held the same."""

    def __init__(self, baseline: object, options: Any) -> None:
        self._baseline, self._options = label(baseline), options
        self.results: dict[int, dict[Any, float]] = {}
        """The outcome or the score of each group on each of its pairs."""

    def add(self, trials: Trials, reader: TrialReader) -> None:
        """Keep the results of some trials, if they are paired."""
        rows = zip(trials.groups.tolist(), trials.units, trials.passed.tolist(), strict=False)
        for group, unit, passed in rows:
            if unit in (own := self.results.setdefault(group, {})):
                raise ValueError(
                    f"{', '.join(map(str, reader.labels[group]))} has {unit!r} twice under "
                    "--pairs; give --repeats to take the mean of each task's runs, or keep one run "
                    "of each"
                )
            own[unit] = passed

    @abstractmethod
    def columns(self, reader: TrialReader, x: Floats, n: Floats, rounding: Rounding) -> Floats:
        """The difference and its limits for each group, with NaN for a baseline."""

    def _matched(self, reader: TrialReader) -> tuple[Integers, Integers]:
        """The groups that have a baseline, and the baseline of each."""
        keys = reader.numbers
        if all(key[-1] != self._baseline for key in keys):
            values = ", ".join(map(repr, [*dict.fromkeys(key[-1] for key in keys)][:12]))
            raise ValueError(f"no group is {self._baseline!r}; choose --against from {values}")
        others = {
            i: keys.get((*key[:-1], self._baseline))
            for key, i in keys.items()
            if key[-1] != self._baseline
        }
        if lone := [i for i, base in others.items() if base is None]:
            first = ", ".join(map(str, reader.labels[lone[0]]))
            _log.warning("There is no baseline for %s of the groups, such as %s.", len(lone), first)
        own, base = (
            np.array([pair for pair in others.items() if pair[1] is not None], int).reshape(-1, 2).T
        )
        return own, base

    def _shared(self, groups: Integers, baselines: Integers) -> Iterator[tuple[Floats, Floats]]:
        """The results of each group and of its baseline, on the pairs that both have."""
        lone = 0
        for pair in zip(groups.tolist(), baselines.tolist(), strict=True):
            own, base = (self.results.get(group, {}) for group in pair)
            units = [unit for unit in own if unit in base]
            lone += len(own) + len(base) - 2 * len(units)
            yield np.array([own[unit] for unit in units]), np.array([base[unit] for unit in units])
        if lone:
            _log.warning(
                "The differences leave out %s of the pairs, which only one side has.", f"{lone:,}"
            )


class ByCounts(Against):
    """Successes and failures, on separate trials or one on each side of a pair."""

    def __init__(
        self, baseline: object, paired: bool, method: str | None, own: str | None, options: Any
    ) -> None:
        super().__init__(baseline, options)
        self._paired = paired
        kind = "paired-difference" if paired else "difference"
        self.proportion_method, self._method = method, own or "auto"
        if own is None and method is not None:
            # One option then names both methods, each the default unless it has that name.
            if not has_method(method, kind):
                _check_kind(method, kind)
            elif as_name(method) not in _FOR_PROPORTIONS_ALONE:
                self._method = method
                self.proportion_method = method if has_method(method, "proportion") else None
        self._choice = resolve_choice(kind, self._method, **options)

    def columns(self, reader: TrialReader, x: Floats, n: Floats, rounding: Rounding) -> Floats:
        own, base = self._matched(reader)
        options = {"method": self._method, **self._options}
        results = np.full((3, x.size), np.nan)
        with np.errstate(invalid="ignore"), _advising_against_method():
            if self._paired:
                changes = (first - second for first, second in self._shared(own, base))
                counts = [((gain > 0).sum(), (gain < 0).sum(), gain.size) for gain in changes]
                b, c, sizes = np.reshape(counts, (-1, 3)).T * 1.0
                estimates, (low, high) = (b - c) / sizes, paired_difference(b, c, sizes, **options)
            else:
                estimates, sizes = x[own] / n[own] - x[base] / n[base], np.maximum(n[own], n[base])
                low, high = difference(x[own], n[own], x[base], n[base], **options)
        small = sizes <= self._choice.most
        for request, rows in ((self._choice.small, small), (self._choice.large, ~small)):
            if (rows := rows & ~np.isnan(low)).any():
                results[:, own[rows]] = _rounded(
                    request.method, rounding, estimates[rows], low[rows], high[rows]
                )
        return results


class ByScores(Against):
    """A score from 0 to 1 on each side of a pair."""

    def columns(self, reader: TrialReader, x: Floats, n: Floats, rounding: Rounding) -> Floats:
        own, base = self._matched(reader)
        results = np.full((3, x.size), np.nan)
        for i, (first, second) in enumerate(self._shared(own, base)):
            if first.size:
                limits = difference_from_scores(first, second, **self._options)
                results[:, own[i]] = (first - second).mean(), *limits
        if (rows := ~np.isnan(results[0])).any():
            results[:, rows] = _rounded(
                find_method("gaffke", "scores"), rounding, *results[:, rows]
            )
        return results


def _rounded(
    method: Method, rounding: Rounding, estimates: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats, Floats]:
    """The columns of some differences, whose method is then named."""
    _log.info("The method for %s of the differences is %s.", estimates.size, method.name)
    return rounding.estimates(method, estimates), *rounding.numbers(method, low, high)
