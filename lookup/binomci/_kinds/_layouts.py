"""The tables of each kind: their keys, their order of rows, and their mirror symmetry.

Every kind grows with one size n: the trials, the larger group, or the pairs. A procedure is all the
rows that share their sizes, and the rows are sorted by their keys.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from binomci._arrays._rows import blocks
from binomci._arrays._types import Floats, Integers

# A compact file may give limits that are all multiples of 1 / STEPS as whole numbers.
STEPS = 2000


class Layout(NamedTuple):
    """How the tables of a kind are stored, and which are made if nothing else is asked."""

    version: int
    """Of the format that its folders are written in. Version 1 does not name the kind."""
    keys: tuple[str, ...]
    """The columns of sizes, and then those of counts."""
    rows_to: Callable[[Any], Any]
    """The number of rows of all n up to some n."""
    sizes: Callable[[int], list[tuple[int, ...]]]
    """The sizes of each procedure of one n."""
    counts: Callable[..., Sequence[Integers]]
    """The columns of counts of a procedure."""
    mirror: Callable[..., Any] | None
    """What indexes a procedure's rows in the order of their mirror images, if it has them."""
    place: Callable[..., tuple[Any, Any]]
    """From the counts, numbers or arrays, to a row among those of its n, and that n."""
    default_method: str
    default_n: int
    max_n: int
    """A file holds at least one n, and must fit in memory."""
    larger_first: bool = False
    """Whether it holds two groups in one order only, with n1 >= n2."""
    swapped: Callable[..., Any] | None = None
    """From the counts to whether their place holds the interval of the swapped groups."""
    ships: bool = True
    procedure_cost: int = 1500
    """What a procedure costs besides its rows, in rows of LCO. It decides where files are cut."""

    @property
    def columns(self) -> dict[str, str]:
        """The columns of a plain file, with their Arrow types."""
        keys = dict.fromkeys(self.keys, "int64")
        return {"method": "string", "alpha": "double", **keys, "low": "double", "high": "double"}

    def row_count(self, n_min: int, n_max: int) -> int:
        """The number of rows of a range of n."""
        return int(self.rows_to(n_max) - self.rows_to(n_min - 1))

    def procedures(self, n_min: int, n_max: int) -> Iterator[tuple[tuple[int, ...], slice]]:
        """The sizes and the rows of each procedure of a range of n."""
        stop = 0
        for sizes in (sizes for n in range(n_min, n_max + 1) for sizes in self.sizes(n)):
            yield sizes, slice(stop, stop := stop + self.counts(*sizes)[0].size)

    def key_columns(self, n_min: int, n_max: int) -> dict[str, Integers]:
        """The keys of every row of a range of n."""
        sizes = [sizes for n in range(n_min, n_max + 1) for sizes in self.sizes(n)]
        counts = [self.counts(*own) for own in sizes]
        repeated = np.repeat(np.transpose(sizes), [own[0].size for own in counts], axis=1)
        columns = (*repeated, *map(np.concatenate, zip(*counts, strict=True)))
        return {k: c.astype(np.int64, copy=False) for k, c in zip(self.keys, columns, strict=True)}

    def places(self, counts: Sequence[Integers], reach: int) -> tuple[Integers, Integers]:
        """`place` for long arrays. An n beyond the reach of a table may come out smaller."""
        if self.place is _place_of_one:
            return counts[0], counts[1]
        rows, sizes = np.empty((2, counts[0].size), np.int64)
        for part in blocks(rows.size):
            capped = (np.minimum(column[part], reach + 1) for column in counts)  # or it overflows
            rows[part], sizes[part] = self.place(*capped)
        return rows, sizes

    def mirrored(self, column: Floats, n_min: int, n_max: int) -> Floats:
        """A column with each row's value exchanged with that of its mirror image."""
        assert self.mirror
        parts = self.procedures(n_min, n_max)
        return np.concatenate([column[rows][self.mirror(*sizes)] for sizes, rows in parts])


def _reversed(*_: int) -> slice:
    return slice(None, None, -1)


def _place_of_one(x: Any, n: Any) -> tuple[Any, Any]:
    return x, n


def _place_of_groups(x1: Any, n1: Any, x2: Any, n2: Any, turned_row: Any) -> tuple[Any, Any]:
    """`turned_row` is the row among those of its procedure if the second group is the larger."""
    turned = n1 < n2
    shift, own = turned * (n2 - n1), x1 * (n2 + 1) + x2
    larger, smaller = n1 + shift, n2 - shift
    row = own + turned * (turned_row - own)
    return (larger + 1) * ((smaller * (smaller + 1) >> 1) - 1) + row, larger


def _place_of_difference(x1: Any, n1: Any, x2: Any, n2: Any) -> tuple[Any, Any]:
    # Swapping both the groups and the outcomes leaves the difference.
    return _place_of_groups(x1, n1, x2, n2, (n2 - x2) * (n1 + 1) + n1 - x1)


def _place_of_ratio(x1: Any, n1: Any, x2: Any, n2: Any) -> tuple[Any, Any]:
    return _place_of_groups(x1, n1, x2, n2, x2 * (n1 + 1) + x1)


def _pairs(n: int) -> tuple[Integers, Integers]:
    first, total = np.triu_indices(n + 1)
    return first, total - first


def _place_of_pairs(first: Any, second: Any, n: Any) -> tuple[Any, Any]:
    return (first * (2 * n + 3 - first) >> 1) + second, n


def _swapped_pairs(n: int) -> Any:
    first, second = _pairs(n)
    return _place_of_pairs(second, first, n)[0]


OF_PROPORTIONS = Layout(
    version=1,
    keys=("n", "x"),
    rows_to=lambda n: n * (n + 3) // 2,
    sizes=lambda n: [(n,)],
    counts=lambda n: (np.arange(n + 1),),
    mirror=_reversed,
    place=_place_of_one,
    # Schilling and Doi's posted table.
    default_method="lco",
    default_n=100,
    max_n=10**6,
    procedure_cost=0,
)
OF_DIFFERENCES = Layout(
    version=2,
    keys=("n1", "n2", "x1", "x2"),
    rows_to=lambda n: n * (n + 1) * (n + 2) * (3 * n + 13) // 24,
    sizes=lambda n: [(n, smaller) for smaller in range(1, n + 1)],
    counts=lambda n1, n2: np.divmod(np.arange((n1 + 1) * (n2 + 1)), n2 + 1),
    mirror=_reversed,
    place=_place_of_difference,
    default_method="short-exact",
    default_n=20,
    max_n=200,
    larger_first=True,
)
OF_RATIOS = OF_DIFFERENCES._replace(
    mirror=None,
    place=_place_of_ratio,
    swapped=lambda x1, n1, x2, n2: n1 < n2,
    default_method="exact",
    ships=False,
)
OF_PAIRS = Layout(
    version=2,
    keys=("n", "first_only", "second_only"),
    rows_to=lambda n: (n + 1) * (n + 2) * (n + 3) // 6 - 1,
    sizes=lambda n: [(n,)],
    counts=_pairs,
    mirror=_swapped_pairs,
    place=_place_of_pairs,
    default_method="short-exact",
    default_n=50,
    max_n=2000,
)
