"""Comparing each group of a tally with a baseline, on separate trials or on the same ones."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from binomci import ApproximationWarning, SlowCallWarning, difference, paired_difference
from binomci._kinds import KINDS
from binomci._methods import has_method, methods, resolve_choice
from binomci._storage import Floats
from binomci_generator._annotate._meanings import label
from binomci_generator._annotate._trials import TrialReader, Trials
from binomci_generator._publish._rounding import Rounding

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


class Against:
    """The baseline is a value of the last grouping column. Each other column is held the same."""

    def __init__(
        self, baseline: object, paired: bool, method: str | None, own: str | None, options: Any
    ) -> None:
        self._baseline, self._paired, self._options = label(baseline), paired, options
        kind = "paired-difference" if paired else "difference"
        self.proportion_method, self._method = method, own or "auto"
        if own is None and method is not None:
            # One option then names both methods, each the default unless it has that name.
            if not has_method(method, kind):
                _check_kind(method, kind)
            elif method.strip().lower() != "exact":  # which here is Clopper-Pearson's alias
                self._method = method
                self.proportion_method = method if has_method(method, "proportion") else None
        self._choice = resolve_choice(kind, self._method, **options)
        self._outcomes: dict[int, dict[Any, float]] = {}

    def add(self, trials: Trials, reader: TrialReader) -> None:
        """Keep the outcome of each group on each of its pairs."""
        rows = zip(trials.groups.tolist(), trials.units, trials.passed.tolist(), strict=False)
        for group, unit, passed in rows:
            if unit in (own := self._outcomes.setdefault(group, {})):
                raise ValueError(
                    f"{', '.join(map(str, reader.labels[group]))} has {unit!r} twice under "
                    "--pairs; keep one run of each, or if runs are numbered, add that column as "
                    "the first --by"
                )
            own[unit] = passed

    def columns(self, reader: TrialReader, x: Floats, n: Floats, rounding: Rounding) -> Floats:
        """The difference and its limits for each group, with NaN for a baseline."""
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
        options = {"method": self._method, **self._options}
        results = np.full((3, len(keys)), np.nan)
        with np.errstate(invalid="ignore"), _advising_against_method():
            if self._paired:
                b, c, sizes = self._discordant(own.tolist(), base.tolist())
                estimates, (low, high) = (b - c) / sizes, paired_difference(b, c, sizes, **options)
            else:
                estimates, sizes = x[own] / n[own] - x[base] / n[base], np.maximum(n[own], n[base])
                low, high = difference(x[own], n[own], x[base], n[base], **options)
        small = sizes <= self._choice.most
        for request, rows in ((self._choice.small, small), (self._choice.large, ~small)):
            if (rows := rows & ~np.isnan(low)).any():
                _log.info(
                    "The method for %s of the differences is %s.", rows.sum(), request.method.name
                )
                results[0, own[rows]] = rounding.estimates(request.method, estimates[rows])
                results[1:, own[rows]] = rounding.numbers(request.method, low[rows], high[rows])
        return results

    def _discordant(self, groups: list[int], baselines: list[int]) -> Floats:
        """The pairs that only each group passed, that only its baseline did, and that both have."""
        counts, lone = np.zeros((3, len(groups))), 0
        for i, pair in enumerate(zip(groups, baselines, strict=True)):
            own, base = (self._outcomes.get(group, {}) for group in pair)
            changes = [passed - base[unit] for unit, passed in own.items() if unit in base]
            counts[:, i] = changes.count(1), changes.count(-1), len(changes)
            lone += len(own) + len(base) - 2 * len(changes)
        if lone:
            _log.warning(
                "The differences leave out %s of the pairs, which only one side has.", f"{lone:,}"
            )
        return counts
