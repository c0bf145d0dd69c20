"""Which tables to publish, with the options that are left out filled in."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from binomci._kinds._catalogue import KINDS, LAYOUTS, find_tabled_kind
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import find_method, resolve_request
from binomci._methods._whole import whole_number
from binomci._storage._manifest import MANIFEST, Entry, read_manifest, shipped_folders
from binomci._storage._urls import path_to_read
from binomci._words._messages import Given, Message, Parameter, message_of
from binomci_generator._arguments import as_list
from binomci_generator._generate._request import DEFAULT_ALPHAS, Alphas, Extents, Methods, requested
from binomci_generator._publish._limits import Block, LimitSource
from binomci_generator._publish._sizes import Numbers, Sizes, single_sizes


class Choices(NamedTuple):
    """The options of `export` and `publish` that choose the tables, as the caller gave them."""

    tables: str | os.PathLike[str] | None = None
    kind: str | None = None
    methods: Methods = None
    alphas: Alphas = None
    side: str = "two-sided"
    min_n: int = 1
    max_n: int | None = None
    n: Numbers = None
    n2: Numbers = None


class Selection:
    """The tables that some options choose.

    The methods, alphas and sizes that are left out are those of the user's folder, or else the
    defaults of `generate`. A site differs in two ways. With no folder, the shipped tables take its
    place. And unless a method is named, the options can only narrow what the folder holds.

    Attributes
    ----------
    tables : dict
        The sizes of each method and alpha. For one side, these are the method that gives the bound
        and the bound's own alpha.
    choices : Choices
        The options, with canonical names and with lists in place of other iterables.
    folder : Path or None
        The folder whose tables are the defaults.
    entries : list of Entry
        The files of that folder.
    """

    def __init__(self, choices: Choices, for_site: bool = False) -> None:
        kind = choices.kind and find_tabled_kind(choices.kind).name
        if choices.tables is not None:
            self.folder: Path | None = _folder_of_tables(choices.tables)
        else:
            shipped = shipped_folders(kind or "proportion") if for_site else []
            self.folder = shipped[0] if shipped else None
        entries = read_manifest(self.folder) if self.folder else []
        self.entries: list[Entry] = sorted(entries, key=lambda entry: entry.n_max)
        if entries and (kind := kind or entries[0].kind) != entries[0].kind:
            raise ValueError(
                f"{self.folder} holds tables of kind {entries[0].kind}, not {kind}; leave out "
                "one of the two"
            )
        kind = kind or "proportion"
        self.kind, self.side = KINDS[kind], choices.side
        self.limits = LimitSource(kind, self.side, self.folder)
        methods = [find_method(name, kind).name for name in as_list(choices.methods)]
        alphas = [resolve_alpha(alpha=alpha) for alpha in as_list(choices.alphas)]
        self.choices = choices._replace(methods=methods, alphas=alphas)
        only_held = for_site and bool(self.folder) and not methods
        if single := single_sizes(kind, choices.n, choices.n2):
            _refuse_a_range(choices)
            try:
                extents = self._extents(methods, alphas, single.largest, only_held)
            except ValueError as error:
                raise ValueError(_about_single_sizes(message_of(error), single)) from None
            self.tables = dict.fromkeys(extents, single)
            self.choices = self.choices._replace(**single.as_arguments())
        else:
            extents = self._extents(methods, alphas, choices.max_n, only_held)
            min_n = _checked_min_n(choices.min_n, min(extents.values()))
            self.tables = {key: Sizes(kind, range(min_n, n + 1)) for key, n in extents.items()}
            max_n = choices.max_n and whole_number("max_n", choices.max_n, least=1)
            self.choices = self.choices._replace(min_n=min_n, max_n=max_n)

    @property
    def row_count(self) -> int:
        """The number of intervals in all the tables."""
        return sum(sizes.row_count for sizes in self.tables.values())

    def blocks(self, method: str, alpha: float) -> Iterator[Block]:
        """Yield the rows of one of the tables."""
        return self.limits.blocks(method, alpha, self.tables[method, alpha])

    def procedures(self, method: str, alpha: float) -> Iterator[Block]:
        """Yield the rows of one of the tables, with a block for each n or each pair (n1, n2)."""
        for sizes in self.tables[method, alpha].procedures():
            yield self.limits.procedure(method, alpha, sizes)

    def _extents(
        self, methods: list[str], alphas: list[float], max_n: int | None, only_held: bool
    ) -> Extents:
        kind, extents = self.kind.name, Extents()
        held = {(entry.method, entry.alpha): entry.n_max for entry in self.entries}
        for name in methods or sorted({key[0] for key in held}) or [LAYOUTS[kind].default_method]:
            name = find_method(name, kind).name
            levels = sorted({alpha for method, alpha in held if method == name}, reverse=True)
            for key in requested(name, alphas or levels or DEFAULT_ALPHAS, 1, kind):
                if only_held and key not in held:
                    continue
                record, both_tails, *_ = resolve_request(name, None, key[1], self.side, kind)
                if max_n is None:
                    table = record.name, both_tails
                    last = held.get(table) or held.get(key) or self.limits.stored_up_to(*table)
                else:
                    last = min(max_n, held[key]) if only_held else max_n
                extents |= requested(record.name, key[1], last, kind)
        if not extents:
            raise ValueError(
                Message(
                    f"{self.folder} holds no table at ",
                    Given("alpha", str(alphas)),
                    "; name a method to compute",
                )
            )
        return extents


def _folder_of_tables(folder: str | os.PathLike[str]) -> Path:
    if not (path_to_read(folder) / MANIFEST).is_file():
        raise FileNotFoundError(
            f"{folder} has no {MANIFEST}; give the --out of a finished `binomci generate`"
        )
    return Path(folder)


def _checked_min_n(min_n: int, max_n: int) -> int:
    if (min_n := whole_number("min_n", min_n, least=1)) > max_n:
        raise ValueError(
            Message(
                Given("min_n", str(min_n)),
                " is above ",
                Given("max_n", str(max_n)),
                "; give a larger ",
                Parameter("max_n"),
            )
        )
    return min_n


def _refuse_a_range(choices: Choices) -> None:
    for name, default in (("min_n", 1), ("max_n", None)):
        if (value := getattr(choices, name)) != default:
            raise ValueError(
                Message(
                    Parameter("n"),
                    " selects single sizes, and ",
                    Given(name, str(value)),
                    " selects a range of sizes; leave out one of the two",
                )
            )


def _about_single_sizes(message: Message, sizes: Sizes) -> Message:
    """Return an error about the largest size with the name of the option that gave that size."""
    name = "n" if sizes.largest in sizes.n else "n2"
    return message.mapped(
        lambda part: (
            Given(name, part.text)
            if isinstance(part, Given) and part.name in ("n", "max_n")
            else part
        )
    )
