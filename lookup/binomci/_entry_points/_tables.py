"""`Tables`: the entry points of the kinds that have tables, with their shortcuts for integers."""

import os
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from binomci._concurrency._locks import importing
from binomci._counts._incomplete import REQUIRED
from binomci._entry_points._driver import answer
from binomci._entry_points._tabled_call import TabledCall
from binomci._errors._classes import OutOfRangeError
from binomci._kinds._catalogue import KINDS, LAYOUTS, find_tabled_kind
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import Side, find_method, resolve_request
from binomci._methods._whole import whole_number
from binomci._results._interval import Interval
from binomci._results._procedure import Procedure
from binomci._routing._live import check_procedure_n, solve_every_draw, solve_procedures
from binomci._routing._lookup import Live, Lookup
from binomci._storage._environment import folders_of_the_environment
from binomci._storage._manifest import shipped_folders
from binomci._storage._urls import path_to_read

_NUMBERS = {int, float, np.float64, *(np.dtype(code).type for code in np.typecodes["AllInteger"])}
_new_tuple = tuple.__new__


class _Unnamed(str):
    """The name of a default method, which can be told from the same name that a caller gives."""


_SCORE = _Unnamed("miettinen-nurminen")


class Holding(NamedTuple):
    """A range of n that the tables hold for one method and alpha."""

    method: str
    alpha: float
    n_min: int
    n_max: int


