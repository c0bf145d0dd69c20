"""Refusing a plan that no size can fulfil, with the remedy for each thing that may be meant."""

from fractions import Fraction

from binomci._kinds._catalogue import PAIRED_DIFFERENCE
from binomci._kinds._record import Kind
from binomci._words._messages import Given, Message, Remedy, joined
from binomci._words._phrases import shown
from binomci.evaluation._planning._study import Study

# When a study needs each one-sided bound.
_WHAT_IS_BETTER = {
    "lower": "a higher proportion is better",
    "upper": "a lower proportion is better",
}


def distance_from_null(kind: Kind, null: float, p1: float, p2: float) -> float:
    """Return a number with the sign of the true value minus the null. It is linear in p1 and p2."""
    assert kind.quotient
    first, second = Fraction(repr(p1)), Fraction(repr(p2))
    counts = (first, second, 1) if kind is PAIRED_DIFFERENCE else (first, 1, second, 1)
    top, bottom = kind.quotient(*counts)
    return float(top - Fraction(repr(null)) * bottom)


def check_effect(study: Study) -> None:
    """Raise ValueError if the true value is the null, or is on the wrong side for the bound."""
    kind, choice, null, p1, p2 = study
    side, name = choice.large.side, kind.name.replace("-", " ")
    effect = distance_from_null(kind, null, p1, p2)
    if _can_be_shown(effect, side):
        return
    direction = "above" if effect > 0 else "below"
    tested = Given("null", shown(null))
    if effect:
        fault = Message(
            f"is {direction} ", tested, f", so no size lets the {side} bound exclude it"
        )
    else:
        fault = Message("does not differ from ", tested, ", so no size gives power to exclude it")
    first, second = ("p_first_only", "p_second_only") if kind is PAIRED_DIFFERENCE else ("p1", "p2")
    chances = joined(" and ", [Given(first, shown(p1)), Given(second, shown(p2))])
    sentences: list[str] = [Message("with ", chances, f" the {name} ", fault)]

    # Protocols write a margin without its sign, so that is the likeliest mistake.
    opposite = float(kind.reflect(null))
    if side != "two-sided" and _can_be_shown(distance_from_null(kind, opposite, p1, p2), side):
        sentences.append(_advice_on_the_margin(kind, null, opposite, side))
    elif null != kind.no_effect:
        sentences.append("Check the proportions: they must be those that you expect to be true")
    if effect:
        other_side = "lower" if effect > 0 else "upper"
        purpose = (
            f"To show instead that the {name} is {direction} {shown(null)}, as when "
            f"{_WHAT_IS_BETTER[other_side]}, give "
        )
        sentences.append(Message(purpose, Remedy("side", other_side)))
    if null == kind.no_effect:
        sentences.append(_advice_on_a_missing_margin(kind, side))
    raise ValueError(joined(". ", sentences))


def _can_be_shown(effect: float, side: str) -> bool:
    return effect != 0 and (side == "two-sided" or (effect > 0) == (side == "lower"))


def _advice_on_the_margin(kind: Kind, null: float, opposite: float, side: str) -> str:
    direction = "below" if side == "lower" else "above"
    if kind.is_ratio:
        margin = f"by less than a factor of {max(null, opposite):.15g}"
    else:
        margin = f"by less than {shown(abs(null))}"
    return Message(
        f"For non-inferiority when {_WHAT_IS_BETTER[side]}, give ",
        Remedy("null", float(f"{opposite:.15g}")),
        f"; that shows that the first group is {direction} the second {margin}, if at all",
    )


def _advice_on_a_missing_margin(kind: Kind, side: str) -> str:
    margins = (0.8, 1.25) if kind.is_ratio else (-0.1, 0.1)
    examples = {
        bound: Message(Remedy("null", margin), " with ", Remedy("side", bound), f" if {better}")
        for (bound, better), margin in zip(_WHAT_IS_BETTER.items(), margins, strict=True)
    }
    example = examples.get(side) or joined(", or ", examples.values())
    return Message("For non-inferiority, give your margin as the null value, as in ", example)
