"""The command for the size of a study."""

import json
from typing import Annotated, Any

from typer import Option

from binomci_generator._commands import options
from binomci_generator._commands.options import level_options, number, proportion, whole
from binomci_generator._commands.terminal import note, working

_USAGE = (
    "give --width W [--p P]; or --above B [--failures K] [--population N]; or --above B --p P "
    "[--power W]; or for two groups --p1 P --p2 P [--power W] [--kind K] [--null V] "
    "[--allocation A]; or for matched pairs --first-only P --second-only P [--power W] [--null V]"
)


def _number(name: str, words: str) -> Any:
    return Option(name, parser=proportion, metavar="NUMBER", help=words)


def sample_size(
    width: Annotated[float | None, _number("--width", "The target for high - low.")] = None,
    above: Annotated[
        float | None, _number("--above", "Instead, show that p is above this.")
    ] = None,
    p: Annotated[float | None, _number("--p", "With either: the proportion expected.")] = None,
    failures: Annotated[
        int | None, Option(parser=whole, metavar="NUMBER", help="Failures to allow with --above.")
    ] = None,
    population: Annotated[
        int | None, Option(parser=whole, metavar="N", help="With --above: the size of the lot.")
    ] = None,
    p1: Annotated[float | None, _number("--p1", "Or compare two groups: the first's p.")] = None,
    p2: Annotated[float | None, _number("--p2", "The second's.")] = None,
    first_only: Annotated[
        float | None,
        _number(
            "--first-only", "Or compare matched pairs: the chance that only the first succeeds."
        ),
    ] = None,
    second_only: Annotated[
        float | None,
        _number("--second-only", "The chance that only the second of a pair succeeds."),
    ] = None,
    power: Annotated[
        float | None,
        _number(
            "--power",
            "The chance of showing the effect: for two groups, for pairs, or for --above with "
            "--p.  [default: 80%]",
        ),
    ] = None,
    kind: Annotated[
        str | None, Option(metavar="K", help="difference (default), ratio or odds-ratio.")
    ] = None,
    null: Annotated[float | None, _number("--null", "To exclude.  [default: no effect]")] = None,
    allocation: Annotated[
        float | None, Option(parser=number, metavar="NUMBER", help="n2 / n1.  [default: 1]")
    ] = None,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The method that the analysis will use. For a comparison, exact is recommended.  "
            "[default: lco; for a comparison, the default with a p-value]",
        ),
    ] = None,
    level: options.Level = None,
    alpha: options.Alpha = None,
    side: Annotated[
        str | None, Option(metavar="S", help="[default: two-sided; with --above, lower]")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Print the number of trials that a study needs, in one group, in two, or in pairs."""
    goals = {"width": width, "above": above, "p": p, "failures": failures}
    goals |= {"population": population, "p1": p1, "p2": p2, "power": power}
    goals |= {"first-only": first_only, "second-only": second_only}
    given: dict[str, Any] = goals | {"kind": kind, "null": null, "allocation": allocation}
    given = {name: value for name, value in given.items() if value is not None}
    search = next(
        (own for own, needs, takes in _SEARCHES if needs <= set(given) <= needs | takes), None
    )
    if search is None or (search is _for_a_width and side not in (None, "two-sided")):
        named = [f"--{name}" for name in given] + ["--side"] * (side is not None)
        fault = f"no search takes just {', '.join(named)}; " if named else ""
        raise ValueError(fault + _USAGE)
    with working("Searching"):
        found = search(given, method, side, level_options(level, alpha))
    if as_json:
        print(json.dumps(found))
    elif "power" in found:
        print(*(found.pop(size) for size in ("n", "n1", "n2") if size in found))
        for name, value in (found | {"power": f"{found['power']:.10g}"}).items():
            print(name, value)
    else:
        note(f"Method: {found['method']}.")
        print(found["n"])


def _name(method: str, side: str, kind: str = "proportion") -> str:
    """That of the method that answers."""
    from binomci._methods._registry import resolve_request

    return resolve_request(method, None, None, side, kind).method.name


def _for_a_width(given: Any, method: str | None, side: str | None, level: Any) -> dict[str, Any]:
    from binomci import evaluation

    n = evaluation.sample_size(**given, method=method or "lco", **level)
    return {"n": n, "method": _name(method or "lco", "two-sided")}


def _for_a_bound(given: Any, method: str | None, side: str | None, level: Any) -> dict[str, Any]:
    from binomci import evaluation

    bound = given.pop("above")
    asked: dict[str, Any] = {"method": method or "lco", "side": side or "lower"}
    name = _name(**asked, kind="population" if "population" in given else "proportion")
    if "p" in given:
        found = evaluation.plan_to_demonstrate(bound, **given, **asked, **level)._asdict()
    else:
        found = {"n": evaluation.trials_to_demonstrate(bound, **given, **asked, **level)}
    return found | {"method": name}


def _for_two_groups(given: Any, method: str | None, side: str | None, level: Any) -> dict[str, Any]:
    from binomci import evaluation

    asked = {"method": method, "side": side or "two-sided", **level}
    found = evaluation.group_sizes(**given, **asked)
    name = _name_at(max(found.n1, found.n2), given.get("kind", "difference"), asked)
    return found._asdict() | {"method": name}


def _for_pairs(given: Any, method: str | None, side: str | None, level: Any) -> dict[str, Any]:
    from binomci import evaluation

    asked = {"method": method, "side": side or "two-sided", **level}
    first_only, second_only = given.pop("first-only"), given.pop("second-only")
    found = evaluation.paired_size(first_only, second_only, **given, **asked)
    return found._asdict() | {"method": _name_at(found.n, "paired-difference", asked)}


def _name_at(size: int, kind: str, asked: dict[str, Any]) -> str:
    """Return the name of the method that answers a comparison of this size."""
    from binomci._kinds._catalogue import find_kind
    from binomci._methods._registry import resolve_choice

    compared = find_kind(kind)
    choice = resolve_choice(
        compared.name, **asked | {"method": asked["method"] or compared.default_with_p_value}
    )
    return choice.at(size).method.name


# Each search, the options that it needs, and the others that it takes.
_SEARCHES = (
    (_for_a_width, {"width"}, {"p"}),
    (_for_a_bound, {"above"}, {"failures", "population"}),
    (_for_a_bound, {"above", "p"}, {"power"}),
    (_for_two_groups, {"p1", "p2"}, {"power", "kind", "null", "allocation"}),
    (_for_pairs, {"first-only", "second-only"}, {"power", "null"}),
)
