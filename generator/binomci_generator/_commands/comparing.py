"""The commands that compare two proportions."""

import math
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

from binomci_generator._commands import options
from binomci_generator._commands.options import count, fraction, level_options
from binomci_generator._commands.results import AT_ALL_LOOKS, Printing, about_the_tails, no_interval
from binomci_generator._commands.sentences import (
    comparison_in_words,
    note_the_default_with_a_p_value,
    note_the_null_value,
)
from binomci_generator._commands.terminal import note, working

_First = Annotated[str, Argument(metavar="X1/N1", help="Successes and trials of the first group.")]
_Second = Annotated[str, Argument(metavar="X2/N2", help="Those of the second.")]
_More = Annotated[
    list[str] | None,
    Argument(metavar="X1/N1 X2/N2", help="Further strata, each with both groups."),
]


def _method_option(kind: str, default: str) -> Any:
    words = f"A name from `binomci methods --kind {kind}`.  [default for one interval: {default}]"
    return Option(metavar="NAME", help=words)


def _of_two_groups(
    kind: str, default: str, summary: str, in_points: bool = False, watched: str = ""
) -> Callable[..., None]:
    """The command for a kind. `watched` names the same kind at repeated looks, if there is one."""

    def command(
        first: _First,
        second: _Second,
        more: _More = None,
        method: Annotated[str | None, _method_option(kind, default)] = None,
        null: options.Null = None,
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
        if anytime and (method not in (None, default) or null is not None or more):
            other = "several strata" if more else "--method" if null is None else "--null"
            raise ValueError(options.clash("--anytime", other))
        counts = *fraction(first), *fraction(second)
        printing = Printing(as_json, decimals, rounding, percent)
        asked = {"side": side, **level_options(level, alpha)}
        if anytime:
            plan = None if planned is None else options.one_or_two("--planned", planned)
            _watch(watched, counts, {"planned": plan, **asked}, printing, explain)
            return
        asked["method"] = method
        if more:
            strata = _strata([first, second, *more])
            _test(f"stratified-{kind}", strata, asked, null, printing, explain)
        elif null is not None:
            _test(kind, counts, asked, null, printing, explain)
        else:
            asked["method"] = default if method is None else method
            _compare(kind, counts, asked, printing, explain)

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
    method: Annotated[str | None, _method_option("paired-difference", "auto")] = None,
    null: options.Null = None,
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
    printing = Printing(as_json, decimals, rounding, percent)
    asked = {"method": method, "side": side, **level_options(level, alpha)}
    if null is not None:
        _test("paired-difference", counts, asked, null, printing, explain)
    else:
        asked["method"] = "auto" if method is None else method
        _compare("paired-difference", counts, asked, printing, explain)


def _strata(texts: list[str]) -> tuple[list[Any], ...]:
    """x1, n1, x2 and n2, each for all strata."""
    groups = [fraction(text) for text in texts]
    if len(groups) % 2:
        raise ValueError(
            f"{texts[-1]!r} has no second group; give each stratum as X1/N1 X2/N2, with 0/0 for a "
            "group that is empty"
        )
    strata = ((*first, *second) for first, second in zip(groups[::2], groups[1::2], strict=True))
    return tuple(map(list, zip(*strata, strict=True)))


def _compare(
    kind: str, counts: tuple[Any, ...], asked: dict[str, Any], printing: Printing, explain: bool
) -> None:
    from binomci._methods._registry import resolve_choice

    choice = resolve_choice(kind, **asked)
    method = choice.at(max(counts)).method
    record = _interval_alone(method, counts, asked)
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
    record = _interval_alone(method, counts, asked) | {"planned": asked["planned"]}
    _show(record, method, printing, explain, AT_ALL_LOOKS)


def _test(
    kind: str,
    counts: tuple[Any, ...],
    asked: dict[str, Any],
    null: float | None,
    printing: Printing,
    explain: bool,
) -> None:
    """A contrast. Strata are one too if no p-value is wanted."""
    import binomci
    from binomci._kinds._catalogue import KINDS
    from binomci_generator._contrasts import contrast_of

    with working("Computing"):
        found = contrast_of(KINDS[kind], counts, null=null, **asked)
    strata = f", over {len(counts[0])} strata" if KINDS[kind].design.stratified else ""
    method = binomci.methods(kind)[found.method]
    record = _record(method, counts, asked, found.estimate, found.interval)
    if null is not None:
        record |= {"null": found.null, "p_value": found.p_value}
    if (usual := _usual_method(kind, counts, asked)) and usual != method.name:
        note_the_default_with_a_p_value(KINDS[kind], usual=usual, size=max(counts))
    elif not (explain or printing.as_json or method.name == asked["method"]):
        note(f"Method: {method.name}{strata}.")
    note_the_null_value(kind, null)
    _show(record, method, printing, explain, about_the_tails(method, asked["side"]))


def _usual_method(kind: str, counts: tuple[Any, ...], asked: dict[str, Any]) -> str | None:
    """Return the default for the interval alone, if no method was named and the sizes choose it."""
    from binomci._kinds._catalogue import KINDS
    from binomci._methods._registry import resolve_choice

    if asked["method"] is not None or not KINDS[kind].auto:
        return None
    return resolve_choice(kind, **asked | {"method": "auto"}).at(max(counts)).method.name


def _interval_alone(method: Any, counts: tuple[Any, ...], asked: dict[str, Any]) -> dict[str, Any]:
    import binomci
    from binomci._kinds._catalogue import KINDS

    kind = KINDS[method.kind]
    with working("Computing"):
        limits = getattr(binomci, kind.function)(*counts, **asked)
    estimate = math.nan if math.isnan(limits.low) else kind.estimate(*map(round, counts))
    return _record(method, counts, asked, estimate, limits)


def _record(
    method: Any, counts: tuple[Any, ...], asked: dict[str, Any], estimate: float, limits: Any
) -> dict[str, Any]:
    """The results, with all that they were made from."""
    from binomci._kinds._catalogue import KINDS
    from binomci._methods._levels import resolve_alpha

    alpha = resolve_alpha(asked["confidence_level"], asked["alpha"])
    return {
        "kind": method.kind,
        "method": method.name,
        "alpha": alpha,
        "side": asked["side"],
        "confidence_level": 1 - alpha,
        **KINDS[method.kind].design.named(counts),
        "estimate": estimate,
        **limits._asdict(),
    }


def _show(
    record: dict[str, Any], method: Any, printing: Printing, explain: bool, last: str
) -> None:
    """`last` ends the explanation."""
    import numpy as np

    from binomci._kinds._catalogue import KINDS
    from binomci._methods._registry import keeps_level

    if record["low"] != record["low"]:
        counts = np.ravel([record[name] for name in KINDS[method.kind].design.counts])
        words = no_interval(counts, explain)
    else:
        words = comparison_in_words(record, method, printing) + last if explain else ""
    printing.show(record, keeps_level(method), words)
