"""The options that several subcommands share."""

import logging
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option
from typer.core import TyperCommand

_LEVEL = "such as 0.95 or 95%"


class Command(TyperCommand):
    """A command that does not drop a repeated option in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Warn of each option that takes one value and was given several."""
        given = [word.partition("=")[0] for word in args]
        names = {name for parameter in self.params for name in parameter.opts}
        for parameter in self.params:
            single = not (parameter.multiple or getattr(parameter, "is_flag", False))
            if single and (name := parameter.opts[0]).startswith("--") and given.count(name) > 1:
                chain = (
                    f" For both, chain two runs: binomci annotate ... {name} A --prefix a_ | "
                    f"binomci annotate ... {name} B --prefix b_"
                )
                logging.getLogger("binomci").warning(
                    "Warning: %s is given more than once, and the last one counts.%s",
                    name,
                    chain if "--successes" in names else "",
                )
        return super().parse_args(ctx, args)


def number(text: str) -> float:
    """A number. Typer's own parser does not say which text it refused."""
    try:
        return float(text)
    except ValueError:
        raise BadParameter(f"{text!r} is not a number; write it like 20 or 0.05") from None


def whole(text: str) -> int:
    """A whole number, which may be written like 1e4."""
    if not number(text).is_integer():
        raise BadParameter(f"{text!r} is not a whole number")
    return int(Decimal(text))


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
Alpha = Annotated[float | None, Option(parser=number, metavar="A", help="One minus the level.")]
Alphas = Annotated[
    list[float] | None, Option(parser=number, metavar="A", help="An alpha; repeat for more.")
]
Side = Annotated[str, Option(metavar="S", help="two-sided, lower for [L, 1], or upper for [0, U].")]
Seed = Annotated[int | None, Option(parser=_seed, metavar="S", help="Seeds a randomized method.")]
MaxN = Annotated[
    int | None, Option(parser=whole, metavar="N", help="The largest number of trials.")
]
Jobs = Annotated[
    int | None, Option(parser=whole, metavar="J", help="Processes.  [default: one for each core]")
]
Decimals = Annotated[int | None, Option(parser=whole, metavar="D", help="Round to so many places.")]
Json = Annotated[bool, Option("--json", help="Print JSON, with every digit.")]
Folder = Annotated[Path | None, Option(metavar="DIR", help="A folder made by `binomci generate`.")]


def _confidence_level(text: str) -> float:
    try:
        value = Decimal(text.strip().removesuffix("%"))
        return float(value / 100 if text.strip().endswith("%") else value)
    except ArithmeticError:
        raise ValueError(f"--level {text!r} is not a level, {_LEVEL}") from None


def level_options(level: str | None, alpha: float | None) -> dict[str, Any]:
    """The keyword arguments for --level and --alpha."""
    return {"confidence_level": None if level is None else _confidence_level(level), "alpha": alpha}


def all_alphas(levels: list[str] | None, alphas: list[float] | None) -> list[float]:
    """The values of alpha from repeated --level and --alpha options."""
    from binomci._methods import resolve_alpha

    return [*(resolve_alpha(_confidence_level(text)) for text in levels or ()), *(alphas or ())]