class Tables:
    """Folders of tables, followed by the shipped tables, followed by the live solvers.

    Nothing is read until it is needed. One instance may be shared between threads.

    Parameters
    ----------
    *folders : path-like
        Folders written by ``binomci generate``, of any kind. The first that holds a request
        answers it.
    live : bool or "quick", default True
        Whether to compute what no table holds. If False such a request raises
        `OutOfRangeError`, and a damaged file raises `DamagedTableError` instead of a warning.
        "quick" computes what takes milliseconds for a row, and is otherwise as False: it refuses
        the methods that solve whole procedures, and ``chan-zhang`` and ``agresti-min``.

    Examples
    --------
    >>> import binomci
    >>> tables = binomci.Tables(live=False).preload(method="lco", alpha=0.05)
    >>> tables.interval(3, 20).rounded(4)
    Interval(low=0.0421, high=0.3723)
    """

    def __init__(self, *folders: str | os.PathLike[str], live: Live = True) -> None:
        if isinstance(live, str) and live != "quick":
            raise ValueError(f"live={live!r} is not one of True, False and 'quick'")
        self._folders = [path_to_read(folder).absolute() for folder in folders]
        for folder in self._folders:
            if not folder.is_dir():
                raise FileNotFoundError(
                    f"{folder} is not a folder; give the --out folder of `binomci generate`"
                )
        self._live = live
        self._lookups = {
            kind: Lookup(KINDS[kind], partial(self._search_path, kind), live) for kind in LAYOUTS
        }
        self._proportions = self._lookups["proportion"]
        self._loaded_proportions = self._proportions.loaded
        self._differences = self._lookups["difference"]
        self._ratios, self._odds_ratios = self._lookups["ratio"], self._lookups["odds-ratio"]
        self._pairs = self._lookups["paired-difference"]

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), live=self._live), tuple(self._folders)

    def __repr__(self) -> str:
        arguments = [*(repr(str(folder)) for folder in self._folders), f"live={self._live!r}"]
        return f"Tables({', '.join(arguments)})"

    def interval(
        self,
        x: Any,
        n: Any,
        *,
        confidence_level: float | None = None,
        alpha: float | None = None,
        method: str = "lco",
        side: Side = "two-sided",
        rng: Any = None,
        keep_labels: bool = False,
        workers: int = 1,
    ) -> Interval:
        """The confidence interval for a proportion, from x successes in n trials.

        Parameters
        ----------
        x, n : number or array_like
            Successes and trials, broadcast against each other. A row with n = 0 or a missing
            count gets NaN limits. Labelled inputs are paired as their library pairs them in
            ``x / n``. polars expressions give two expressions, named low and high.
        confidence_level, alpha : float, optional
            The level, or one minus it; 95% if neither is given. Alpha may be from 1e-12 to 0.5.
        method : str, default "lco"
            A name or alias from `binomci.methods`.
        side : {"two-sided", "lower", "upper"}
            "lower" gives [L, 1] and "upper" gives [0, U], with all of alpha in one tail. A strict
            method without equal tails then gives Clopper-Pearson's bound, the shortest strict one.
        rng : int or numpy.random.Generator, optional
            Seeds the randomized methods, which draw afresh for each row.
        keep_labels : bool, default False
            Return the inputs' own type: a DataFrame, a DataArray, a masked array, or a polars or
            Arrow column with nulls for missing rows. A pandas Series always gives Series.
        workers : int, default 1
            The threads that share a large array which no table holds; -1 for one on each core.
            The limits are the same doubles.

        Returns
        -------
        Interval
            The named tuple ``(low, high)``, of floats, arrays or Series as the counts were.

        Raises
        ------
        ValueError, TypeError
            For an impossible count or option.
        OutOfRangeError
            If no table holds the request and `live` does not allow computing it.

        References
        ----------
        Every method's record in `binomci.methods` has its ``citation``.

        .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal
           binomial confidence procedure".

        Examples
        --------
        >>> import binomci
        >>> print(f"{binomci.interval(3, 20):.4f}")
        0.0421 to 0.3723
        >>> binomci.interval([0, 5], 10, confidence_level=0.9, method="wilson").high.round(4)
        array([0.2129, 0.7307])
        """
        options = method, confidence_level, alpha, side, workers
        if type(x) is not int or type(n) is not int:
            numbers = type(x) in _NUMBERS and type(n) in _NUMBERS
            if not (numbers and 0 <= x <= n < 1e16) or x % 1 or n % 1:
                call = TabledCall(self._lookup_of, "proportion", options, rng)
                return answer(call, x, n, keep_labels=keep_labels)
            x, n = int(x), int(n)
        if 0 <= x <= n:
            try:  # a table hit takes under a microsecond, so it does only what it must
                packed, read, reach = self._loaded_proportions[options]
                if n <= reach:
                    return _new_tuple(Interval, read(packed[n], 16 * x))
                _, _, live_sizes, solve, _ = self._proportions.shortcuts[options]
                if n in live_sizes:
                    return _new_tuple(Interval, solve(x, n))
            except (KeyError, TypeError):
                pass
        call = TabledCall(self._lookup_of, "proportion", options, rng)
        return answer(call, x, n, keep_labels=keep_labels)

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
        workers: int = 1,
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
        keep_labels, workers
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

        References
        ----------
        ``short-exact`` and ``exact`` are binomci's own; the second builds on [2]_ and [3]_.

        .. [1] Miettinen and Nurminen (1985), "Comparative analysis of two rates".
        .. [2] Buehler (1957), "Confidence intervals for the product of two binomial parameters".
        .. [3] Berger and Boos (1994), "P values maximized over a confidence set for the nuisance
           parameter".

        Examples
        --------
        >>> import binomci
        >>> low, high = binomci.difference(56, 70, 48, 80)
        >>> print(f"{low:.4f} to {high:.4f}")
        0.0528 to 0.3382
        """
        options = method, confidence_level, alpha, side, workers
        if type(x1) is type(n1) is type(x2) is type(n2) is int and 0 <= x1 <= n1 and 0 <= x2 <= n2:
            try:
                packed, read, live_sizes, solve, choice = self._differences.shortcuts[options]
                # The layout's `place`, written out.
                a, n, b, m = (x1, n1, x2, n2) if n1 >= n2 else (n2 - x2, n2, n1 - x1, n1)
                if m and (rows := packed.get(n)) and n <= choice.small_up_to:
                    row = (n + 1) * (m * (m + 1) // 2 - 1) + a * (m + 1) + b
                    return _new_tuple(Interval, read(rows, 16 * row))
                if m and n in live_sizes:
                    return _new_tuple(Interval, solve(x1, n1, x2, n2))
            except (KeyError, TypeError):
                pass
        call = TabledCall(self._lookup_of, "difference", options)
        return answer(call, x1, n1, x2, n2, keep_labels=keep_labels)

    def ratio(
        self,
        x1: Any,
        n1: Any = REQUIRED,
        x2: Any = REQUIRED,
        n2: Any = REQUIRED,
        *,
        confidence_level: float | None = None,
        alpha: float | None = None,
        method: str = _SCORE,
        side: Side = "two-sided",
        keep_labels: bool = False,
        workers: int = 1,
    ) -> Interval:
        """The confidence interval for the relative risk p1 / p2, from two independent groups.

        Parameters
        ----------
        x1, n1, x2, n2 : number or array_like
            The successes and trials of each group, as for `binomci.difference`. Each n is the
            group's total, not its failures: ``[[a, b], [c, d]]`` is ``a, a + b, c, c + d``.
        confidence_level, alpha : float, optional
            The level, or one minus it; 95% if neither is given.
        method : str, default "miettinen-nurminen"
            A name or alias from ``binomci.methods("ratio")``. The default is approximate, and
            ``exact`` guarantees the level on each side, at any size.
        side : {"two-sided", "lower", "upper"}
            "lower" gives [L, inf] and "upper" gives [0, U].
        keep_labels, workers
            As for `binomci.interval`.

        Returns
        -------
        Interval
            A count of 0 can give a limit of 0 or infinity.

        Warns
        -----
        ApproximationWarning
            If no method was named, and the interval excludes 1 though a cell is below 5.
        SlowCallWarning
            Before a call that should take over five seconds.

        References
        ----------
        ``exact`` is binomci's own, and builds on [2]_ and [3]_.

        .. [1] Miettinen and Nurminen (1985), "Comparative analysis of two rates".
        .. [2] Buehler (1957), "Confidence intervals for the product of two binomial parameters".
        .. [3] Berger and Boos (1994), "P values maximized over a confidence set for the nuisance
           parameter".

        Examples
        --------
        >>> import binomci
        >>> low, high = binomci.ratio(14, 20, 7, 20)
        >>> print(f"{low:.2f} to {high:.2f}")
        1.07 to 4.08
        """
        options = "auto" if method is _SCORE else method, confidence_level, alpha, side, workers
        if found := _ratio_by_shortcut(self._ratios, options, x1, n1, x2, n2):
            return found
        call = TabledCall(self._lookup_of, "ratio", options)
        return answer(call, x1, n1, x2, n2, keep_labels=keep_labels)

    def odds_ratio(
        self,
        x1: Any,
        n1: Any = REQUIRED,
        x2: Any = REQUIRED,
        n2: Any = REQUIRED,
        *,
        confidence_level: float | None = None,
        alpha: float | None = None,
        method: str = "conditional",
        side: Side = "two-sided",
        keep_labels: bool = False,
        workers: int = 1,
    ) -> Interval:
        """The confidence interval for the ratio of the odds p / (1 - p) of two independent groups.

        Parameters
        ----------
        x1, n1, x2, n2 : number or array_like
            The successes and trials of each group, as for `binomci.difference`. Each n is the
            group's total, not its failures: ``[[a, b], [c, d]]`` is ``a, a + b, c, c + d``.
        confidence_level, alpha : float, optional
            The level, or one minus it; 95% if neither is given.
        method : str, default "conditional"
            A name or alias from ``binomci.methods("odds-ratio")``.
        side : {"two-sided", "lower", "upper"}
            "lower" gives [L, inf] and "upper" gives [0, U].
        keep_labels, workers
            As for `binomci.interval`.

        Returns
        -------
        Interval
            A count of 0 can give a limit of 0 or infinity.

        References
        ----------
        Every method's record in `binomci.methods` has its ``citation``.

        .. [1] Cornfield (1956), "A statistical problem arising from retrospective studies".

        Examples
        --------
        >>> import binomci
        >>> low, high = binomci.odds_ratio(14, 20, 7, 20)
        >>> print(f"{low:.2f} to {high:.2f}")
        0.97 to 20.19
        """
        options = method, confidence_level, alpha, side, workers
        if found := _ratio_by_shortcut(self._odds_ratios, options, x1, n1, x2, n2):
            return found
        call = TabledCall(self._lookup_of, "odds-ratio", options)
        return answer(call, x1, n1, x2, n2, keep_labels=keep_labels)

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
        workers: int = 1,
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
        keep_labels, workers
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

        References
        ----------
        ``short-exact`` and ``exact`` are binomci's own; the second builds on [2]_ and [3]_.

        .. [1] Tango (1998), "Equivalence test and confidence interval for the difference in
           proportions for the paired-sample design".
        .. [2] Buehler (1957), "Confidence intervals for the product of two binomial parameters".
        .. [3] Berger and Boos (1994), "P values maximized over a confidence set for the nuisance
           parameter".

        Examples
        --------
        >>> import binomci
        >>> low, high = binomci.paired_difference(0, 0, 20, method="tango")
        >>> print(f"{low:.3f} to {high:.3f}")
        -0.161 to 0.161
        """
        options = method, confidence_level, alpha, side, workers
        b, c = first_only, second_only
        if type(b) is type(c) is type(n) is int and b >= 0 and 0 <= c <= n - b:
            try:
                packed, read, live_sizes, solve, choice = self._pairs.shortcuts[options]
                if (rows := packed.get(n)) and n <= choice.small_up_to:
                    row = b * (2 * n + 3 - b) // 2 + c  # the layout's `place`, written out
                    return _new_tuple(Interval, read(rows, 16 * row))
                if n in live_sizes:
                    return _new_tuple(Interval, solve(b, c, n))
            except (KeyError, TypeError):
                pass
        call = TabledCall(self._lookup_of, "paired-difference", options)
        return answer(call, b, c, n, keep_labels=keep_labels)

    def procedure(
        self,
        n: int,
        *,
        confidence_level: float | None = None,
        alpha: float | None = None,
        method: str = "lco",
    ) -> Procedure:
        """The intervals for every outcome of n trials.

        Parameters
        ----------
        n : int
            Trials, up to the method's `max_n` and at most 10^7.
        confidence_level, alpha : float, optional
            The level, or one minus it; 95% if neither is given.
        method : str, default "lco"
            A name or alias from `binomci.methods`.

        Returns
        -------
        Procedure

        References
        ----------
        Every method's record in `binomci.methods` has its ``citation``.

        .. [1] Schilling and Doi (2014), "A coverage probability approach to finding an optimal
           binomial confidence procedure".

        Examples
        --------
        >>> import binomci
        >>> binomci.procedure(4).interval(range(5)).rounded(3).low
        array([0.   , 0.012, 0.097, 0.248, 0.472])
        """
        record, alpha, *_ = resolve_request(method, confidence_level, alpha)
        n = whole_number("n", n, least=1)
        check_procedure_n(record, n)
        if (rows := self._proportions.procedures(record, alpha, n)) is not None:
            return Procedure._trusted(*rows.T.copy(), alpha, record.name, "table")
        if record.randomized:
            limits = solve_every_draw(record, alpha, np.arange(n + 1), n)
        else:
            limits = solve_procedures(record, alpha, n, n)
        return Procedure._trusted(*limits, alpha, record.name, "live")

    def holdings(self, kind: str = "proportion") -> list[Holding]:
        """What the manifests list, the shipped tables included.

        Parameters
        ----------
        kind : {"proportion", "difference", "ratio", "odds-ratio", "paired-difference"}
            For two groups n is the larger one, and for pairs their number.

        Returns
        -------
        list of Holding
            Named tuples ``(method, alpha, n_min, n_max)``, sorted, with adjoining ranges joined.
        """
        joined: list[Holding] = []
        for entry in self._lookups[find_tabled_kind(kind).name].store.entries():
            held = Holding(entry.method, entry.alpha, entry.n_min, entry.n_max)
            last = joined[-1] if joined else None
            if last and last[:2] == held[:2] and held.n_min <= last.n_max + 1:
                joined[-1] = last._replace(n_max=max(held.n_max, last.n_max))
            else:
                joined.append(held)
        return joined

    def preload(
        self,
        *,
        method: str | None = None,
        confidence_level: float | None = None,
        alpha: float | None = None,
        kind: str = "proportion",
    ) -> Self:
        """Read and check tables now, and keep them, so that no later lookup touches the disk.

        Parameters
        ----------
        method : str, optional
            Only this method; all by default.
        confidence_level, alpha : float, optional
            Only this level; all by default.
        kind : {"proportion", "difference", "ratio", "odds-ratio", "paired-difference"}
            Call it once for each kind that is needed.

        Returns
        -------
        Tables
            This instance. Each row takes 16 bytes of memory.
        """
        kind = find_tabled_kind(kind).name
        wanted, store = self.holdings(kind), self._lookups[kind].store
        if method is not None:
            wanted = [held for held in wanted if held.method == find_method(method, kind).name]
        if (confidence_level, alpha) != (None, None):
            alpha = resolve_alpha(confidence_level, alpha)
            wanted = [held for held in wanted if held.alpha == alpha]
        if not wanted:
            raise OutOfRangeError(f"no table has {method=}, {alpha=}; see Tables.holdings()")
        for held in wanted:
            store.preload(held.method, held.alpha, range(held.n_min, held.n_max + 1))
        return self

    def _lookup_of(self, kind: str) -> Lookup:
        return self._lookups[kind]

    def _search_path(self, kind: str) -> list[Path]:
        return [*self._folders, *shipped_folders(kind)]


