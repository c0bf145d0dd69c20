"""The path of every kind that has tables: a table first, and else a solver."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np

from binomci._arrays._types import Columns, Floats, Limits
from binomci._errors._classes import OutOfRangeError
from binomci._kinds._catalogue import LAYOUTS, PROPORTION
from binomci._kinds._record import Kind
from binomci._methods._levels import is_a_key
from binomci._methods._record import Method
from binomci._methods._registry import Choice, Options, Request
from binomci._routing._live import solve_one, solve_rows
from binomci._routing._warnings import check_row
from binomci._storage._loaded import unpack_pair
from binomci._storage._store import Store
from binomci._words._messages import Message, Remedy, joined

Live: TypeAlias = bool | Literal["quick"]
_OneRow: TypeAlias = Callable[..., tuple[float, float]]
# A shortcut spares plain integers the checks. It is a plain tuple, which Python unpacks fastest:
#   the loaded rows of each n, and what reads the interval at one of their bytes;
#   the n that no table answers, and what solves a row of those;
#   the choice of methods.
_Shortcut: TypeAlias = tuple[dict[int, memoryview], _OneRow, range, _OneRow, Choice]

_MAX_SPELLINGS = 1024


class Lookup:
    """The intervals of one kind, for valid counts."""

    def __init__(self, kind: Kind, search_path: Callable[[], list[Path]], live: Live) -> None:
        self.kind, self._layout, self._live = kind, LAYOUTS[kind.name], live
        self.store = Store(search_path, bool(live) and live != "quick", kind.name)
        # Both have an entry for each spelling of the options that has been seen. `loaded` holds
        # only what a table hit needs: the first two parts of the shortcut, and the table's last n.
        self.loaded: dict[tuple[Any, ...], tuple[dict[int, memoryview], _OneRow, int]] = {}
        self.shortcuts: dict[tuple[Any, ...], _Shortcut] = {}

    def one(self, choice: Choice, *counts: Any) -> tuple[float, float]:
        """The limits of one row."""
        n = max(counts)
        request = choice.at(n)
        method, alpha, side, _ = request
        if (rows := self.procedures(method, alpha, n)) is None:
            limits = solve_one(request, *counts)
        else:
            row, _ = self._layout.place(*counts)
            stored = rows[row]
            if self._layout.swapped and self._layout.swapped(*counts):
                stored = self.kind.reflect(stored[::-1])
            limits = self.kind.one_side(side, *stored.tolist())
        if choice.is_approximate_default(request):
            check_row(method, counts, *limits)
        return limits

    def procedures(self, method: Method, alpha: float, n: Any) -> Floats | None:
        """The tabled (low, high) rows of one n, or None if they may be computed instead."""
        weighted = type(n) is not int
        rows = None if weighted else self.store.rows(method.name, alpha, n)
        if rows is None:
            self._check_live(method, alpha, n, weighted)
        return rows

    def rows(self, request: Request, counts: Columns, **solving: Any) -> Limits:
        """The limits of flat arrays. The keywords are those of `solve_rows`."""
        method, alpha, side, _ = request
        if not counts[0].size:
            return np.empty(0), np.empty(0)
        weighted, found = counts[0].dtype != np.int64, None
        if not weighted and (reach := self.store.reach(method.name, alpha)):
            found = self.store.lookup(method.name, alpha, *self._layout.places(counts, reach))
        if found is None:
            self._check_live(method, alpha, counts, weighted)
            return solve_rows(request, counts, **solving)
        low, high, rest = found
        if self._layout.swapped:
            rows = np.flatnonzero(self._layout.swapped(*counts))
            low[rows], high[rows] = self.kind.reflect(high[rows]), self.kind.reflect(low[rows])
        self.kind.keep_one_side(side, low, high)
        if rest.size:
            others = [column[rest] for column in counts]
            self._check_live(method, alpha, others)
            low[rest], high[rest] = solve_rows(request, others, **solving)
        return low, high

    def remember(self, options: Options, choice: Choice) -> None:
        """Open the shortcuts of `Tables` to this spelling of the options."""
        small, large, most, _ = choice
        is_full = len(self.shortcuts) >= _MAX_SPELLINGS
        if is_full or not is_a_key(options.confidence_level, options.alpha):
            return
        table = self.store.table(small.method.name, small.alpha)
        read = unpack_pair if small.side == "two-sided" else self._reading_one_side(small.side)
        reach = self.store.reach(large.method.name, large.alpha)
        first = (reach if small is large else max(reach, most)) + 1
        last = large.method.max_n if self._computes(large.method) else 0
        if choice.is_approximate_default(large):
            solve = partial(_solved_and_checked, large)
        else:
            solve = partial(solve_one, large)
        packed = table.packed if table else {}
        self.loaded[options] = packed, read, reach
        self.shortcuts[options] = packed, read, range(first, last + 1), solve, choice

    def _reading_one_side(self, side: str) -> _OneRow:
        least, greatest = self.kind.least, self.kind.greatest
        if side == "upper":
            return lambda rows, start: (least, unpack_pair(rows, start)[1])
        return lambda rows, start: (unpack_pair(rows, start)[0], greatest)

    def _computes(self, method: Method) -> bool:
        return not method._slow if self._live == "quick" else bool(self._live)

    def _check_live(
        self, method: Method, alpha: float, counts: Any, weighted: bool = False
    ) -> None:
        """Refuse a request that no table answers, if it may not be computed.

        `counts` is one size, or columns of counts. The advised table reaches the largest of them.
        """
        if self._computes(method):
            return
        n, remedies = np.max(counts), list[str]()
        if self._live == "quick":
            quicker = Remedy("method", self.kind.guaranteed_method)
            remedies.append(Message('it is too slow for live="quick", so use ', quicker))
        if not weighted and n <= self._layout.max_n and alpha <= method.max_alpha:
            command = f"binomci generate --out FOLDER --method {method.name} --alpha {alpha}"
            command += f" --max-n {n}"
            if self.kind is not PROPORTION:
                command += f" --kind {self.kind.name}"
            rows = self._layout.row_count(1, int(n))
            remedies.append(f"make one with `{command}` ({rows:,} rows) and give Tables its folder")
        remedies.append("or pass live=True" if remedies else "pass live=True")
        asked = "weighted counts" if weighted else f"n={n}"
        fault = f"no table holds {method.name} at two-sided alpha={alpha:g} for {asked}; "
        raise OutOfRangeError(Message(fault, joined(", ", remedies)))


def _solved_and_checked(default: Request, *counts: int) -> tuple[float, float]:
    limits = solve_one(default, *counts)
    check_row(default.method, counts, *limits)
    return limits
