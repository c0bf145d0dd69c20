"""The sample sizes that one published table holds."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from binomci._kinds._catalogue import LAYOUTS
from binomci._methods._whole import whole_number
from binomci._words._messages import Message, Parameter
from binomci_generator._arguments import as_list

Numbers: TypeAlias = int | Iterable[int] | None


class Sizes(NamedTuple):
    """Either every size in a range, or some single sizes.

    For two groups, a range is that of the larger group, and the table holds both orders of the
    groups. Single sizes are those of the first group, and each goes with every size in `n2`.
    """

    kind: str
    n: range | tuple[int, ...]
    n2: tuple[int, ...] = ()

    @property
    def largest(self) -> int:
        """The largest size of any group."""
        return max([self.n[-1], *self.n2])

    @property
    def row_count(self) -> int:
        """The number of intervals."""
        layout = LAYOUTS[self.kind]
        if not isinstance(self.n, range):
            return sum(outcome_count(self.kind, sizes) for sizes in self.procedures())
        rows = layout.row_count(self.n[0], self.n[-1])
        return 2 * rows - sum((n + 1) ** 2 for n in self.n) if layout.larger_first else rows

    def procedures(self) -> Iterator[tuple[int, ...]]:
        """Yield each n as a tuple, or for two groups each pair (n1, n2)."""
        if not LAYOUTS[self.kind].larger_first:
            yield from ((n,) for n in self.n)
        elif isinstance(self.n, range):
            for larger in self.n:
                yield from ((smaller, larger) for smaller in range(1, larger))
                yield from ((larger, smaller) for smaller in range(1, larger + 1))
        else:
            yield from product(self.n, self.n2)

    def as_arguments(self) -> dict[str, Any]:
        """Return the arguments of `export` that select these sizes."""
        if isinstance(self.n, range):
            return {"min_n": self.n[0], "max_n": self.n[-1]}
        return {"n": list(self.n), **({"n2": list(self.n2)} if self.n2 else {})}


def outcome_count(kind: str, sizes: tuple[int, ...]) -> int:
    """Return the number of outcomes that one n has, or one pair (n1, n2)."""
    if LAYOUTS[kind].larger_first:
        return (sizes[0] + 1) * (sizes[1] + 1)
    return LAYOUTS[kind].row_count(sizes[0], sizes[0])


def single_sizes(kind: str, n: Numbers, n2: Numbers) -> Sizes | None:
    """Return the sizes that the options `n` and `n2` select, or None if both are left out."""
    first, second = (
        tuple(sorted({whole_number(name, size, least=1) for size in as_list(given)}))
        for name, given in (("n", n), ("n2", n2))
    )
    has_two_groups = LAYOUTS[kind].larger_first
    if second and not has_two_groups:
        raise ValueError(
            Message(
                Parameter("n2"),
                f" is the size of a second group, and the kind {kind} has none; leave it out, or "
                "set ",
                Parameter("kind"),
                " to difference, ratio or odds-ratio",
            )
        )
    if second and not first:
        raise ValueError(
            Message(Parameter("n2"), " needs the size of the first group; add ", Parameter("n"))
        )
    return Sizes(kind, first, (second or first) if has_two_groups else ()) if first else None


def sizes_from_arguments(kind: str, arguments: dict[str, Any]) -> Sizes:
    """Return the sizes for which `Sizes.as_arguments` gave these arguments."""
    if not (sizes := single_sizes(kind, arguments.get("n"), arguments.get("n2"))):
        min_n = whole_number("min_n", arguments["min_n"], least=1)
        sizes = Sizes(kind, range(min_n, whole_number("max_n", arguments["max_n"], min_n) + 1))
    if sizes.largest > LAYOUTS[kind].max_n:
        raise ValueError(f"the size {sizes.largest} is above the limit for a table")
    return sizes
