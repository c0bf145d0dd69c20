"""Write docs/methods.md from the registry."""

from collections.abc import Iterable
from pathlib import Path

import binomci
from binomci._methods import recommended

_INTRODUCTION = """\
# All methods

<!-- Written by scripts/method_table.py. -->

[Which method?](choosing.md) picks among them. Aliases follow a name, and `binomci methods`
describes each in a line. Unless its notes say otherwise, a method aims at alpha / 2 on each side,
takes alpha from 1e-12 to 0.5, and has high(x) = 1 - low(n - x). The largest n is for each group.

- *strict*: coverage is at least the level at every p.
- *weights*: the counts need not be whole.
- *random*: it takes `rng`, and has no table.

Where a formula is undefined, as most on a logit or log scale are at x = 0, the method gives the
Clopper-Pearson interval. The [sources](algorithms.md#sources) include an unsigned *appendix*.
"""
_FACTS = "Notes", "Max n", "Source"
_KINDS = {
    "difference": "A difference",
    "ratio": "A ratio",
    "odds-ratio": "An odds ratio",
    "paired-difference": "Pairs",
    "stratified-difference": "A stratified difference",
    "stratified-ratio": "A stratified ratio",
    "stratified-odds-ratio": "A stratified odds ratio",
    "population": "A finite lot",
    "anytime": "Repeated looks",
    "anytime-difference": "Repeated looks at a difference",
    "anytime-ratio": "Repeated looks at a ratio",
    "scores": "Scores",
}


def _facts(method: binomci.Method) -> tuple[str, str, str]:
    """Its notes, its largest n and its source."""
    flags = {
        "strict": method.strict,
        "unequal tails": not method.equal_tailed,
        "weights": method.fractional,
        "asymmetric": not method.equivariant,
        "random": method.randomized,
        f"alpha {method.min_alpha:g} to {method.max_alpha:g}": method.min_alpha > 1e-12,
    }
    reach = f"{method.max_n:,}" if method.max_n < 10**6 else f"10^{len(str(method.max_n)) - 1}"
    source = "Appendix" if "appendix" in method.citation else method.citation
    return ", ".join(flag for flag, holds in flags.items() if holds), reach, source


def _names(method: binomci.Method) -> str:
    return ", ".join((f"**`{method.name}`**", *(f"`{alias}`" for alias in method.aliases)))


def _table(headings: list[str], rows: Iterable[Iterable[str]]) -> str:
    first, *lines = (f"| {' | '.join(row)} |\n" for row in (headings, *rows))
    return f"\n{first}{'|---' * len(headings)}|\n{''.join(lines)}"


def _by_kind(methods: Iterable[binomci.Method]) -> str:
    """One table, which names each kind once."""
    rows, last = [], ""
    for method in methods:
        rows.append((_KINDS[method.kind] * (method.kind != last), _names(method), *_facts(method)))
        last = method.kind
    return _table(["For", "Name", *_FACTS], rows)


def page() -> str:
    """The whole page."""
    uses, others = recommended(binomci.methods().values())
    kinds = [recommended(binomci.methods(kind).values()) for kind in _KINDS]
    return "".join(
        (
            _INTRODUCTION,
            "\n## Recommended\n",
            _table(
                ["One proportion", "Use", *_FACTS],
                ((_names(method), use, *_facts(method)) for method, use in uses.items()),
            ),
            _by_kind(method for first, _ in kinds for method in first),
            "\n## Other methods\n",
            _table(["One proportion", *_FACTS], ((_names(m), *_facts(m)) for m in others)),
            _by_kind(method for _, rest in kinds for method in rest),
        )
    )


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "methods.md").write_text(page(), encoding="utf-8")
