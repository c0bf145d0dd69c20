"""The methods that most users need, and how a list of methods prints."""

from collections.abc import Iterable

from binomci._concurrency._locks import importing
from binomci._kinds._catalogue import KINDS
from binomci._methods._record import Method

_EACH_SIDE = "The first choice: a guarantee on each side, with a p-value and plans"
_FISHER = "To agree with Fisher's test; the default with a p-value"
_DEFAULT = "The default"

# What each is for, by kind. All methods of a kind that is not here are recommended.
_RECOMMENDED = {
    "proportion": {
        "lco": "The default: the shortest with a guarantee",
        "blaker": "A guarantee, nested across levels and matching a test",
        "clopper-pearson": "A guarantee on each side",
        "lco-adjusted": "The level on average, with short intervals",
        "mid-p": "Balanced tails on average",
        "jeffreys": "Nearly the same, and Bayesian",
        "wilson": "A formula to check by hand",
    },
    "difference": {
        "exact": _EACH_SIDE,
        "short-exact": "The default up to 50 in each group",
        "miettinen-nurminen": "The default for larger groups",
        "melded": _FISHER,
    },
    "ratio": {"exact": _EACH_SIDE, "miettinen-nurminen": _DEFAULT, "melded": _FISHER},
    "odds-ratio": {"conditional": _DEFAULT},
    "paired-difference": {
        "exact": _EACH_SIDE,
        "short-exact": "The default up to 100 pairs",
        "tango": "The default for more pairs",
        "melded": "To agree with the exact McNemar test; the default with a p-value",
    },
    **{
        name: {kind.default_with_p_value: _DEFAULT}
        for name, kind in KINDS.items()
        if kind.design.stratified
    },
}


def recommended(methods: Iterable[Method]) -> tuple[dict[Method, str], list[Method]]:
    """Of the methods of one kind, those to look at first with what each is for, and the rest."""
    rest = {method.name: method for method in methods}
    kind = next(iter(rest.values())).kind
    uses = _RECOMMENDED.get(kind) or {name: method.summary for name, method in rest.items()}
    first = {rest.pop(name): use for name, use in uses.items()}
    return first, list(rest.values())


class Listing(dict[str, Method]):
    """Methods by name. They print as the recommended ones, and then the others by family."""

    def __repr__(self) -> str:
        def marked(method: Method) -> str:
            return method.name + "*" * method.strict

        first, rest = recommended(self.values())
        families: dict[str, list[str]] = {}
        for method in rest:
            families.setdefault(method.family, []).append(marked(method))
        lines = ["Recommended (* guarantees its level)"]
        lines += _rows({marked(method): use for method, use in first.items()})
        if rest:
            lines.append("Other methods")
            lines += _rows({family: ", ".join(names) for family, names in families.items()})
        return "\n".join(lines)


def _rows(texts: dict[str, str]) -> list[str]:
    with importing():
        from textwrap import fill

    width = max(map(len, texts)) + 4
    return [
        fill(
            text,
            88,
            initial_indent=f"  {heading}".ljust(width),
            subsequent_indent=" " * width,
            break_on_hyphens=False,
        )
        for heading, text in texts.items()
    ]
