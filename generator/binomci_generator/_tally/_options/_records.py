"""The options of `tally`, in a record for each of their jobs."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Unit(NamedTuple):
    """A column that labels the cluster, the pair or the stratum of each trial."""

    option: str
    name: str
    if_empty: str
    """What the error for a row with no label says that the row has."""
    holds_strata: bool
    """Whether the labels name strata, which are few, and not tasks or clusters."""


class Cells(NamedTuple):
    """What a file has in each of the `Columns`. Counts and weights with no column are None."""

    results: Any
    """One column of outcomes or scores, or for rows of counts a list of their two columns."""
    by: list[Any]
    counts: Any
    weights: Any
    units: list[Any]


class Columns(NamedTuple):
    """The columns that `tally` reads, by name or by position, as its own parameters give them."""

    outcome: str | None
    scores: str | None
    successes: str | None
    trials: str | None
    failures: str | None
    by: list[str]
    counts: str | None
    weights: str | None
    clusters: str | None
    within: str | None
    pairs: str | None
    strata: list[str]

    @property
    def is_survey(self) -> bool:
        """Whether the trials have weights or clusters."""
        return self.weights is not None or self.clusters is not None

    @property
    def units(self) -> list[Unit]:
        """The columns whose labels, together, name the cluster, pair or stratum of a trial."""
        candidates = [
            ("--clusters", self.clusters, "no cluster", False),
            ("--within", self.within, "no cluster", True),
            ("--pairs", self.pairs, "no label for --pairs", False),
            *(("--strata", name, "no stratum", True) for name in self.strata),
        ]
        return [
            Unit(option, name, if_empty, holds_strata)
            for option, name, if_empty, holds_strata in candidates
            if name is not None
        ]

    def of_results(self) -> dict[str, str]:
        """Return the columns that hold the results, by their options."""
        results = {"--outcome": self.outcome, "--scores": self.scores}
        counts = {
            "--successes": self.successes,
            "--trials": self.trials,
            "--failures": self.failures,
        }
        return {option: name for option, name in (results | counts).items() if name is not None}

    def to_read(self) -> dict[str, str]:
        """Return the names in the order of `Cells`, under the words by which errors call them."""
        numbers = {"--counts": self.counts, "--weights": self.weights}
        columns = {**self.of_results(), **self._groups(), **numbers, **self._units()}
        return {words: name for words, name in columns.items() if name is not None}

    def label_columns(self) -> set[str]:
        """Return the keys of `to_read` whose columns only tell rows apart."""
        return {*self._groups(), *self._units()}

    def by_role(self, values: Sequence[Any]) -> Cells:
        """Return values that are in the order of `to_read`, under the roles of their columns."""
        rest = iter(values)
        return Cells(
            results=next(rest) if self.successes is None else [next(rest), next(rest)],
            by=[next(rest) for _ in self.by],
            counts=None if self.counts is None else next(rest),
            weights=None if self.weights is None else next(rest),
            units=[next(rest) for _ in self.units],
        )

    def _groups(self) -> dict[str, str]:
        return {f"--by {name}": name for name in self.by}

    def _units(self) -> dict[str, str]:
        """Only --strata can be repeated, so only its columns need their names in an error."""
        return {
            f"{option} {name}" if option == "--strata" else option: name
            for option, name, *_ in self.units
        }


class Codes(NamedTuple):
    """The values in the column of results that the user has given a meaning."""

    success: object
    also_success: list[Any]
    failure: list[Any]
    missing: list[Any]
    skip_invalid: bool
    """Whether rows with impossible or suppressed counts are left out."""

    @property
    def successes(self) -> list[Any]:
        """All values that are successes."""
        return [] if self.success is None else [self.success, *self.also_success]


class Comparing(NamedTuple):
    """Which groups are compared, if any, and how."""

    against: object
    all_pairs: bool
    repeats: bool
    """Whether a task may have several runs, whose mean is then its score."""
    kind: str | None
    null: float | None
    method: str | None

    @property
    def option(self) -> str:
        """The option that asks for a comparison; empty if nothing is compared."""
        return "--all-pairs" if self.all_pairs else "" if self.against is None else "--against"
