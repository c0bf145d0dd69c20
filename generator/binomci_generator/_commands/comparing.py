"""The commands that compare two proportions."""

from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from binomci_generator._commands import options
from binomci_generator._commands.options import count, fraction, level_options
from binomci_generator._commands.results import AT_ALL_LOOKS, Printing, about_the_tails, no_interval
from binomci_generator._commands.terminal import note, working

_First = Annotated[str, Argument(metavar="X1/N1", help="Successes and trials of the first group.")]
_Second = Annotated[str, Argument(metavar="X2/N2", help="Those of the second.")]
_APPROXIMATE = (
    "approximate: with few events such a method can miss many times too often (42 times, for the "
    "99.9% score bound on a difference of 100 and 10,000 trials at a rate of 0.0005). For a "
    "guarantee, give --method exact"
)


def _method_option(kind: str) -> Any:
    return Option(metavar="NAME", help=f"A name from `binomci methods --kind {kind}`.")


def _of_two_groups(
    kind: str, default: str, summary: str, in_points: bool = False, watched: str = ""
) -> Callable[..., None]:
    """The command for a kind. `watched` names the same kind at repeated looks, if there is one."""

    def command(
        first: _First,
        second: _Second,
        method: Annotated[str, _method_option(kind)] = default,
        level: options.Level = None,
        alpha: options.Alpha = None,
        side: options.Side = "two-sided",
        decimals: options.Decimals = None,
        rounding: options.Rounding = None,
        explain: options.Explain = False,
        as_json: options.Json = False,
        percent: Annotated[
            bool, Option("--percent", hidden=not in_points, help="In points.")
        ] = False,
        anytime: Annotated[
            bool, Option("--anytime", hidden=not watched, help="Valid however often you look.")
        ] = False,
        planned: Annotated[
            str | None,
            Option(
                metavar="N[,N]",
                hidden=not watched,
                help="With --anytime: the trials planned in each group.",
            ),
        ] = None,
    ) -> None:
        if percent and not in_points:
            raise ValueError("a ratio is no percentage; leave out --percent")
        if not watched and (anytime or planned is not None):
            raise ValueError(
                f"{kind} has no interval for repeated looks; use `binomci ratio --anytime` or "
                "`binomci difference --anytime`"
            )
        options.check_planned(planned, anytime)
        if anytime and method != default:
            raise ValueError("--anytime cannot go with --method; leave one of them out")
        counts = *fraction(first), *fraction(second)
        printing = Printing(as_json, decimals, rounding, percent)
        asked = {"side": side, **level_options(level, alpha)}
        if anytime:
            plan = None if planned is None else options.one_or_two("--planned", planned)
            _watch(watched, counts, {"planned": plan, **asked}, printing, explain)
        else:
            _compare(kind, counts, {"method": method, **asked}, printing, explain)

    command.__name__, command.__doc__ = kind.replace("-", "_"), summary
    return command


difference = _of_two_groups(
    "difference",
    "auto",
    "Print the interval for p1 - p2.",
    in_points=True,
    watched="anytime-difference",
)
ratio = _of_two_groups("ratio", "auto", "Print the interval for p1 / p2.", watched="anytime-ratio")
odds_ratio = _of_two_groups("odds-ratio", "conditional", "Print the interval for the odds ratio.")


def paired_difference(
    first_only: Annotated[
        str, Argument(metavar="FIRST_ONLY", help="Pairs that only the first won.")
    ],
    second_only: Annotated[str, Argument(metavar="SECOND_ONLY", help="That only the second won.")],
    n: Annotated[str, Argument(metavar="N", help="All pairs, with those that agree.")],
    method: Annotated[str, _method_option("paired-difference")] = "auto",
    level: options.Level = None,
    alpha: options.Alpha = None,
    side: options.Side = "two-sided",
    decimals: options.Decimals = None,
    rounding: options.Rounding = None,
    explain: options.Explain = False,
    as_json: options.Json = False,
    percent: options.Percent = False,
) -> None:
    """Print the interval for p1 - p2 from N pairs."""
    counts = count(first_only), count(second_only), count(n)
    asked = {"method": method, "side": side, **level_options(level, alpha)}
    _compare(
        "paired-difference", counts, asked, Printing(as_json, decimals, rounding, percent), explain
    )


def _compare(
    kind: str, counts: tuple[Any, ...], asked: dict[str, Any], printing: Printing, explain: bool
) -> None:
    from binomci._methods import resolve_choice

    choice = resolve_choice(kind, **asked)
    method = choice.at(max(counts)).method
    record = _record(method, counts, asked)
    is_evident = (
        choice.small == choice.large if choice.by_default else method.name == asked["method"]
    )
    if not (explain or printing.as_json or is_evident):
        note(f"Method: {method.name}.")
    _show(record, method, printing, explain, about_the_tails(method, asked["side"]))


def _watch(
    kind: str, counts: tuple[Any, ...], asked: dict[str, Any], printing: Printing, explain: bool
) -> None:
    import binomci

    (method,) = binomci.methods(kind).values()
    record = _record(method, counts, asked) | {"planned": asked["planned"]}
    _show(record, method, printing, explain, AT_ALL_LOOKS)


def _record(method: Any, counts: tuple[Any, ...], asked: dict[str, Any]) -> dict[str, Any]:
    """The limits, with all that they were made from."""
    import binomci
    from binomci._kinds import KINDS
    from binomci._methods import resolve_alpha

    kind = KINDS[method.kind]
    with working("Computing"):
        low, high = getattr(binomci, kind.function)(*counts, **asked)
    alpha = resolve_alpha(asked["confidence_level"], asked["alpha"])
    record = {"kind": kind.name, "method": method.name, "alpha": alpha, "side": asked["side"]}
    return record | {
        "confidence_level": 1 - alpha,
        **kind.design.named(counts),
        "low": low,
        "high": high,
    }


def _show(
    record: dict[str, Any], method: Any, printing: Printing, explain: bool, last: str
) -> None:
    """`last` ends the explanation."""
    from binomci._kinds import KINDS
    from binomci._methods import keeps_level

    if record["low"] != record["low"]:
        words = no_interval((record[name] for name in KINDS[method.kind].design.counts), explain)
    else:
        words = _in_words(record, method, printing) + last if explain else ""
    printing.show(record, keeps_level(method), words)


def _in_words(record: dict[str, Any], method: Any, printing: Printing) -> str:
    from binomci._kinds import KINDS
    from binomci._methods import belief, keeps_level
    from binomci._words import claim, percent

    kind, level = KINDS[method.kind], percent(record["alpha"])
    none, data = kind.no_effect, kind.design.in_words.format(**record)
    texts = printing.limits(record["low"], record["high"], keeps_level(method), digits=4)
    found = claim(record["alpha"], record["side"], texts, kind.parameter)
    if record["low"] <= none <= record["high"]:
        verdict = (
            f"includes {none:g}, so the proportions may be equal; that does not show that they are"
        )
    else:
        larger = "larger" if record["low"] > none else "smaller"
        verdict = f"excludes {none:g}, which is no effect: the first proportion is {larger}"
    if method.strict:
        promise = f"at least {level}"
    elif keeps_level(method):
        promise = belief(method, level)
    else:
        promise = _APPROXIMATE
    return (
        f"{data} {found} (method: {method.name}). The interval {verdict}. "
        f"The method's coverage is {promise}."
    )
