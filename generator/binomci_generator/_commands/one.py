"""The command for one proportion, however it was sampled."""

import os
import re
import sys
from typing import Annotated, Any

from typer import Argument, Option

from binomci_generator._commands import options
from binomci_generator._commands.options import count, fraction, level_options, proportion, whole
from binomci_generator._commands.results import AT_ALL_LOOKS, Printing, about_the_tails, no_interval
from binomci_generator._commands.sentences import NO_THRESHOLD
from binomci_generator._commands.terminal import note, working

# The options that each way of sampling cannot take.
_CLASHES = {
    "--scores": ("X", "--population", "--anytime", "--null", "--method"),
    "--anytime": ("--population", "--null", "--method"),
    "--population": ("--null",),
}


def interval(
    x: Annotated[str | None, Argument(metavar="X", help="Successes, or X/N.")] = None,
    n: Annotated[str | None, Argument(metavar="N", help="Trials.")] = None,
    method: Annotated[
        str | None, Option(metavar="NAME", help="A name from `binomci methods`.  [default: lco]")
    ] = None,
    level: options.Level = None,
    alpha: options.Alpha = None,
    side: options.Side = "two-sided",
    seed: options.Seed = None,
    percent: options.Percent = False,
    decimals: options.Decimals = None,
    rounding: options.Rounding = None,
    population: Annotated[
        int | None,
        Option(parser=whole, metavar="N", help="Drawn without replacement from N items."),
    ] = None,
    anytime: Annotated[bool, Option("--anytime", help="Valid however often you look.")] = False,
    planned: Annotated[
        int | None, Option(parser=whole, metavar="N", help="With --anytime: the trials planned.")
    ] = None,
    scores: Annotated[
        str | None, Option(metavar="LIST", help="Not X and N but scores, as 1,0.5,0; - reads them.")
    ] = None,
    null: Annotated[
        float | None,
        Option(
            "--null",
            "--p-value",
            parser=proportion,
            metavar="P",
            help=(
                "Also give the p-value for a true proportion of P. It is not a significance "
                "threshold. The default method is then sterne."
            ),
        ),
    ] = None,
    explain: options.Explain = False,
    as_json: options.Json = False,
) -> None:
    """Print the interval for X successes in N trials."""
    from binomci._methods._levels import resolve_alpha
    from binomci._methods._registry import keeps_level
    from binomci._words._phrases import claim

    given: dict[str, Any] = {
        "X": x,
        "--method": method,
        "--population": population,
        "--anytime": anytime or None,
    }
    given |= {"--scores": scores, "--null": null}
    for first, others in _CLASHES.items():
        for second in others:
            if given[first] is not None and given[second] is not None:
                raise ValueError(options.clash(first, second))
    options.check_planned(planned, anytime)
    asked: dict[str, Any] = {"alpha": resolve_alpha(**level_options(level, alpha)), "side": side}
    printing = Printing(as_json, decimals, rounding, percent)
    with working("Computing"):
        if scores is not None:
            record, words = _of_scores(scores, asked)
        elif population is not None:
            record, words = _of_a_population(*_counts(x, n), population, method or "lco", asked)
        elif anytime:
            record, words = _at_any_time(*_counts(x, n), planned, asked)
        else:
            record, words = _ordinary(*_counts(x, n), method, seed, null, asked, explain, rounding)
    outward = keeps_level(chosen := record.pop("method"))
    record = {"method": chosen.name, **asked, "confidence_level": 1 - asked["alpha"], **record}
    if population is not None and percent and not as_json:
        record |= {limit: record[limit] / population for limit in ("low", "high")}
    if record["low"] != record["low"]:
        words = no_interval((record["x"], record["n"]), explain)
    elif explain and words.count("{}"):
        texts = printing.limits(record["low"], record["high"], outward, digits=4)
        words = words.format(claim(asked["alpha"], side, texts))
    printing.show(record, outward, words if explain else "")


def _counts(first: str | None, second: str | None) -> tuple[Any, Any]:
    if first is None or (second is None and "/" not in first):
        raise ValueError("give the successes and the trials, as in 3 20 or 3/20")
    return fraction(first) if second is None else (count(first), count(second))


def _ordinary(
    x: Any,
    n: Any,
    method: str | None,
    seed: int | None,
    p: float | None,
    asked: Any,
    explain: bool,
    rounding: str | None,
) -> tuple[dict[str, Any], str]:
    import binomci
    from binomci._methods._registry import find_method

    chosen = find_method(method or ("lco" if p is None else "sterne"))
    asked = {"method": chosen.name, **asked}
    # One seed for both calls, so that they make the same draw.
    rng = int.from_bytes(os.urandom(8)) if seed is None else seed
    low, high = binomci.interval(x, n, rng=rng, **asked)
    record = {"method": chosen, "x": x, "n": n, "low": low, "high": high}
    if p is not None:
        record |= {
            "p": p,
            "p_value": binomci.p_value(x, n, p, method=chosen.name, side=asked["side"]),
        }
        if method is None:
            note("Method: sterne, for both, since lco has no p-value.")
        note(f"The p-value tests whether the true proportion is {p:.15g}. {NO_THRESHOLD}")
    if 0 < x < 1 <= x * n:
        note(f"Warning: {x} is taken as a count. If it is a rate, give {x * n:.0f}.")
    if not explain or low != low:
        return record, ""
    words = binomci.evaluation.explain(x, n, rng=rng, rounding=rounding, **asked)
    return record, words + about_the_tails(chosen, asked["side"])


def _of_a_population(
    x: Any, n: Any, size: int, method: str, asked: Any
) -> tuple[dict[str, Any], str]:
    import binomci
    from binomci._methods._registry import resolve_request

    limits = binomci.population_interval(x, n, size, method=method, **asked)
    chosen = resolve_request(method, None, None, asked["side"], "population").method
    words = (
        f"With {x} marked in a sample of {n}, {{}} for the marked items among all {size} "
        f"(method: {chosen.name}). It keeps its level if the sample is random."
        f"{about_the_tails(chosen, asked['side'])}"
    )
    return {"method": chosen, "x": x, "n": n, "population": size, **limits._asdict()}, words


def _at_any_time(x: Any, n: Any, planned: int | None, asked: Any) -> tuple[dict[str, Any], str]:
    import binomci

    (chosen,) = binomci.methods("anytime").values()
    limits = binomci.anytime_interval(x, n, planned=planned, **asked)
    words = f"With {x} of {n} so far, {{}} (method: {chosen.name}).{AT_ALL_LOOKS}"
    return {"method": chosen, "x": x, "n": n, "planned": planned, **limits._asdict()}, words


def _of_scores(text: str, asked: Any) -> tuple[dict[str, Any], str]:
    import binomci
    from binomci._methods._registry import belief
    from binomci._words._phrases import percent

    # In a column of scores a comma may be a decimal mark, and must not part one in two.
    cells = sys.stdin.read().split() if text == "-" else re.findall(r"[^,\s]+", text)
    if not (scores := [score for score in map(proportion, cells) if score == score]):
        raise ValueError("--scores has no score; give them as in 1,0.5,0")
    (chosen,) = binomci.methods("scores").values()
    limits = binomci.interval_from_scores(scores, **asked)
    words = (
        f"For the mean of {len(scores)} scores, {{}} (method: {chosen.name}). "
        f"It is {belief(chosen, percent(asked['alpha']))}."
    )
    return {"method": chosen, "n": len(scores), **limits._asdict()}, words
