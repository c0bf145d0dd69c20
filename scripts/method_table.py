"""Write docs/methods.md from the registry."""

from pathlib import Path

import binomci
from binomci._methods._listing import recommended

_INTRODUCTION = """\
# All methods

<!-- Written by scripts/method_table.py. -->

[Which method?](choosing.md) picks among them. Aliases follow a name. Unless its notes say
otherwise, a method aims at alpha / 2 on each side, takes alpha from 1e-12 to 0.5, and has
high(x) = 1 - low(n - x). With two groups, the largest n is that of each.

- *strict*: coverage is at least the level at every p.
- *weights*: the counts need not be whole.
- *random*: it takes `rng`, and has no table.

Where a formula is undefined, as most on a logit or log scale are at x = 0, the method gives the
Clopper-Pearson interval. The [sources](papers.md#sources) include an unsigned *appendix*.
"""
_KINDS = {
    "proportion": "One proportion",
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


def _row(method: binomci.Method, words: str) -> str:
    flags = {
        "strict": method.strict,
        "unequal tails": not method.equal_tailed,
        "weights": method.fractional,
        "asymmetric": not method.equivariant,
        "random": method.randomized,
        f"alpha {method.min_alpha:g} to {method.max_alpha:g}": method.min_alpha > 1e-12,
    }
    names = ", ".join(f"`{name}`" for name in (method.name, *method.aliases))
    notes = ", ".join(flag for flag, holds in flags.items() if holds)
    reach = f"{method.max_n:,}" if method.max_n < 10**6 else f"10^{len(str(method.max_n)) - 1}"
    source = "Appendix" if "appendix" in method.citation else method.citation
    return f"| {names} | {words} | {notes} | {reach} | {source} |\n"


def _section(title: str, heading: str, kinds: dict[str, dict[binomci.Method, str]]) -> str:
    """One table, in which a row of its own names each kind."""
    text = f"\n## {title}\n\n| Name | {heading} | Notes | Max n | Source |\n|---|---|---|---|---|\n"
    for kind, methods in kinds.items():
        if methods:
            text += f"| **{kind}** |\n{''.join(map(_row, methods, methods.values()))}"
    return text


def page() -> str:
    """The whole page."""
    first, rest = {}, {}
    for kind, title in _KINDS.items():
        first[title], others = recommended(binomci.methods(kind).values())
        rest[title] = {method: method.summary for method in others}
    sections = _section("Recommended", "Use", first), _section("Other methods", "Interval", rest)
    return "".join((_INTRODUCTION, *sections))


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "methods.md").write_text(page(), encoding="utf-8")
