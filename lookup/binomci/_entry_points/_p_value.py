"""The entry point for a test that agrees with an interval."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from binomci._arrays._rows import row_by_row
from binomci._arrays._types import Floats
from binomci._entry_points._driver import Call, answer
from binomci._kinds._designs import Design, Group
from binomci._methods._record import Method
from binomci._methods._registry import Side, find_method, has_method, resolve_request
from binomci._routing._live import imported
from binomci._words._messages import Given, Message
from binomci._words._phrases import shown

_TESTED = ("sterne", "blaker", "exact-score", "exact-lr", "clopper-pearson", "mid-p", "wilson")
_GROUP = Group(not_whole="; a p-value needs whole counts", methods_for_large_n=("clopper-pearson",))
_DESIGN = Design(("x", "n", "p"), (_GROUP,))


def p_value(
    x: Any,
    n: Any,
    p: Any,
    *,
    method: str = "sterne",
    side: Side = "two-sided",
    keep_labels: bool = False,
) -> Any:
    """The p-value for a true proportion of p. It never contradicts the method's interval.

    It is at most alpha just when p is outside that interval. For this it fills the gaps of the
    test's confidence set, so it can exceed the textbook value, which SciPy and R give.

    Parameters
    ----------
    x, n, p : number or array_like
        Successes, trials and the proportion to test, paired as by `binomci.interval`.
    method : str, default "sterne"
        Or blaker, exact-score, exact-lr, clopper-pearson, mid-p or wilson.
    side : {"two-sided", "lower", "upper"}
        That of the interval. "lower" tests against a larger proportion, as SciPy's "greater"
        does, and "upper" against a smaller one.
    keep_labels : bool, default False
        As for `binomci.interval`.

    Returns
    -------
    float or numpy.ndarray
        In the form that the counts came in.

    References
    ----------
    .. [1] Sterne (1954), "Some remarks on confidence or fiducial limits".
    .. [2] Blaker (2000), "Confidence curves and improved exact confidence intervals for discrete
       distributions".

    Examples
    --------
    >>> import binomci
    >>> round(binomci.p_value(5, 20, 0.1), 4), round(binomci.p_value(5, 20, 0.1, method="cp"), 4)
    (0.0432, 0.0863)
    """
    call = _PValueCall(_tested(method, side), side)
    is_plain = type(x) is type(n) is int and type(p) is float
    if is_plain and 0 <= x <= n and 0 < n <= call.method.max_n and 0 <= p <= 1:
        return call.solve(x, n, p)
    return answer(call, x, n, p, keep_labels=keep_labels)


class _PValueCall(Call[Any]):
    names = ("p_value",)

    def __init__(self, method: Method, side: str) -> None:
        self.method, self._side = method, side

    @property
    def design(self) -> Design:
        return _DESIGN

    def solve(self, x: int, n: int, p: float) -> Any:
        return imported("_one_group._p_values", "p_value")(x, n, p, self.method.name, self._side)

    def many(self, *columns: Any) -> Sequence[Floats]:
        x, n, p = columns
        if (outside := (p < 0) | (p > 1)).any():
            given = Given("p", shown(p[outside][0]))
            raise ValueError(Message(given, " is not a proportion; give one from 0 to 1"))
        values, known = np.full(p.size, np.nan), ~np.isnan(p)
        values[known] = row_by_row(self.solve, x[known], n[known], p[known])
        return [values]

    def result(self, *values: Any) -> Any:
        return values[0]


def _tested(method: str, side: str) -> Method:
    """The method whose test answers, which for one side may be Clopper and Pearson's."""
    unknown = isinstance(method, str) and not has_method(method, "proportion")
    name = repr(method) if unknown else find_method(method).name
    if name == "lco":
        raise ValueError(
            "lco has no p-value: its intervals are not nested, so none could agree with it at "
            "every level. Use sterne, which is nearly as short, for the interval and the test"
        )
    if name not in _TESTED:
        raise ValueError(f"{name} has no p-value here; use one of {', '.join(_TESTED)}")
    return resolve_request(name, None, None, side).method
