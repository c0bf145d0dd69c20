"""Intervals that compare two proportions. `Tables` gets these methods from here."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from binomci._advice import check_row, check_rows
from binomci._arrays import Limits, blocks
from binomci._counts import REQUIRED, check_complete, expressions, is_expression, read_comparison
from binomci._errors import OutOfRangeError
from binomci._kinds import KINDS, LAYOUTS
from binomci._live import solve_one, solve_rows
from binomci._methods import (
    Choice,
    Method,
    Request,
    Side,
    is_a_key,
    is_slow,
    keeps_level,
    resolve_choice,
)
from binomci._procedure import Interval
from binomci._storage import Store, unpack_pair

Live: TypeAlias = bool | Literal["quick"]

_new_tuple = tuple.__new__


class _Quick(NamedTuple):
    """What spares plain integers the checks, once a spelling of the options has been seen."""

    packed: dict[int, memoryview]
    """The loaded rows of each n, which answer up to `most`."""
    most: int
    sizes: range
    """The n that no table answers, and that `solve` does."""
    solve: Callable[..., tuple[float, float]]


def _checked_one(default: Request, *counts: int) -> tuple[float, float]:
    """One row by the default for large samples, which is approximate."""
    limits = solve_one(*default, *counts)
    check_row(default.method, counts, *limits)
    return limits


class Comparisons:
    """The part of `Tables` that compares two proportions."""

    def __init__(self, stores: dict[str, Store], live: Live) -> None:
        self._stores, self._live = stores, live
        self._quick: dict[str, dict[Any, _Quick]] = {kind: {} for kind in KINDS}

    def difference(
        self,
        x1: Any,
        n1: Any = REQUIRED,
        x2: Any = REQUIRED,
        n2: Any = REQUIRED,
        *,
        confidence_level: float | None = None,
        alpha: float | None = None,
        method: str = "auto",
        side: Side = "two-sided",
        keep_labels: bool = False,
    ) -> Interval:
        """The confidence interval for p1 - p2, from two independent groups.

        Parameters
        ----------
        x1, n1, x2, n2 : number or array_like
            The successes and trials of each group, as for `binomci.interval`. Each n is the group's
            total, not its failures. A row with an empty group or a missing count gets NaN limits.
        confidence_level, alpha : float, optional
            The level, or one minus it; 95% if neither is given.
        method : str, default "auto"
            A name or alias from ``binomci.methods("difference")``. "auto" is ``short-exact`` if
            neither group has more than 50 trials, and else ``miettinen-nurminen``, which is
            approximate. ``exact`` guarantees the level on each side, at any size.
        side : {"two-sided", "lower", "upper"}
            "lower" gives [L, 1] and "upper" gives [-1, U]. A strict method without equal tails
            then gives Chan and Zhang's bound.
        keep_labels : bool, default False
            As for `binomci.interval`.

        Returns
        -------
        Interval

        Warns
        -----
        ApproximationWarning
            If an approximate default excludes 0 though a cell of the table is below 5.
        SlowCallWarning
            Before a call that should take over five seconds.

        Examples
        --------
        >>> import binomci
        >>> low, high = binomci.difference(56, 70, 48, 80)
        >>> print(f"{low:.4f} to {high:.4f}")
        0.0528 to 0.3382
        """
        options = method, confidence_level, alpha, side
        if type(x1) is type(n1) is type(x2) is type(n2) is int and 0 <= x1 <= n1 and 0 <= x2 <= n2:
            try:
                packed, most, sizes, solve = self._quick["difference"][options]
                a, n, b, m = (x1, n1, x2, n2) if n1 >= n2 else (n2 - x2, n2, n1 - x1, n1)
                if m and n <= most and (rows := packed.get(n)):
                    row = (n + 1) * (m * (m + 1) // 2 - 1) + a * (m + 1) + b
                    return _new_tuple(Interval, unpack_pair(rows, 16 * row))
                if m and n in sizes:
                    return _new_tuple(Interval, solve(x1, n1, x2, n2))
            except (KeyError, TypeError):
                pass
        return self._compare("difference", options, keep_labels, x1, n1, x2, n2)

    def paired_difference(
        self,
        first_only: Any,
        second_only: Any = REQUIRED,
        n: Any = REQUIRED,
        *,
        confidence_level: float | None = None,
        alpha: float | None = None,
        method: str = "auto",
        side: Side = "two-sided",
        keep_labels: bool = False,
    ) -> Interval:
        """The confidence interval for p1 - p2, from two results for each of n subjects or tasks.

        Parameters
        ----------
        first_only, second_only : number or array_like
            The pairs in which only the first result is a success, and only the second.
        n : number or array_like
            All pairs, with those that agree. The counts are taken as by `binomci.interval`.
        confidence_level, alpha : float, optional
            The level, or one minus it; 95% if neither is given.
        method : str, default "auto"
            A name or alias from ``binomci.methods("paired-difference")``. "auto" is
            ``short-exact`` up to 100 pairs, and else ``tango``, which is approximate. ``exact``
            guarantees the level on each side, up to 10^7 pairs.
        side : {"two-sided", "lower", "upper"}
            "lower" gives [L, 1] and "upper" gives [-1, U]. A strict method without equal tails
            then gives the melded bound.
        keep_labels : bool, default False
            As for `binomci.interval`.

        Returns
        -------
        Interval

        Warns
        -----
        ApproximationWarning
            If an approximate default excludes 0 though a discordant count is below 5.
        SlowCallWarning
            Before a call that should take over five seconds.

        Examples
        --------
        >>> import binomci
        >>> low, high = binomci.paired_difference(0, 0, 20, method="tango")
        >>> print(f"{low:.3f} to {high:.3f}")
        -0.161 to 0.161
        """
        options = method, confidence_level, alpha, side
        b, c = first_only, second_only
        if type(b) is type(c) is type(n) is int and b >= 0 and 0 <= c <= n - b:
            try:
                packed, most, sizes, solve = self._quick["paired-difference"][options]
                if n <= most and (rows := packed.get(n)):
                    return _new_tuple(Interval, unpack_pair(rows, 8 * b * (2 * n + 3 - b) + 16 * c))
                if n in sizes:
                    return _new_tuple(Interval, solve(b, c, n))
            except (KeyError, TypeError):
                pass
        return self._compare("paired-difference", options, keep_labels, first_only, second_only, n)

    def _ratio(
        self, kind: str, options: Any, keep_labels: bool, x1: Any, n1: Any, x2: Any, n2: Any
    ) -> Interval:
        """A ratio or an odds ratio, which no table holds."""
        if type(x1) is type(n1) is type(x2) is type(n2) is int and 0 <= x1 <= n1 and 0 <= x2 <= n2:
            try:
                _, _, sizes, solve = self._quick[kind][options]
                if n1 in sizes and n2 in sizes:
                    return _new_tuple(Interval, solve(x1, n1, x2, n2))
            except (KeyError, TypeError):
                pass
        return self._compare(kind, options, keep_labels, x1, n1, x2, n2)

    def _compare(self, kind: str, options: Any, keep_labels: bool, *given: Any) -> Interval:
        check_complete(KINDS[kind], given)
        choice = resolve_choice(kind, *options)
        if any(map(is_expression, given)):
            return Interval(*expressions(given, partial(self._compare, kind, options, True)))
        counts = read_comparison(given, choice.large.method, keep_labels)
        columns = counts.columns
        sizes = KINDS[kind].design.size(*columns)
        if counts.shape == () and sizes.size and not counts.dress:
            request, row = choice.at(sizes.item()), [c.item() for c in columns]
            limits = self._compare_one(request, row)
            self._remember_choice(options, choice)
            if choice.by_default and not keeps_level(request.method):
                check_row(request.method, row, *limits)
            return Interval(*limits)
        small = sizes <= choice.most
        if small.all() or not small.any():
            low, high = self._chosen_rows(choice, choice.at(sizes.max(initial=0)), columns)
        else:
            low, high = np.empty((2, sizes.size))
            for request, rows in ((choice.small, small), (choice.large, ~small)):
                own = [column[rows] for column in columns]
                low[rows], high[rows] = self._chosen_rows(choice, request, own)
        return Interval(counts.restore(low, "low"), counts.restore(high, "high"))

    def _chosen_rows(self, choice: Choice, request: Request, columns: Any) -> Limits:
        limits = self._compare_rows(request, columns)
        if choice.by_default and not keeps_level(request.method):
            check_rows(request.method, columns, *limits)
        return limits

    def _reach(self, request: Request) -> int:
        method, alpha, _ = request
        store = self._stores.get(method.kind)
        return store.reach(method.name, alpha) if store else 0

    def _compare_one(self, request: Request, counts: list[int]) -> Sequence[float]:
        if max(counts) <= self._reach(request):
            return [
                limit.item() for limit in self._compare_rows(request, np.array(counts)[:, None])
            ]
        self._check_live(request.method, request.alpha, max(counts))
        return solve_one(*request, *counts)

    def _compare_rows(self, request: Request, columns: Any, announce: bool = True) -> Limits:
        method, alpha, side = request
        if not (size := columns[0].size):
            return np.empty(0), np.empty(0)
        found = None
        if reach := self._reach(request):
            row, n = np.empty((2, size), np.int64)
            for part in blocks(size):
                # Capped, so that a row beyond the table cannot overflow.
                capped = (np.minimum(column[part], reach + 1) for column in columns)
                row[part], n[part] = LAYOUTS[method.kind].place(*capped)
            found = self._stores[method.kind].lookup(method.name, alpha, row, n)
        if found is None:
            self._check_live(method, alpha, max(column[0] for column in columns))
            return solve_rows(method, alpha, columns, side, announce=announce)
        low, high, rest = found
        if rest.size:
            self._check_live(method, alpha, max(column[rest[0]] for column in columns))
            others = [column[rest] for column in columns]
            low[rest], high[rest] = solve_rows(method, alpha, others, side, announce=announce)
        KINDS[method.kind].keep_one_side(side, low, high)
        return low, high

    def _remember_choice(self, options: Any, choice: Choice) -> None:
        small, large, most, by_default = choice
        quick, store = self._quick[small.method.kind], self._stores.get(small.method.kind)
        if is_a_key(*options[1:3]) and len(quick) < 1024:
            two_sided = small.side == "two-sided"
            table = store.table(small.method.name, small.alpha) if store and two_sided else None
            first = max(self._reach(large), 0 if small is large else most) + 1
            sizes = range(first, large.method.max_n + 1 if self._computes(large.method) else 0)
            packed = table.packed if table else {}
            solve = partial(_checked_one, large) if by_default else partial(solve_one, *large)
            quick[options] = _Quick(packed, most, sizes, solve)

    def _computes(self, method: Method) -> bool:
        return not is_slow(method) if self._live == "quick" else bool(self._live)

    def _check_live(self, method: Method, alpha: float, n: int, weighted: bool = False) -> None:
        """Refuse a request of any kind that no table answers, if it may not be computed."""
        if self._computes(method):
            return
        counts = "weighted counts" if weighted else f"n={n}"
        kind = "" if method.kind == "proportion" else f" --kind {method.kind}"
        remedy = "" if weighted else f"make one with `binomci generate{kind}`, or "
        if self._live == "quick":
            other = "lco" if method.kind == "proportion" else "exact"
            remedy = f'it is too slow for live="quick", so use method="{other}", {remedy}'
        raise OutOfRangeError(
            f"no table holds {method.name} at two-sided alpha={alpha:g} for {counts}; "
            f"{remedy}pass live=True"
        )
