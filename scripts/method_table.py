"""Write docs/methods.md from the registry."""

from itertools import groupby
from pathlib import Path

import binomci

_INTRODUCTION = """\
# All methods

<!-- Written by scripts/method_table.py. -->

[Which method?](choosing.md) picks among them. The families for one proportion come first.
Alpha may be from 1e-12 to 0.5 unless stated. With two groups, the largest n is that of each.

- *strict*: coverage is at least the level at every p.
- *equal tails*: it aims at alpha / 2 on each side, so it has one-sided bounds of its own.
- *weights*: the counts need not be whole.
- *asymmetric*: high(x) is not 1 - low(n - x).
- *random*: it takes `rng`, and has no table.

Where a formula is undefined, as most on a logit or log scale are at x = 0, the method gives the
Clopper-Pearson interval.
"""
_OTHER_KINDS = {
    "difference": "For `difference` and `contrast`",
    "ratio": "For `ratio` and `contrast`",
    "odds-ratio": "For `odds_ratio` and `contrast`",
    "paired-difference": "For `paired_difference` and `paired_contrast`",
    "stratified-difference": "For `stratified_contrast` of a difference",
    "stratified-ratio": "For `stratified_contrast` of a ratio",
    "stratified-odds-ratio": "For `stratified_contrast` of an odds ratio",
    "population": "For `population_interval`",
    "anytime": "For `anytime_interval`",
    "anytime-difference": "For `anytime_difference`",
    "anytime-ratio": "For `anytime_ratio`",
    "scores": "For `interval_from_scores` and `difference_from_scores`",
}


def _row(method: binomci.Method) -> str:
    flags = {
        "strict": method.strict,
        "equal tails": method.equal_tailed,
        "weights": method.fractional,
        "asymmetric": not method.equivariant,
        "random": method.randomized,
        f"alpha {method.min_alpha:g} to {method.max_alpha:g}": method.min_alpha > 1e-12,
    }
    reach = f"{method.max_n:,}" if method.max_n < 10**6 else f"10^{len(str(method.max_n)) - 1}"
    names = ", ".join(f"`{name}`" for name in (method.name, *method.aliases))
    properties = ", ".join(flag for flag, holds in flags.items() if holds)
    return f"| {names} | {method.summary} | {properties} | {reach} | {method.citation} |\n"


def page() -> str:
    """The whole page."""
    head = "| Name, aliases | Interval | Properties | Max n | Source |\n|---|---|---|---|---|\n"
    return (
        _INTRODUCTION
        + "".join(
            f"\n## {family[0].upper()}{family[1:]}\n\n{head}{''.join(map(_row, members))}"
            for family, members in groupby(binomci.methods().values(), lambda method: method.family)
        )
        + "".join(
            f"\n## {title}\n\n{head}{''.join(map(_row, binomci.methods(kind).values()))}"
            for kind, title in _OTHER_KINDS.items()
        )
    )


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "methods.md").write_text(page(), encoding="utf-8")
