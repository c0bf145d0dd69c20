"""The proportion of each group of a tally and its interval, whatever the design."""

import logging
from typing import Any

import numpy as np

from binomci import interval, interval_from_scores
from binomci._arrays._types import Floats, Mask
from binomci._methods._registry import check_n, find_method, resolve_request
from binomci._methods._surveys import is_gaffke, survey_request
from binomci._words._messages import Message, message_of
from binomci_generator._arguments import Level
from binomci_generator._columns._intervals import IntervalColumns, Results
from binomci_generator._tally._options._records import Columns
from binomci_generator._tally._reading._group_labels import GroupLabels
from binomci_generator._tally._reading._groups import Groups
from binomci_generator._tally._solving._joint_level import JointLevel

# Surveys number the two or three clusters of each stratum from 1.
_FEW_CLUSTERS = 4

_log = logging.getLogger("binomci")


class Proportions:
    """The checked options for the proportions, and the results that they make of the counts."""

    columns = IntervalColumns.of_a_proportion(with_estimate=True)

    def __init__(
        self, method: str | None, columns: Columns, repeats: bool, level: JointLevel, rng: Any
    ) -> None:
        self._level, self._rng = level, rng
        self._clustered = columns.clusters is not None
        self._weighed = columns.is_survey
        self._nested = columns.within is not None
        gaffke = is_gaffke(method, weighted=columns.weights is not None)
        self._scored = gaffke and (self._weighed or columns.scores is not None or repeats)
        if gaffke:
            # That is Gaffke's bound for single trials, and it is rounded alike.
            method = "clopper-pearson"
        self._request = (
            survey_request(method, *level.stated)
            if self._weighed
            else resolve_request(method or "lco", *level.stated)
        )

    @property
    def method_name(self) -> str:
        """What gave the limits."""
        name = self._request.method.name
        return "gaffke" if self._scored else f"korn-graubard/{name}" if self._weighed else name

    @property
    def survey_method(self) -> str:
        """Korn and Graubard's method in the words of a report's note; empty if it is not used."""
        if self._scored or not self._weighed:
            return ""
        return (
            f"{self._request.method.name} at Korn and Graubard's effective sample size, whose "
            "level is approximate"
        )

    def results(self, groups: Groups, labels: GroupLabels) -> Results:
        """Return the proportion of each group, and its limits."""
        method, (x, n) = self._request.method, groups.counts.first(len(labels))
        if self._scored or self._weighed:  # otherwise the interval itself refuses so many trials
            check_n(find_method("lco"), n.max(initial=0))
        estimates = x / np.where(n > 0, n, np.nan)
        complete = labels.complete()
        limits: Any
        if self._scored:
            tasks, level = groups.scores(len(labels)), self._level_of_each(complete & (n > 0))
            estimates = np.array([own.mean() if own.size else np.nan for own in tasks])
            limits = np.transpose([interval_from_scores(own, **level._asdict()) for own in tasks])
            self._warn_of_few_clusters(max(map(len, tasks)))
        elif self._weighed:
            sizes = groups.cluster_counts(len(labels))
            level = self._level_of_each(complete & (sizes > 1))
            alpha = resolve_request(method.name, *level).alpha
            x, n, estimates = groups.effective_counts(len(labels), alpha)
            _warn_of_thin_groups(sizes, labels, "cluster" if self._clustered else "trial")
            self._warn_of_few_clusters(int(sizes.max()))
            limits = interval(x, n, method=method.name, rng=self._rng, **level._asdict())
        else:
            level = self._level_of_each(complete & (n > 0))
            limits = interval(x, n, method=method.name, rng=self._rng, **level._asdict())
        estimates, low, high = np.where(complete, [estimates, *limits], np.nan)
        used = find_method("gaffke", "scores") if self._scored else method
        return Results(estimates, low, high, [(used, ~np.isnan(low))])

    def _level_of_each(self, has_interval: Mask) -> Level:
        rule, level = self._level.divided(int(has_interval.sum()), "proportions")
        try:
            resolve_request(self._request.method.name, *level)
        except ValueError as error:  # some methods take only the usual levels
            division = f"--simultaneous divides alpha among {rule.intervals:,} proportions, but "
            raise ValueError(Message(division, message_of(error))) from None
        return level

    def _warn_of_few_clusters(self, most: int) -> None:
        if self._clustered and not self._nested and 1 < most <= _FEW_CLUSTERS:
            _log.warning(
                "No group has more than %d clusters. If their numbers start again in each stratum, "
                "name the column of strata with --within.",
                most,
            )


def _warn_of_thin_groups(sizes: Floats, labels: GroupLabels, unit: str) -> None:
    if thin := [*map(labels.name, np.flatnonzero(sizes == 1).tolist())]:
        first = "; ".join(thin[:5] + ["..."] * (len(thin) > 5))
        _log.warning(
            "The limits are empty where there is only one %s, which says nothing of the variance%s",
            *(unit, f": {first}." if first else "."),
        )
