"""Which tables are asked for: by options, or by a spec file."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from binomci._kinds._catalogue import LAYOUTS, find_tabled_kind
from binomci._methods._record import Method
from binomci._methods._registry import check_n, resolve_request
from binomci._methods._whole import whole_number
from binomci._words._messages import Alternative, Given, Message, Parameter, Remedy, message_of
from binomci_generator._arguments import as_list
from binomci_generator._files._byte_order import marked_encoding

# The largest n of each (method, alpha).
Extents: TypeAlias = dict[tuple[str, float], int]
Methods: TypeAlias = str | Iterable[str] | None
Alphas: TypeAlias = float | Iterable[float] | None

DEFAULT_ALPHAS = 0.10, 0.05, 0.01

_SPEC_FORM = 'write [[tables]] sections with methods = ["lco"], alphas = [0.05] and max_n = 100'


def requested(
    methods: Methods, alphas: Alphas, max_n: int | None, kind: str = "proportion"
) -> Extents:
    """The checked extents for every combination of the options."""
    layout = LAYOUTS[kind]
    max_n = layout.default_n if max_n is None else whole_number("max_n", max_n, least=1)
    extents, levels = {}, as_list(alphas) or DEFAULT_ALPHAS
    for name in as_list(methods) or [layout.default_method]:
        for level in levels:
            method, alpha, *_ = resolve_request(name, None, level, kind=kind)
            if method.randomized:
                raise ValueError(
                    Message(
                        f"{method.name} is randomized, so it has no table; ",
                        Alternative.SEEDED_INTERVAL,
                        ", or table song-chang-l",
                    )
                )
            _check_reach(method, max_n)
            extents[method.name, alpha] = max_n
    return extents


def _check_reach(method: Method, max_n: int) -> None:
    if max_n <= (most := LAYOUTS[method.kind].max_n):
        check_n(method, max_n)
        return
    live = "binomci computes larger n live"
    try:
        check_n(method, max_n)
    except ValueError as error:
        live = Message("larger n are computed live, where ", message_of(error))
    raise ValueError(
        Message(
            Given("max_n", str(max_n)),
            f" is above {most}, the limit for a table of this kind; ",
            live,
        )
    )


def widest(*several: Extents) -> Extents:
    """The extents that cover all of these."""
    return {key: max(e.get(key, 0) for e in several) for extents in several for key in extents}


def read_spec(path: Path, kind: str) -> tuple[Extents, bool, str]:
    """The extents that a TOML file lists, whether it asks for compact files, and their kind."""
    content = path.read_bytes()
    # Only a comment can need more than ASCII, so its code page does not matter.
    text = content.decode(marked_encoding(content) or "utf-8", errors="replace")
    try:
        document = tomllib.loads("\n".join(text.lstrip("\ufeff").splitlines()))
        sections, compact = document.pop("tables", None), document.pop("compact", False)
        kind = document.pop("kind", kind)
        if document:
            raise ValueError(f"it has the unknown key {next(iter(document))!r}")
        if not (sections and isinstance(sections, list)):
            raise ValueError("it has no [[tables]] section")
        if not isinstance(compact, bool):
            raise ValueError(f"compact is {compact!r}, not true or false")
        for section in sections:
            if set(section) != {"methods", "alphas", "max_n"} or [] in section.values():
                raise ValueError(f"a section is {section}")
    except (ValueError, TypeError, AttributeError) as error:
        raise ValueError(f"{path} is not a spec: {error}; {_SPEC_FORM}") from None
    try:
        kind = find_tabled_kind(kind).name
        return widest(*(requested(**section, kind=kind) for section in sections)), compact, kind
    except (ValueError, TypeError) as error:
        raise ValueError(Message(f"{path}: ", message_of(error).mapped(_in_a_spec))) from None


def _in_a_spec(part: object) -> object:
    """Return a part of an error about a spec, in which a value has a key and no option."""
    return str(part) if isinstance(part, Given | Parameter | Remedy) else part
