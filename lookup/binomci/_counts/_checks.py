"""From named counts to checked, flat arrays, and back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from binomci._arrays._types import Floats, Mask
from binomci._counts._containers import Numbers, as_numbers, join_all, position
from binomci._kinds._designs import Group
from binomci._methods._record import Method
from binomci._methods._registry import check_n
from binomci._methods._whole import MAX_NOISE
from binomci._words._messages import Alternative, Message
from binomci._words._phrases import listed, shown

_Named: TypeAlias = dict[str, NDArray[Any]]
# The rows that are wrong in one way, the count to blame, and what is wrong with it in a row.
_Fault: TypeAlias = tuple[Mask, str, Callable[[int], str]]


class Counts(NamedTuple):
    """The rows that have an interval: int64 if all counts are whole, else float64."""

    columns: tuple[NDArray[Any], ...]
    present: Mask | None
    """Which rows of the input these are; None for all of them."""
    shape: tuple[int, ...]
    dress: Callable[[Floats, str], Any] | None

    @property
    def is_one_plain_row(self) -> bool:
        """Whether the counts were single numbers with no labels, and they have an interval."""
        return self.shape == () and self.columns[0].size == 1 and not self.dress

    def restore(self, limits: Floats, name: str) -> Any:
        """Limits in the form that the counts came in."""
        if self.present is not None:
            rows, limits = limits, np.full(self.present.size, np.nan)
            limits[self.present] = rows
        if self.dress:
            return self.dress(limits.reshape(self.shape), name)
        return limits.reshape(self.shape) if self.shape else float(limits[0])


def read_counts(
    given: Mapping[str, object],
    method: Method,
    keep_labels: bool = False,
    groups: Sequence[Group] = (Group(),),
) -> Counts:
    """Pair, broadcast and check the inputs, and set aside the rows that have no interval.

    An input that is in no group is any real number.
    """
    values, dress, index = join_all(given)
    numbers = {name: as_numbers(name, value) for name, value in zip(given, values, strict=True)}
    for x, n, *_ in groups:
        if numbers[n].boolean or (numbers[x].boolean and (numbers[n].values > 1).any()):
            raise TypeError(
                f"{n if numbers[n].boolean else x} holds bool values, not counts; give their sum, "
                "or for one proportion use binomci.interval_from_outcomes(outcomes)"
            )
    dress = dress if keep_labels or index is not None else None
    shape, columns = _broadcast(numbers, dress is not None, index)
    if 0 in shape:
        return Counts((np.empty(0, np.int64),) * len(given), None, shape, dress)
    present = None
    for group in groups:
        _remove_noise(columns, group, numbers, method)
        clean = _is_clean(columns, group, method)
        for wrong, name, complaint in _faults(columns, group, method, clean):
            if wrong.any():
                row = int(wrong.argmax())
                place = position(row, shape, index)
                value = f"{name}={shown(columns[name][row])}"
                raise ValueError(Message(value, place, " ", complaint(row)))
        if not clean:
            filled = (columns[group.n] > 0) & ~np.isnan(columns[group.x])
            check_n(
                method, columns[group.n][filled].max(initial=0), group.n, group.methods_for_large_n
            )
            present = filled if present is None else present & filled
    if present is not None:
        columns = {name: column[present] for name, column in columns.items()}
    counted = {name for group in groups for name in group[:2]}
    fractional = all(_takes_fractions(method, group) for group in groups)
    weighted = fractional and any(_fractions(columns[name]).any() for name in counted)
    typed = (
        column.astype(np.int64 if name in counted and not weighted else np.float64, copy=False)
        for name, column in columns.items()
    )
    return Counts(tuple(typed), present, shape, dress)


def impossible_rows(x: Floats, n: Floats, method: Method) -> Mask:
    """The rows of two flat arrays that `read_counts` would refuse."""
    numbers, columns = {"x": as_numbers("x", x), "n": as_numbers("n", n)}, dict[str, Any]()
    columns.update((name, own.values) for name, own in numbers.items())
    _remove_noise(columns, Group(), numbers, method)
    wrong: Mask = (columns["n"] > method.max_n) & ~np.isnan(x)
    for rows, *_ in _faults(columns, Group(), method, clean=False):
        wrong |= rows
    return wrong


def _broadcast(
    numbers: dict[str, Numbers], labelled: bool, index: Any
) -> tuple[tuple[int, ...], _Named]:
    shapes = {name: own.values.shape for name, own in numbers.items()}
    try:
        arrays = np.broadcast_arrays(*(own.values for own in numbers.values()))
    except ValueError:
        found = listed(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise ValueError(
            f"{found}, which do not broadcast; give them the same length, or give one number for "
            "what all rows share"
        ) from None
    shape = arrays[0].shape
    if labelled and shape not in shapes.values():
        raise ValueError(
            f"the labels of {listed(shapes)} do not fit results of shape {shape}; reshape them"
        )
    if index is not None and shape != (len(index),):
        raise ValueError(f"a Series of length {len(index)} cannot label results of shape {shape}")
    return shape, {name: array.reshape(-1) for name, array in zip(shapes, arrays, strict=True)}


def _remove_noise(
    columns: _Named, group: Group, numbers: dict[str, Numbers], method: Method
) -> None:
    """Make a count whole, or x equal to n, where only rounding can have parted them."""

    def near(values: Floats, target: Floats, noise: float, least: Any) -> Any:
        scale = np.maximum(np.abs(target), least)
        return np.abs(values - target) <= np.minimum(noise * scale, MAX_NOISE)

    def rounded(values: Floats, noise: float, least: Any) -> Floats:
        if not noise or ((whole := np.rint(values)) == values).all():
            return values
        # A tiny weighted count is meant as it is.
        kept = (whole == 0) & (values > 0) & _takes_fractions(method, group)
        return np.where(near(values, whole, noise, least) & ~kept, whole + 0.0, values)

    (given_x, x_noise), (given_n, n_noise) = ((columns[c], numbers[c].noise) for c in group[:2])
    if not (x_noise or n_noise):
        return
    with np.errstate(invalid="ignore"):
        n = rounded(given_n, n_noise, 1.0)
        # An x that is a difference of two large numbers carries some of their rounding.
        x = rounded(given_x, x_noise, np.clip(n / 1000, 1, 1e9) if x_noise else 1)
        if x is not given_x or n is not given_n:
            x = np.where(near(given_x, given_n, max(x_noise, n_noise), 0.0), n, x)
    columns[group.x], columns[group.n] = x, n


def _is_clean(columns: _Named, group: Group, method: Method) -> bool:
    """Four quick scans, which NaN fails too."""
    x, n = columns[group.x], columns[group.n]
    return bool(x.min() >= 0 and n.min() >= 1 and n.max() <= method.max_n and (x <= n).all())


def _takes_fractions(method: Method, group: Group) -> bool:
    return method.fractional and not group.not_whole


def _fractions(values: NDArray[Any]) -> Any:
    return np.floor(values) < values if values.dtype.kind == "f" else np.False_


def _faults(columns: _Named, group: Group, method: Method, clean: bool) -> Iterator[_Fault]:
    x, n = columns[group.x], columns[group.n]

    def no_count(_: int) -> str:
        return Message(
            "is not a count; if it stands for a missing value, ", Alternative.MISSING_VALUE
        )

    def too_many(row: int) -> str:
        order = (
            f"{group.n}={shown(n[row])}; give the successes first and the trials second. If "
            f"{shown(n[row])} is the number of failures, the trials are {shown(x[row] + n[row])}"
        )
        return f"is more than {group.too_many.format(n=shown(n[row])) or order}"

    def too_many_together(row: int) -> str:
        other = f"{group.beside}={shown(columns[group.beside][row])}"
        return (
            f"and {other} add up to more than {group.too_many.format(n=shown(n[row]))}. These two "
            "counts are not each side's successes: leave out the pairs in which both succeed"
        )

    def not_whole(meant: str = "") -> str:
        return Message("is not a whole number", meant or group.not_whole or _whole_only(method))

    if not clean:
        yield (n < 0) | np.isinf(n), group.n, no_count
        yield (x < 0) | np.isinf(x), group.x, no_count
        yield x > n, group.x, too_many
        yield (n > 0) & (n < 1), group.n, lambda _: "is less than one trial; give their number"
    if group.beside:
        yield x + columns[group.beside] > n, group.x, too_many_together
    if not _takes_fractions(method, group):
        yield _fractions(x), group.x, lambda row: not_whole(_as_rate(group, method, x[row], n[row]))
        yield _fractions(n), group.n, lambda _: not_whole()


def _as_rate(group: Group, method: Method, x: float, n: float) -> str:
    """The count that was probably meant, if x can be a proportion or a percentage."""
    count = x * n / (1 if x < 1 else 100)
    if group.too_many or n % 1 or not 0.5 <= count <= n or (x > 1 and x * 10 % 1 > 1e-9):
        return ""
    rate, about = "proportion" if x < 1 else "percentage", abs(count - round(count)) > 1e-6
    weighted = Message(". If it is a sum of weights, ", Alternative.WEIGHTS)
    return Message(
        f". Did you mean {'about ' * bool(about)}{group.x}={round(count)}, a {rate} of "
        f"{shown(x)}? {method._called or method.name} needs the number of successes, not their "
        "rate",
        "" if group.not_whole else weighted,
    )


def _whole_only(method: Method) -> str:
    return Message(
        f". {method.name} needs whole counts. For weighted trials ",
        Alternative.WEIGHTS,
        "; clopper-pearson, wilson and jeffreys take fractions, but only as effective counts, "
        "which already allow for the weights; the last two are not strict",
    )
