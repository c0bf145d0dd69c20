"""Printing one interval: as numbers, as JSON or in words."""

import json
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from binomci_generator._commands.terminal import note

AT_ALL_LOOKS = " The level holds for all looks at once, so you may stop whenever you like."


def no_interval(counts: Iterable[float], explain: bool) -> str:
    """Why these counts gave NaN: as the explanation if one is wanted, and else in a note."""
    if any(count != count for count in counts):
        words = "There is no interval, because a count is missing."
    else:
        words = "There is no interval, because with no trials nothing is known of the proportion."
    if explain:
        return words
    note(words)
    return ""


def about_the_tails(method: Any, side: str) -> str:
    """A sentence against reading one end as a bound at half of alpha, if it is none."""
    if method.equal_tailed or side != "two-sided":
        return ""
    option = "--side" if method.strict else "--side with --method mid-p"
    return f" Its tails are unequal, so neither end is a one-sided bound; for one, give {option}."


def as_json(record: dict[str, Any]) -> dict[str, Any]:
    """JSON has neither NaN nor infinity."""

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(plain, value))
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return {name: plain(value) for name, value in record.items()}


class Printing(NamedTuple):
    """The options that say how."""

    as_json: bool
    decimals: int | None
    rounding: str | None
    percent: bool

    def limits(self, low: Any, high: Any, keeps_level: bool, digits: int = 10) -> tuple[str, str]:
        """Both limits as text. By default, those of a method that keeps its level go outward."""
        from decimal import Decimal

        from binomci import Interval
        from binomci._words._decimals import format_interval, format_outward, is_outward

        outward = is_outward(self.rounding, keeps_level)
        if low != low:
            return "nan", "nan"
        if self.decimals is None:
            texts = format_interval(low, high, outward=outward, digits=digits)
            low, high = (
                (f"{Decimal(text).scaleb(2):f}%" for text in texts) if self.percent else texts
            )
            return low, high
        if not 0 <= self.decimals <= 15:
            raise ValueError(f"--decimals {self.decimals} is not from 0 to 15")
        spec = f"z.{self.decimals}{'%' if self.percent else 'f'}"
        if outward:
            return format_outward(low, high, spec)
        if self.rounding and (places := self.decimals + 2 * self.percent) <= 15:
            # A tie then goes the way that it does in files and in Python.
            low, high = Interval(low, high).rounded(places, "nearest")
        return format(low, spec), format(high, spec)

    def show(self, record: dict[str, Any], keeps_level: bool, explanation: str = "") -> None:
        """Print a record that has `low` and `high`, and perhaps a `p_value`."""
        if self.as_json:
            print(
                json.dumps(as_json(record | ({"explanation": explanation} if explanation else {})))
            )
            return
        print(explanation or " ".join(self.limits(record["low"], record["high"], keeps_level)))
        if "p_value" in record:
            from binomci._methods._hypotheses import p_value_in_words

            tested = record["p_value"], record["method"], record["side"]
            print("p-value", p_value_in_words(*tested, digits=10))