def _ratio_by_shortcut(
    lookup: Lookup, options: tuple[Any, ...], x1: Any, n1: Any, x2: Any, n2: Any
) -> Interval | None:
    """Return a ratio or an odds ratio of plain integers, or None if it needs the full checks."""
    if type(x1) is type(n1) is type(x2) is type(n2) is int and 0 <= x1 <= n1 and 0 <= x2 <= n2:
        try:
            packed, _, live_sizes, solve, choice = lookup.shortcuts[options]
            if n1 and n2 and max(n1, n2) in packed:
                return _new_tuple(Interval, lookup.one(choice, x1, n1, x2, n2))
            if n1 and n2 and max(n1, n2) in live_sizes:
                return _new_tuple(Interval, solve(x1, n1, x2, n2))
        except (KeyError, TypeError):
            pass
    return None


class _EnvironmentTables(Tables):
    """The tables behind the module-level functions. BINOMCI_TABLES is read on first use."""

    def _search_path(self, kind: str) -> list[Path]:
        return [*folders_of_the_environment(), *shipped_folders(kind)]

    def __reduce__(self) -> tuple[Any, ...]:
        # Every process has its own, which has no public name but is the owner of one.
        with importing():
            from pkgutil import resolve_name

        return resolve_name, ("binomci:interval.__self__",)


default_tables = _EnvironmentTables()
interval = default_tables.interval
procedure = default_tables.procedure
difference = default_tables.difference
ratio = default_tables.ratio
odds_ratio = default_tables.odds_ratio
paired_difference = default_tables.paired_difference
