"""The search for the least t at which P(S) <= 0.995 t wherever the box of t meets the null.

The box shrinks as t grows. So a bound U on P(S) in the box of t proves the greater of t and
U / 0.995, and a p-value is only ever a number that was proved so. All else here decides how close
that is to the definition's p-value and how soon it is found, and not whether it is valid.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Context
from math import exp, log, nextafter, sqrt

from binomci.solvers._two_groups._exact import _box
from binomci.solvers._two_groups._exact._engine import Problem
from binomci.solvers._two_groups._exact._line import Bound
from binomci.solvers._two_groups._exact._null import Null
from binomci.solvers._two_groups._exact._search import MAX_LINES, MAX_STEPS, first_steps, next_steps
from binomci.solvers._two_groups._exact._windows import ALL_NEGLECTED

# How far the p-value may be above the greatest t that failed, in logarithms.
_PRECISION = 0.01
# The part of that which goes to the allowances between nodes.
_BETWEEN_NODES = 0.004
# The path between nodes sags below its line, and must not pass below the null value. So the line
# is lifted above the null value's, by so many times the sag that is expected.
_LIFT = 1.5
# If both windows have so many blocks, the lift costs far less than the lemma does.
_HARMLESS_LIFT = 500
# After so many tries, every other one halves the bracket.
_SECANT_STEPS = 5

_FOUR_DIGITS_UP = Context(4, ROUND_CEILING)


def rounded_up(t: float) -> float:
    """Return the least number from t on that has four significant digits, as its double does.

    So a one-sided or two-sided p-value prints in full. And the last bits of an exponential, which
    differ between processors and between batches, do not reach it.
    """
    once, twice = (float(_FOUR_DIGITS_UP.create_decimal(repr(k * t))) / k for k in (1, 2))
    return max(once, twice)


class PValueSearch:
    """Secant steps on the logarithms of t and of P(S), within a bracket.

    Parameters
    ----------
    table : Table
    null : Null
    least, proved : float
        The p-value is wanted between these. `proved` is the answer if nothing lower is proved.
    guess : float
        The first t to try.
    greatest_of_use : float
        The search gives up as soon as the p-value is seen to be at least this.

    Attributes
    ----------
    is_over : bool
    proved : float
        The least t that is proved so far.
    t : float
        The tail to try next.
    box : Box
        The box of that tail.
    """

    def __init__(
        self,
        table: _box.Table,
        null: Null,
        least: float,
        proved: float,
        guess: float,
        greatest_of_use: float,
    ) -> None:
        self._table, self._null, self._greatest_of_use = table, null, greatest_of_use
        self._least = self._too_low = least
        self.proved = proved
        # The logarithms of each t that was tried, and of the t that its P(S) asked for.
        self._tried: list[tuple[float, float]] = []
        self._steps, self._lift, self._tolerance = 0, 0.0, _PRECISION
        self._aim_at(guess)

    def lines(self, problem: Problem) -> list[tuple[float, int]]:
        """Return the value and the number of steps of each line to bound for the current t.

        The first is the lifted line. The null value's own may follow, to show what the lift costs.
        """
        self._steps = self._steps or first_steps(problem.cells)
        is_lift_harmless = min(problem.first.cells, problem.second.cells) >= _HARMLESS_LIFT
        values = [self._lifted_line]
        if self._lifted_line > self._plain_line and not is_lift_harmless:
            values.append(self._plain_line)
        return [(value, self._steps) for value in values]

    def learn(self, bounds: Sequence[Bound]) -> None:
        """Take the bound on P(S) for each of the lines, and choose the next t."""
        (peak, rise, sag), share = bounds[0], _box.level_within_the_box(1.0)
        if sag <= self._lifted_line - self._null.line and rise < log(share / peak):
            self.proved = min(self.proved, max(self.t, rounded_up(peak * exp(rise) / share)))
        needed = bounds[-1].peak / share
        # A bound includes the neglected tails, which would be smaller at a smaller t.
        surely_needed = needed - ALL_NEGLECTED * self.t / share
        self._too_low = max(self._too_low, min(self.t, surely_needed))
        self._tried.append((log(self.t), log(needed)))

        # What the lemma and the lift cost, in ln P(S). Both fall with the square of the steps.
        lost = rise + max(log(peak / bounds[-1].peak), 0.0)
        if self._steps == MAX_STEPS:
            self._tolerance = max(self._tolerance, 2 * lost)
        crossing, slope = self._crossing()
        # If P(S) is far below the least p-value, that is proved with few nodes.
        allowed = max(_BETWEEN_NODES * (1 - slope), (log(self._least) - crossing) / 4)
        steps = next_steps(self._steps, lost / allowed)
        shrinking, self._steps = (self._steps / steps) ** 2, steps
        self._lift = _LIFT * sag * shrinking
        if len(self._tried) >= _SECANT_STEPS and len(self._tried) % 2:
            self._aim_at(self._middle())
        else:
            self._aim_at(exp(crossing + min(lost * shrinking / (1 - slope), _PRECISION)))

    def _middle(self) -> float:
        return sqrt(self._too_low * self.proved)

    def _crossing(self) -> tuple[float, float]:
        """Return the logarithm of the t that seems to be just enough, and the slope of ln P(S)."""
        (log_t, log_needed), slope = self._tried[-1], 0.0
        # The first try has few nodes, whose error would hide the slope.
        if len(self._tried) > 2 and (step := log_t - self._tried[-2][0]):
            slope = min((log_needed - self._tried[-2][1]) / step, 0.0)
        return log_t + (log_needed - log_t) / (1 - slope), slope

    def _aim_at(self, t: float) -> None:
        """Choose the next try, at t if that is still in question, or else end the search."""
        null = self._null
        while not self._is_settled():
            self.t = t = self._inside(t)
            self.box = _box.box(self._table, t)
            least, greatest, error = null.extent(self.box)
            if least - error > null.line:  # no point of the box is in the null hypothesis
                self.proved = t
                t = self._middle() if self._tried else self._least
            elif greatest <= null.line:  # at the box's corner, P(S) is above 0.997
                break
            else:
                self._plain_line = max(null.line, least + error)
                lifted = nextafter(self._plain_line + self._lift, greatest)
                is_lifted = self._lift > 0 and lifted < greatest
                self._lifted_line = lifted if is_lifted else self._plain_line
                self.is_over = False
                return
        self.is_over = True

    def _is_settled(self) -> bool:
        return (
            log(self.proved / self._too_low) <= self._tolerance
            or self._too_low >= self._greatest_of_use
            or len(self._tried) == MAX_LINES
        )

    def _inside(self, t: float) -> float:
        """Return t, rounded, or else the nearest tail that is worth trying."""
        return rounded_up(max(min(t, self.proved * exp(-_PRECISION / 2)), self._too_low))
