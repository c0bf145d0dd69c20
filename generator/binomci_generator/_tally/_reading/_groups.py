"""Adding up trials by group and cluster, in memory that follows their number."""

from typing import Any

import numpy as np

from binomci._arrays._types import Floats, Integers
from binomci.solvers._one_group._survey import cluster_sums, survey_counts, trial_sums
from binomci_generator._tally._reading._sums import Sums
from binomci_generator._tally._reading._trials import Trials


class Groups:
    """The counts of each group, and what Korn and Graubard's interval or Gaffke's needs."""

    def __init__(self, clustered: bool, scored: bool) -> None:
        self.counts, self._weights = Sums(2), Sums(2 if clustered else 4)
        self._clusters: dict[tuple[int, Any], int] | None = {} if clustered else None
        self._scale = 0.0
        # Where each row is a task: the group and the score of each, a batch at a time.
        self._rows: list[tuple[Integers, Floats]] | None = [] if scored and not clustered else None

    def add(self, trials: Trials) -> None:
        """Take in some trials."""
        groups, passed, weights, counts, units = trials
        self.counts.add(groups, (passed * counts, counts))
        if self._rows is not None:
            self._rows.append((groups, passed))
            return
        # Weights of any scale must neither overflow nor vanish when they are squared.
        self._scale = self._scale or weights.max(initial=0)
        sides = np.array((passed, 1 - passed)) * (weights / (self._scale or 1))
        if (known := self._clusters) is None:
            self._weights.add(groups, (*(sides * counts), *(sides**2 * counts)))
        else:
            keys = zip(groups.tolist(), units, strict=True)
            places = [known.setdefault(key, len(known)) for key in keys]
            self._weights.add(np.array(places, np.intp), sides * counts)

    def clusters(self) -> tuple[Integers, Floats, Floats]:
        """The group of each cluster, and the weights of its successes and of its failures."""
        groups = np.array([group for group, _ in self._clusters or ()], dtype=np.intp)
        successes, failures = self._weights.first(groups.size)
        return groups, successes, failures

    def scores(self, count: int) -> list[Floats]:
        """For each group, the mean of each of its clusters, or without those its scores."""
        if self._rows is None:
            groups, s, f = self.clusters()
            scores = s / (s + f)
        else:
            groups, scores = map(np.concatenate, zip(*self._rows, strict=True))
        stops = np.bincount(groups, minlength=count).cumsum()
        return np.split(scores[groups.argsort(kind="stable")], stops[:-1])

    def means(self) -> dict[int, dict[Any, Any]]:
        """For each group, the mean of each of its clusters by that cluster's label."""
        _, s, f = self.clusters()
        return self._by_label((s / (s + f)).tolist())

    def counts_by_cluster(self) -> dict[int, dict[Any, Any]]:
        """Return each group's successes and trials in each cluster. There must be no weights."""
        if self._clusters is None:
            return {}
        _, s, f = self.clusters()
        return self._by_label(np.transpose([s, s + f]).tolist())

    def _by_label(self, values: list[Any]) -> dict[int, dict[Any, Any]]:
        found: dict[int, dict[Any, Any]] = {}
        for (group, unit), value in zip(self._clusters or (), values, strict=True):
            found.setdefault(group, {})[unit] = value
        return found

    def cluster_counts(self, count: int) -> Floats:
        """Return the number of clusters in each group. Without clusters, each trial is one."""
        if self._clusters is None:
            trials: Floats = self.counts.first(count)[1]
            return trials
        return np.bincount(self.clusters()[0], minlength=count) * 1.0

    @np.errstate(invalid="ignore")
    def effective_counts(self, count: int, alpha: float) -> tuple[Floats, Floats, Floats]:
        """Return Korn and Graubard's x and n for each group, and its weighted proportion.

        With fewer than two clusters x and n are 0.
        """
        trials, clusters = self.counts.first(count)[1], self.cluster_counts(count)
        if self._clusters is None:
            sums = trial_sums(*self._weights.first(count))
        else:
            groups, s, f = self.clusters()
            sums = cluster_sums(s, f, groups, trials.size)
        x, n = np.zeros((2, trials.size))
        for i in np.flatnonzero(clusters > 1):
            x[i], n[i] = survey_counts(int(trials[i]), int(clusters[i]), sums[:, i], alpha)
        return x, n, sums[0] / (sums[0] + sums[1])
