"""The entry points: intervals and procedures, from tables where possible."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from binomci._arrays import Floats, Limits
from binomci._comparisons import Comparisons, Live
from binomci._counts import expressions, is_expression, read_counts
from binomci._errors import OutOfRangeError
from binomci._kinds import LAYOUTS, find_tabled_kind
from binomci._live import (
    check_procedure_n,
    solve_every_draw,
    solve_one,
    solve_procedures,
    solve_rows,
)
from binomci._locks import importing
from binomci._methods import (
    Method,
    Request,
    Side,
    find_method,
    is_a_key,
    resolve_alpha,
    resolve_request,
    whole_number,
)
from binomci._procedure import Interval, Procedure
from binomci._storage import (
    Store,
    folders_of_the_environment,
    path_to_read,
    shipped_folder,
    unpack_pair,
)

_NUMBERS = {int, float, np.float64, *(np.dtype(code).type for code in np.typecodes["AllInteger"])}
_new_tuple = tuple.__new__


class Holding(NamedTuple):
    """A range of n that the tables hold for one method and alpha."""

    method: str
    alpha: float
    n_min: int
    n_max: int


class _Options(NamedTuple):
    """The options of a call, as the caller spelt them."""

    method: Any
    confidence_level: Any
    alpha: Any
    side: Any


class Tables(Comparisons):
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
        tolerant = bool(live) and live != "quick"
        stores = {kind: Store(partial(self._search_path, kind), tolerant, kind) for kind in LAYOUTS}
        super().__init__(stores, live)
        self._store = stores["proportion"]
        # Under each spelling of the options that has been seen: the loaded rows of its table,
        # and the sizes beyond that table with their solver.
        self._hot: dict[tuple[Any, ...], dict[int, memoryview]] = {}
        self._beyond: dict[tuple[Any, ...], tuple[range, Callable[..., tuple[float, float]]]] = {}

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

        Examples
        --------
        >>> import binomci
        >>> print(f"{binomci.interval(3, 20):.4f}")
        0.0421 to 0.3723
        >>> binomci.interval([0, 5], 10, confidence_level=0.9, method="wilson").high.round(4)
        array([0.2129, 0.7307])
        """
        if type(x) is int and type(n) is int and 0 <= x <= n:
            try:
                if rows := self._hot[method, confidence_level, alpha, side].get(n):
                    return _new_tuple(Interval, unpack_pair(rows, 16 * x))
                sizes, solve = self._beyond[method, confidence_level, alpha, side]
                if n in sizes:
                    return _new_tuple(Interval, solve(x, n))
            except (KeyError, TypeError):
                pass
        elif (
            type(x) in _NUMBERS
            and type(n) in _NUMBERS
            and 0 <= x <= n < 1e16
            and not (x % 1 or n % 1)
        ):
            return self.interval(
                int(x),
                int(n),
                confidence_level=confidence_level,
                alpha=alpha,
                method=method,
                side=side,
                rng=rng,
                keep_labels=keep_labels,
            )
        return self._interval(
            x, n, _Options(method, confidence_level, alpha, side), rng, keep_labels
        )

    def _interval(self, x: Any, n: Any, options: _Options, rng: Any, keep_labels: bool) -> Interval:
        method, _, side = request = resolve_request(*options)
        plain = type(x) is int and type(n) is int and 0 <= x <= n and 0 < n <= method.max_n
        if plain and not method.randomized:
            limits = self._one(request, x, n)
            self._remember(options, request)
            return limits
        if is_expression(x) or is_expression(n):
            if method.randomized:
                raise ValueError(
                    f"{method.name} is randomized, and a query's batches would repeat its draws; "
                    "pass the columns themselves, with keep_labels=True"
                )
            columns = partial(self._interval, options=options, rng=None, keep_labels=True)
            return Interval(*expressions((x, n), columns))
        counts = read_counts({"x": x, "n": n}, method, keep_labels)
        x, n = counts.columns
        if counts.shape == () and x.size and not counts.dress and not method.randomized:
            return self._one(request, x.item(), n.item())
        lows, highs = self._limits(request, x, n, rng)
        if side == "upper":
            lows[:] = 0
        elif side == "lower":
            highs[:] = 1
        return Interval(counts.restore(lows, "low"), counts.restore(highs, "high"))

    def _one(self, request: Request, x: Any, n: Any) -> Interval:
        method, alpha, side = request
        if type(x) is not int:
            self._check_live(method, alpha, n, weighted=True)
        if type(x) is int and (rows := self._rows(method, alpha, n)) is not None:
            low, high = rows[x].tolist()
        else:
            low, high = solve_one(method, alpha, "two-sided", x, n)
        return Interval(0.0 if side == "upper" else low, 1.0 if side == "lower" else high)

    def _remember(self, options: _Options, request: Request) -> None:
        """Open the quick paths of `interval` to this spelling of the options."""
        method, alpha, side = request
        if not is_a_key(options.confidence_level, options.alpha) or len(self._hot) >= 1024:
            return
        table = self._store.table(method.name, alpha)
        packed, reach = table.packed if table else {}, self._store.reach(method.name, alpha)
        live = range(reach + 1, method.max_n + 1 if self._computes(method) else 0)
        if side == "two-sided":
            self._hot[options] = packed
            self._beyond[options] = live, partial(solve_one, *request)
            return

        def bound(x: int, n: int) -> tuple[float, float]:
            if rows := packed.get(n):
                low, high = unpack_pair(rows, 16 * x)
            elif n in live:
                low, high = solve_one(method, alpha, "two-sided", x, n)
            else:
                low, high = self._one(request, x, n)
            return (0.0, high) if side == "upper" else (low, 1.0)

        self._hot[options], self._beyond[options] = {}, (range(1, method.max_n + 1), bound)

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

        Examples
        --------
        >>> import binomci
        >>> binomci.procedure(4).interval(range(5)).rounded(3).low
        array([0.   , 0.012, 0.097, 0.248, 0.472])
        """
        record, alpha, _ = resolve_request(method, confidence_level, alpha)
        n = whole_number("n", n, least=1)
        check_procedure_n(record, n)
        if (rows := self._rows(record, alpha, n)) is not None:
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
        kind : {"proportion", "difference", "paired-difference"}
            For a difference n is the larger group, and for pairs their number.

        Returns
        -------
        list of Holding
            Named tuples ``(method, alpha, n_min, n_max)``, sorted, with adjoining ranges joined.
        """
        joined: list[Holding] = []
        for entry in self._stores[find_tabled_kind(kind).name].entries():
            held = Holding(entry.method, entry.alpha, entry.n_min, entry.n_max)
            last = joined[-1] if joined else None
            if (
                last
                and (last.method, last.alpha) == (held.method, held.alpha)
                and held.n_min <= last.n_max + 1
            ):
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
        kind : {"proportion", "difference", "paired-difference"}
            Call it once for each kind that is needed.

        Returns
        -------
        Tables
            This instance. Each row takes 16 bytes of memory.
        """
        kind = find_tabled_kind(kind).name
        wanted, store = self.holdings(kind), self._stores[kind]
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

    def _search_path(self, kind: str) -> list[Path]:
        return [*self._folders, shipped_folder(kind)]

    def _rows(self, method: Method, alpha: float, n: int) -> Floats | None:
        """The tabled (low, high) rows of one n, or None if they may be computed instead."""
        if (rows := self._store.rows(method.name, alpha, n)) is None:
            self._check_live(method, alpha, n)
        return rows

    def _limits(self, request: Request, x: NDArray[Any], n: NDArray[Any], rng: Any) -> Limits:
        method, alpha, side = request
        if not x.size:
            return np.empty(0), np.empty(0)
        weighted = x.dtype != np.int64
        if weighted or (found := self._store.lookup(method.name, alpha, x, n)) is None:
            self._check_live(method, alpha, n[0], weighted)
            return solve_rows(method, alpha, (x, n), side, rng=rng)
        low, high, rest = found
        if rest.size:
            self._check_live(method, alpha, n[rest[0]])
            low[rest], high[rest] = solve_rows(method, alpha, (x[rest], n[rest]), side)
        return low, high


class _EnvironmentTables(Tables):
    """The tables behind the module-level functions. BINOMCI_TABLES is read on first use."""

    def _search_path(self, kind: str) -> list[Path]:
        return [*folders_of_the_environment(), shipped_folder(kind)]

    def __reduce__(self) -> tuple[Any, ...]:
        # Every process has its own, which has no public name but is the owner of one.
        with importing():
            from pkgutil import resolve_name

        return resolve_name, ("binomci:interval.__self__",)


default_tables = _EnvironmentTables()
interval = default_tables.interval
procedure = default_tables.procedure
