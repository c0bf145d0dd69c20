"""The command line that makes a published file or site again.

It names no path of the machine that ran it. The output gets a fixed name, and a user's folder of
tables is replaced by the `generate` commands that make that folder. The folder cannot simply be
left out, because its limits can differ from the shipped ones in their last bit.
"""

import shlex
from collections.abc import Iterator
from itertools import groupby, product
from typing import Any

from binomci._methods._registry import resolve_request
from binomci._storage._paths import Piece
from binomci_generator._generate._request import Extents
from binomci_generator._publish._selection import Selection

_FOLDER = "tables"


def command_line(command: str, out: str, selection: Selection, **options: Any) -> str:
    """Return a line for the shell that runs `export` or `publish` for the same tables.

    `options` are the command's other arguments, by their names in Python.
    """
    kind, choices, tables = selection.kind.name, selection.choices, selection.tables
    methods, alphas = (list(dict.fromkeys(column)) for column in zip(*tables, strict=True))
    held = {(e.method, e.alpha): e.n_max for e in selection.entries if choices.tables is not None}
    sizes, *other_sizes = set(tables.values())
    if list(tables) == list(product(methods, alphas)) and not other_sizes:
        # Naming everything makes the command independent of defaults and of other tables.
        chosen = {"method": methods, "alpha": alphas, **sizes.as_arguments()}
        used = (resolve_request(m, None, alpha, choices.side, kind) for m, alpha in tables)
        keys = ((request.method.name, request.alpha) for request in used)
        held = {key: min(held[key], sizes.largest) for key in keys if key in held}
    else:
        chosen = {"method": choices.methods, "alpha": choices.alphas}
        chosen |= {name: getattr(choices, name) for name in ("min_n", "max_n", "n", "n2")}
    place = {"out": out, "tables": _FOLDER if held else None, "kind": kind}
    last = _line(command, {**place, **chosen, "side": choices.side, **options})
    pieces = filter(None, (Piece.at(entry.path) for entry in selection.entries))
    compact = any(piece.compact for piece in pieces)
    return " && ".join([*_generating(held, kind, compact), last])


def _generating(held: Extents, kind: str, compact: bool) -> Iterator[str]:
    """Yield the commands that make a folder with these tables."""
    for (method, max_n), keys in groupby(sorted(held), lambda key: (key[0], held[key])):
        table = {"method": method, "alpha": [alpha for _, alpha in keys], "max_n": max_n}
        yield _line("generate", {"out": _FOLDER, "kind": kind, **table, "compact": compact})


def _line(command: str, options: dict[str, Any]) -> str:
    """Return one command. A list repeats its option, and a default is left out."""
    defaults, words = {"kind": "proportion", "side": "two-sided", "min_n": 1}, ["binomci", command]
    for name, given in options.items():
        option = f"--{name.replace('_', '-')}"
        if given is True:
            words.append(option)
        elif given and given != defaults.get(name):
            for value in given if isinstance(given, list) else [given]:
                words += [option, str(value)]
    return shlex.join(words)
