"""What a published file says about how it was made, as data and in words.

None of it is a time, a host or a local path, so the same request always gives the same bytes.
"""

import json
from collections.abc import Iterable
from itertools import chain, repeat
from typing import Any, NamedTuple

import binomci
from binomci import Method
from binomci._kinds._catalogue import KINDS, PAIRED_DIFFERENCE, find_tabled_kind
from binomci._methods._levels import resolve_alpha
from binomci._methods._registry import check_side, find_method, keeps_level
from binomci._words._phrases import counted, listed, percent
from binomci_generator._columns._rounding import Rounding
from binomci_generator._columns._summary import method_in_words
from binomci_generator._publish._selection import Selection
from binomci_generator._publish._sizes import Sizes, sizes_from_arguments

# The key that holds the record, in Parquet's metadata and in a resource of a data package.
KEY = "binomci"


class Table(NamedTuple):
    """One method at one level, within a published file."""

    method: Method
    alpha: float
    sizes: Sizes
    revisions: tuple[int, ...]
    """The revision of the solver. There are two if an old folder was extended by solving."""
    rounding: str | None
    """Either "outward" or "nearest", or None if the limits have all their digits."""


class Provenance(NamedTuple):
    """Everything that a reader needs to cite a file, to check it and to make it again."""

    version: str
    kind: str
    side: str
    decimals: int | None
    tables: list[Table]
    command: str

    @classmethod
    def of(cls, selection: Selection, rounding: Rounding, command: str) -> "Provenance":
        """Return the provenance of a file that is about to be written."""
        tables = []
        for (name, alpha), sizes in selection.tables.items():
            method = find_method(name, selection.kind.name)
            direction = "outward" if rounding.is_outward(method) else "nearest"
            revisions = selection.limits.revisions(name, alpha, sizes)
            tables.append(
                Table(method, alpha, sizes, revisions, direction if rounding.decimals else None)
            )
        kind, side = selection.kind.name, selection.side
        return cls(binomci.__version__, kind, side, rounding.decimals, tables, command)

    @classmethod
    def from_record(cls, record: Any) -> "Provenance":
        """Read what `as_record` wrote. Raise ValueError if it is damaged."""
        try:
            kind = find_tabled_kind(record["kind"]).name
            check_side(record["side"])
            tables = [
                Table(
                    find_method(table["method"], kind),
                    resolve_alpha(alpha=table["alpha"]),
                    sizes_from_arguments(kind, table),
                    tuple(map(int, table["solver_revisions"])),
                    table["rounding"],
                )
                for table in record["tables"]
            ]
            for table in tables:
                decimals = Rounding.checked(record["decimals"], table.rounding).decimals
            version, command = str(record["version"]), str(record["command"])
            return cls(version, kind, record["side"], decimals if tables else None, tables, command)
        except KeyError as error:
            raise ValueError(f"it lacks {error}") from None
        except (TypeError, OverflowError) as error:
            raise ValueError(str(error)) from None

    def as_record(self) -> dict[str, Any]:
        """Return the provenance as JSON's types. docs/publishing.md describes the fields."""
        tables = [
            {
                "method": table.method.name,
                "source": table.method.citation,
                "solver_revisions": list(table.revisions),
                "confidence_level": float(f"{1 - table.alpha:.15g}"),
                "alpha": table.alpha,
                "rounding": table.rounding,
                **table.sizes.as_arguments(),
            }
            for table in self.tables
        ]
        return self._asdict() | {"tables": tables}

    def as_metadata(self) -> dict[str, str]:
        """Return the metadata of a Parquet file: the record, and the same facts in words."""
        return {KEY: json.dumps(self.as_record()), "description": self.description()}

    def title(self, tables: Iterable[Table] | None = None) -> str:
        """Return what some of the tables hold, or all of them, with no full stop at the end."""
        tables = list(tables or self.tables)
        alphas = sorted({table.alpha for table in tables}, reverse=True)
        levels = listed(map(percent, alphas))
        if self.side == "two-sided":
            limits = f"Two-sided {levels} confidence intervals"
        else:
            limits = f"One-sided {levels} {self.side} confidence bounds"
        names = list(dict.fromkeys(table.method.name for table in tables))
        methods = f"the method{'s' * (len(names) > 1)} {listed(names)}"
        return f"{limits} for {parameter_in_words(self.kind)}, by {methods}"

    def notes(self, tables: Iterable[Table] | None = None) -> list[str]:
        """Return a paragraph on each method of some of the tables, or of all of them."""
        by_method: dict[Method, list[Table]] = {}
        for table in tables or self.tables:
            by_method.setdefault(table.method, []).append(table)
        openings = chain(["One" if len(by_method) > 1 else "The"], repeat("Another"))
        return [
            f"{opening} method is {method_in_words(method)}. {_on_revisions(own)} "
            f"{self._on_rounding(own[0])}"
            for opening, (method, own) in zip(openings, by_method.items(), strict=False)
        ]

    def signature(self, product: str = "file") -> str:
        """Return the words that come before the command."""
        return f"Computed with binomci {self.version}. This command makes the {product} again:"

    def description(self) -> str:
        """Return the whole provenance as one paragraph of plain text."""
        return " ".join([f"{self.title()}.", *self.notes(), self.signature(), self.command])

    def _on_rounding(self, table: Table) -> str:
        if self.decimals is None:
            return "The limits are not rounded."
        if table.rounding == "outward":
            how, effect = "outward (lower limits down, upper limits up)", "keeps"
        else:
            how, effect = "to the nearest", "can lose"
        guarantee = f", which {effect} the guarantee" * keeps_level(table.method)
        return f"The limits have {counted(self.decimals, 'decimal')}, rounded {how}{guarantee}."


def parameter_in_words(kind: str) -> str:
    """Return what the intervals of a kind are for, such as "a binomial proportion"."""
    if not (parameter := KINDS[kind].parameter):
        return "a binomial proportion"
    in_pairs = kind == PAIRED_DIFFERENCE.name
    return f"the {parameter} in matched pairs" if in_pairs else f"the {parameter.removesuffix(',')}"


def _on_revisions(tables: list[Table]) -> str:
    used, current = (
        sorted({r for table in tables for r in table.revisions}),
        tables[0].method.revision,
    )
    words = f"The limits come from revision{'s' * (len(used) > 1)} {listed(map(str, used))}"
    if used == [current]:
        return f"{words} of its solver."
    return f"{words} of its solver. This binomci has revision {current}, which gives other limits."
