"""A comparison of two proportions, and what its p-value tests, in words."""

from typing import Any

from binomci_generator._commands.results import Printing
from binomci_generator._commands.terminal import note

NO_THRESHOLD = "The significance threshold is --alpha."

_APPROXIMATE = (
    "approximate: with few events such a method can miss many times too often (42 times, for the "
    "99.9% score bound on a difference of 100 and 10,000 trials at a rate of 0.0005). "
)


def comparison_in_words(record: dict[str, Any], method: Any, printing: Printing) -> str:
    """What was found, what it says of the null value, and how far the method can be trusted."""
    from binomci._kinds._catalogue import KINDS
    from binomci._methods._registry import keeps_level
    from binomci._words._phrases import claim

    kind = KINDS[method.kind]
    if kind.design.stratified:
        data = f"Over {len(record['x1'])} strata,"
    else:
        data = kind.design.in_words.format(**record)
    texts = printing.limits(record["low"], record["high"], keeps_level(method), digits=4)
    found = claim(record["alpha"], record["side"], texts, kind.parameter)
    return (
        f"{data} {found} (method: {method.name}). The interval {_verdict(record, kind)}. "
        f"The method's coverage is {_promise(record, method, kind)}."
    )


def _verdict(record: dict[str, Any], kind: Any) -> str:
    null = record.get("null", kind.no_effect)
    includes, is_above = record["low"] <= null <= record["high"], record["low"] > null
    if null != kind.no_effect:
        if includes:
            return f"includes {null:.15g}, so that value is not ruled out"
        return f"excludes {null:.15g}: the true value is {'above' if is_above else 'below'} it"
    if includes:
        return (
            f"includes {null:g}, so the proportions may be equal; that does not show that they are"
        )
    larger = "larger" if is_above else "smaller"
    return f"excludes {null:g}, which is no effect: the first proportion is {larger}"


def _promise(record: dict[str, Any], method: Any, kind: Any) -> str:
    from binomci._methods._registry import belief, keeps_level
    from binomci._words._phrases import percent

    level = percent(record["alpha"])
    if method.strict:
        return f"at least {level}"
    if keeps_level(method):
        proof = ". For a proved guarantee, give --method exact"
        return belief(method, level) + proof * _reaches("exact", kind, _size(record, kind))
    if kind.design.stratified:
        return f"{_APPROXIMATE}With strata only the default of `binomci odds-ratio` has a guarantee"
    size = _size(record, kind)
    if not _reaches("exact", kind, size) and _reaches(kind.default_with_p_value, kind, size):
        return f"{_APPROXIMATE}For an exact test, give --method {kind.default_with_p_value}"
    return f"{_APPROXIMATE}For a guarantee, give --method exact"


def _size(record: dict[str, Any], kind: Any) -> Any:
    return max(record[name] for name in kind.design.counts)


def _reaches(method: str, kind: Any, size: float) -> bool:
    from binomci._methods._registry import find_method

    return not size > find_method(method, kind.name).max_n


def note_the_default_with_a_p_value(
    kind: Any, option: str = "--method", usual: str = "", size: float = 0
) -> None:
    """Say that asking for a p-value chose the method of the interval too, and advise `exact`.

    `option` is the one that names a comparison's method. If there is one comparison, `usual` is
    the method that it would have had with no p-value, and `size` is that of its larger group.
    """
    in_place_of = f" in place of {usual}" if usual else ""
    advice = f" For an interval and a p-value with a proved guarantee, give {option} exact."
    note(
        f"Method: {kind.default_with_p_value}{in_place_of}, for the interval too, because a "
        f"p-value was asked for.{advice if _reaches('exact', kind, size) else ''}"
    )


def note_the_null_value(kind: str | None, null: float | None) -> None:
    """Say what a comparison's p-value tests, unless that is no effect.

    A null value of 0.05 is easily meant as a threshold, and gives identical groups a tiny p-value.
    """
    if null is None:
        return
    from binomci._kinds._catalogue import KINDS, find_kind

    compared = find_kind(kind or "difference")
    if compared.design.stratified:
        compared = KINDS[compared.base_kind]
    if null != compared.no_effect:
        note(
            f"The p-value tests the null value {null:.15g} for the "
            f"{compared.name.replace('-', ' ')}, and not whether the groups differ. To test for no "
            f"effect, give --null {compared.no_effect:g}. {NO_THRESHOLD}"
        )
