"""Streaming a selection of intervals: from tables where they reach, else from the solvers."""

import os
from collections.abc import Iterator
from pathlib import Path

from binomci._kinds._catalogue import KINDS, LAYOUTS, find_tabled_kind
from binomci._methods._registry import cost_per_row, find_method, resolve_request
from binomci._routing._live import solve_procedures
from binomci._storage._folders import Folders
from binomci._storage._manifest import MANIFEST, read_manifest, shipped_folder, shipped_folders
from binomci._storage._urls import path_to_read
from binomci._words._messages import Given, Message
from binomci_generator._arguments import as_list
from binomci_generator._generate._plan import ranges
from binomci_generator._generate._request import DEFAULT_ALPHAS, Alphas, Extents, Methods, requested
from binomci_generator._publish._rows import Block


class Selection:
    """Some tables, with what is left unsaid filled in from a folder, or else by the defaults.

    With `only_held`, the options can only narrow what the folder holds. With one `side`, `extents`
    has the method that gives each bound, and the bound's own alpha.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str] | None,
        methods: Methods,
        alphas: Alphas,
        max_n: int | None,
        only_held: bool = False,
        kind: str | None = None,
        side: str = "two-sided",
    ) -> None:
        held: Extents = {}
        kind = kind and find_tabled_kind(kind).name
        if folder is not None:
            if folder != shipped_folder() and not (path_to_read(folder) / MANIFEST).is_file():
                raise FileNotFoundError(
                    f"{folder} has no {MANIFEST}; give the --out of a finished `binomci generate`"
                )
            entries = sorted(read_manifest(Path(folder)), key=lambda entry: entry.n_max)
            held = {(entry.method, entry.alpha): entry.n_max for entry in entries}
            if entries and (kind := kind or entries[0].kind) != entries[0].kind:
                raise ValueError(
                    f"{folder} holds tables of kind {entries[0].kind}, not {kind}; leave out "
                    "one of the two"
                )
        kind = kind or "proportion"
        self.kind, self.layout, self._side = KINDS[kind], LAYOUTS[kind], side
        self._folders = Folders(
            [*map(Path, filter(None, [folder])), *shipped_folders(kind)], True, kind
        )
        self.extents: Extents = {}
        alphas = as_list(alphas)
        default = sorted({key[0] for key in held}) or [self.layout.default_method]
        for name in as_list(methods) or default:
            name = find_method(name, kind).name
            levels = sorted({alpha for method, alpha in held if method == name}, reverse=True)
            for key in requested(name, alphas or levels or DEFAULT_ALPHAS, 1, kind):
                if only_held and key not in held:
                    continue
                record, both_tails, *_ = resolve_request(name, None, key[1], side, kind)
                if max_n is None:
                    table = record.name, both_tails
                    last = held.get(table) or held.get(key) or self._folders.n_max.get(table)
                else:
                    last = min(max_n, held[key]) if only_held else max_n
                self.extents |= requested(record.name, key[1], last, kind)
        if not self.extents:
            raise ValueError(
                Message(
                    f"{folder} holds no table at ",
                    Given("alpha", str(alphas)),
                    "; name a method to compute",
                )
            )

    def blocks(self, method: str, alpha: float, min_n: int = 1) -> Iterator[Block]:
        """One table in order of n, a file's worth at a time. A bound comes with both limits."""
        kind, row_count = self.kind.name, self.layout.row_count
        record, both_tails, *_ = resolve_request(method, None, alpha, self._side, kind)
        n, max_n = min_n, self.extents[method, alpha]
        while n <= max_n:
            if (source := self._folders.find(method, both_tails, n)) is None:
                _, last = next(ranges(cost_per_row(method, kind), n, max_n, kind=kind))
                yield Block(method, alpha, n, last, *solve_procedures(record, both_tails, n, last))
            elif (limits := self._folders.read(source)) is not None:
                first, last = source.entry.n_min, min(source.entry.n_max, max_n)
                low, high = limits[row_count(first, n - 1) : row_count(first, last)].T
                yield Block(method, alpha, n, last, low, high)
            else:
                continue
            n = last + 1
