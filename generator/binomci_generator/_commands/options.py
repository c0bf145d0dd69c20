"""The options that several subcommands share."""

import logging
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option

from binomci_generator._arguments import USE_THE_INTERVAL, Flag

_LEVEL = "such as 0.95, 95 or 95%"
# The parts of the advice for each option that can clash with a way of sampling.
_REMEDIES: dict[str, Sequence[object]] = {
    "--null": USE_THE_INTERVAL,
    "--method": ["leave out --method"],
    "--anytime": ["for scores, binomci has no interval that holds over repeated looks"],
    "--population": ["leave out --population if the sample is a small part of it"],
    "several strata": ["give each stratum by itself, with alpha divided by their number"],
}
_COSTS = {
    "--anytime": "the level holds for one look only, at a size that was fixed beforehand",
    "--scores": "give the counts of trials that either succeed or fail",
    "--population": "the interval is for a proportion of an endless population, and is longer",
}


def _without_commas(text: Any) -> Any:
    """1,000 as 1000. Any other comma stays, and is refused."""
    grouped = isinstance(text, str) and re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
    return text.replace(",", "") if grouped else text


def count(text: str) -> Any:
    """A number of successes or trials: an int if it is whole, so that the library can refuse it."""
    return whole(text) if number(text).is_integer() else number(text)


def fraction(text: str) -> tuple[Any, Any]:
    """Successes and trials, written like 3/20."""
    if len(parts := text.split("/")) != 2:
        raise BadParameter(f"{text!r} is not successes and trials; write them like 3/20")
    return count(parts[0]), count(parts[1])


def number(text: str) -> float:
    """A number. Typer's own parser does not say which text it refused."""
    try:
        return float(_without_commas(text))
    except ValueError:
        raise BadParameter(f"{text!r} is not a number; write it like 20 or 0.05") from None


def proportion(text: str) -> float:
    """A number, which may be written as a percentage."""
    if not text.strip().endswith("%"):
        return number(text)
    try:
        return float(Decimal(text.strip().removesuffix("%")).scaleb(-2))
    except ArithmeticError:
        raise BadParameter(f"{text!r} is not a percentage; write it like 95% or 0.95") from None


def whole(text: str) -> int:
    """A whole number, which may be written like 1e4."""
    if not number(text).is_integer():
        raise BadParameter(f"{text!r} is not a whole number")
    return int(Decimal(_without_commas(text)))


def one_or_two(option: str, text: str) -> int | tuple[int, int]:
    """A whole number, or two with a comma between them. Each may have commas of its own."""

    def is_number(part: str) -> bool:
        return bool(re.fullmatch(r"(?!0\d)[^,]+", _without_commas(part.strip())))

    splits = ((text[:i].strip(), text[i + 1 :].strip()) for i, c in enumerate(text) if c == ",")
    pairs = [pair for pair in splits if all(map(is_number, pair))]
    if is_number(text) and not pairs:
        return whole(text)
    if len(pairs) != 1:
        raise ValueError(
            f"{option} {text!r} is not clearly one number or two; write it like 5000 or 5000,95000"
        )
    first, second = map(whole, pairs[0])
    if is_number(text):
        logging.getLogger("binomci").warning(
            "Warning: %s %s is taken for two numbers, %s and %s. For one, write %s.",
            *(option, text, first, second, whole(text)),
        )
    return first, second


def check_planned(planned: object, anytime: bool) -> None:
    """Refuse a plan that would not be used."""
    if planned is not None and not anytime:
        raise ValueError("--planned is for an interval that is looked at repeatedly; add --anytime")


def clash(sampling: str, other: str) -> str:
    """Return the error for an option that cannot go with a way of sampling.

    Leaving out the way of sampling would end the error too, so the message says what that costs.
    """
    from binomci._words._messages import Message

    remedy = _REMEDIES.get(other, ["leave one of them out"])
    cost = f". Without {sampling}, {_COSTS[sampling]}"
    return Message(f"{sampling} cannot go with ", Flag(other), "; ", *remedy, cost)


def _rounding(text: str) -> str:
    if text not in ("outward", "nearest"):
        raise BadParameter(f"{text!r} is not outward or nearest")
    return text


def _seed(text: str) -> int:
    if (seed := whole(text)) < 0:
        raise BadParameter(f"{text!r} is negative; use 0 or more")
    return seed


Method = Annotated[str, Option(metavar="NAME", help="A name from `binomci methods`.")]
Methods = Annotated[list[str] | None, Option(metavar="NAME", help="A method; repeat for more.")]
Level = Annotated[str | None, Option(metavar="L", help=f"The level, {_LEVEL}.  [default: 95%]")]
Levels = Annotated[
    list[str] | None, Option(metavar="L", help=f"A level, {_LEVEL}; repeat for more.")
]
Alpha = Annotated[float | None, Option(parser=proportion, metavar="A", help="One minus the level.")]
Alphas = Annotated[
    list[float] | None, Option(parser=proportion, metavar="A", help="An alpha; repeat for more.")
]
Side = Annotated[str, Option(metavar="S", help="two-sided, or lower or upper for one bound.")]
Null = Annotated[
    float | None,
    Option(
        "--null",
        "--p-value",
        parser=proportion,
        metavar="VALUE",
        help=(
            "Also give the p-value for this true value: for no effect, 0 for a difference and 1 "
            "for a ratio. It is not a significance threshold. The method named exact gives a "
            "p-value and an interval with a proved guarantee. The default test is Fisher's, or for "
            "pairs the exact McNemar test. With strata it is Cochran-Mantel-Haenszel's, or for an "
            "odds ratio the exact conditional test. For two sides, these double the smaller tail."
        ),
    ),
]
Seed = Annotated[int | None, Option(parser=_seed, metavar="S", help="Seeds a randomized method.")]
MaxN = Annotated[
    int | None, Option(parser=whole, metavar="N", help="The largest number of trials.")
]
Jobs = Annotated[
    int | None, Option(parser=whole, metavar="J", help="Processes.  [default: one for each core]")
]
Decimals = Annotated[int | None, Option(parser=whole, metavar="D", help="Round to so many places.")]
Rounding = Annotated[
    str | None,
    Option(parser=_rounding, metavar="R", help="outward (default for strict methods) or nearest."),
]
Percent = Annotated[bool, Option("--percent", help="Write results as percentages.")]
Explain = Annotated[bool, Option("--explain", help="Say it in words.")]
Json = Annotated[bool, Option("--json", help="Print JSON, with every digit.")]
Kind = Annotated[
    str | None,
    Option(metavar="K", help="proportion, difference, ratio, odds-ratio or paired-difference."),
]
Folder = Annotated[Path | None, Option(metavar="DIR", help="A folder made by `binomci generate`.")]


def _confidence_level(text: str) -> float:
    try:
        value = Decimal(text.strip().removesuffix("%"))
        return float(value / 100 if text.strip().endswith("%") or 50 <= value < 100 else value)
    except ArithmeticError:
        raise ValueError(f"--level {text!r} is not a level, {_LEVEL}") from None


def level_options(level: str | None, alpha: float | None) -> dict[str, Any]:
    """The keyword arguments for --level and --alpha."""
    return {"confidence_level": None if level is None else _confidence_level(level), "alpha": alpha}


def all_alphas(levels: list[str] | None, alphas: list[float] | None) -> list[float]:
    """The values of alpha from repeated --level and --alpha options."""
    from binomci._methods._levels import resolve_alpha

    return [*(resolve_alpha(_confidence_level(text)) for text in levels or ()), *(alphas or ())]
