"""What the cells of a column of scores mean."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from binomci_generator._files._numerals import check_mark, meanings
from binomci_generator._files._rates import without_sign
from binomci_generator._tally._options._records import Codes
from binomci_generator._tally._reading._meanings import Outcomes, spelling


class Scores(Outcomes):
    """A number from 0 to 1, or a percentage. Any other cell is read as an outcome, worth 0 or 1.

    Of the two numbers that a cell such as 1,000 can mean, only one is a score, so the decimal mark
    needs no settling.
    """

    option = "--scores"
    for_failed_marks = "--failure for each"

    def __init__(self, codes: Codes, decimal: str | None) -> None:
        super().__init__(codes)
        check_mark(decimal)
        self._decimal, self._spelt = decimal, self._successes | self._failures | self._codes
        # Naming some values says nothing of the others.
        self.named, self._rest = False, None

    def _meaning(self, cell: Any) -> float:
        if not (self._spelt and spelling(cell) in self._spelt):
            bare = without_sign(cell)
            for mark, number in meanings(bare).items():
                score = number if bare is cell else float(Decimal(repr(number)).scaleb(-2))
                if 0 <= score <= 1 and self._decimal in (None, mark):
                    return score
        return super()._meaning(cell)

    def describe_unknown(self) -> str:
        """What a column has that was refused, and the remedy."""
        return (
            f"values that are no score from 0 to 1: {self.unknown}; rescale the scores by the "
            "least and the greatest that are possible, or write % after them. Name any value that "
            "scores 0 with --failure, and any code for a missing score with --missing"
        )

    def evidence(self, cells: Iterable[str], by_position: bool) -> int:
        """Whether the first cell is a number or an outcome."""
        first = next(iter(cells))
        is_number = any(number == number for number in meanings(without_sign(first)).values())
        return int(is_number) or super().evidence([first], by_position)
