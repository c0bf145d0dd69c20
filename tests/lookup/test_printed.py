"""Every number in reference/printed.csv, to its last digit."""

import math
import re
from functools import cache

import numpy as np
import pytest
from scipy.special import logit

import binomci
from binomci import evaluation
from binomci.solvers._one_group._approximate import _bootstrap, _song_chang, _student
from expected import rows
from running import lengthy

# Several rows often come from one procedure.
procedure, summarize = cache(binomci.procedure), cache(evaluation.summarize)
geometric_mean_length = cache(evaluation.geometric_mean_length)


class Case:
    def __init__(self, row):
        self.method, self.alpha = row["method"], float(row["alpha"] or 0.05)
        self.n = math.inf if row["n"] == "inf" else int(row["n"] or 0)
        self.x = int(row["x"] or 0)
        self.given = {
            k: float(v) for k, v in re.findall(r"(\w+)<?=(\d+\.?\d*)(?:;|$)", row["param"])
        }
        self.counts = np.array([self.x * 1.0]), np.array([self.n * 1.0])
        self.added = 1.959963984540054**2 / 2 if self.method.endswith("add4") else 0.0
        self.kind = "local-average" if "mid-p" in self.method else "conditional"

    def procedure(self, method=None):
        return procedure(self.n, alpha=self.alpha, method=method or self.method)

    def summary(self, method=None):
        return summarize(self.procedure(method))

    def geometric_length(self, method=None):
        return geometric_mean_length(self.procedure(method))

    def odds_ratios(self):
        return np.exp(
            np.abs(logit(self.procedure().low[1:]) - logit(self.procedure("mid-p").low[1:]))
        )

    def kurtosis(self):
        return _student.excess_kurtosis(*self.counts, self.added)[0]

    def largest(self, holds):
        x = np.arange(1.0, 50)
        return x[holds(x, np.full(x.size, self.n * 1.0))].max()

    def song_chang_freedom(self):
        return _song_chang.freedom(self.counts[1] * self.given["p"], self.counts[1])

    def least_wald_coverage(self):
        return wald_coverages()[self.given["p"]][int(self.given["n0"]) :].min()


@cache
def wald_coverages():
    p = [0.01, 0.1, 0.2, 0.3, 0.4, 0.5]
    by_n = [evaluation.coverage(binomci.procedure(n, method="wald"), p) for n in range(1, 3001)]
    return dict(zip(p, np.transpose(by_n), strict=True))


QUANTITIES = {
    "lower": lambda c: c.procedure().low[c.x],
    "upper": lambda c: c.procedure().high[c.x],
    "coverage RMSE": lambda c: c.summary().rmse,
    "mean length": lambda c: c.summary().mean_length,
    "arithmetic mean length": lambda c: c.summary().mean_length,
    "geometric mean length": Case.geometric_length,
    "minimum coverage %": lambda c: 100 * c.summary().min_coverage,
    "mean coverage %": lambda c: 100 * c.summary().mean_coverage,
    "deficit %": lambda c: 100 * c.summary().deficit,
    "mean length below lco %": lambda c: (
        100 * (1 - c.summary().mean_length / c.summary("lco").mean_length)
    ),
    "percent excess of geometric mean length over blaker": lambda c: (
        100 * (c.geometric_length() / c.geometric_length("blaker") - 1)
    ),
    "excess kurtosis of studentized count": Case.kurtosis,
    "degrees of freedom": lambda c: (
        _student.pan_freedom(*c.counts)[0] if c.method == "pan" else 4 + 6 / c.kurtosis()
    ),
    "excess kurtosis of t": lambda c: 6 / (_student.pan_freedom(*c.counts)[0] - 4),
    "largest x with negative excess kurtosis": lambda c: c.largest(
        lambda x, n: _student.excess_kurtosis(x, n, c.added) < 0
    ),
    "largest x failing the stated condition": lambda c: c.largest(
        lambda x, n: _bootstrap.too_often_degenerate(x, n, c.alpha)
    ),
    "absolute odds ratio to mid-p": lambda c: c.odds_ratios()[c.x - 1],
    "mean absolute odds ratio to mid-p": lambda c: c.odds_ratios().mean(),
    "max absolute odds ratio to mid-p": lambda c: c.odds_ratios().max(),
    **dict.fromkeys(
        ("local-average threshold", "conditional threshold"),
        lambda c: evaluation.wald_threshold(c.n, c.given["alpha_max"], kind=c.kind),
    ),
    "approximate threshold": lambda c: evaluation.wald_rule_of_thumb(
        c.n, c.given["alpha_max"], kind=c.kind
    ),
    "smallest coverage for n0<n<=3000": Case.least_wald_coverage,
    "t(n-1)": lambda c: _student.critical_t(c.counts[1] - 1, c.alpha)[0],
    "v_A": lambda c: c.song_chang_freedom()[0],
    "t(v_A)": lambda c: _song_chang.interpolated_t(c.song_chang_freedom(), c.alpha)[0],
    "smallest n>=2 from which coverage stays >=0.92": lambda c: evaluation.smallest_n_for_coverage(
        c.given["p"], 0.92, method=c.method, max_n=int(c.given["n"])
    ),
}
# The row that evaluates a misprinted formula describes nothing that binomci computes.
ROWS = [row for row in rows("printed") if not row["quantity"].endswith("formula as printed")]


def is_lengthy(row):
    """The costliest rows of two tables, whose other rows take the same path."""
    case = Case(row)
    if row["quantity"] == "local-average threshold":
        return case.n >= 512 and case.given["alpha_max"] != 0.06
    return row["quantity"].startswith("smallest n>=2") and case.given["p"] not in (0.01, 0.5)


CASES = [row for row in ROWS if not is_lengthy(row)] + lengthy(*filter(is_lengthy, ROWS))


@pytest.mark.parametrize("row", CASES, ids=lambda row: ":".join([*row.values()][:8]))
def test_printed_number(row):
    found = QUANTITIES[row["quantity"]](Case(row))
    expected = row["printed" if row["status"] == "match" else "recomputed"]
    if expected == "never":
        assert found is None
    elif row["status"] == "match" and row["param"] == "within 0.011":
        assert found == pytest.approx(float(expected), abs=0.011)
    elif (row["method"], row["quantity"]) == ("wang", "arithmetic mean length"):
        # This one was recomputed by ExactCIone, whose limits lie on a grid of step 1e-7.
        own = Case(row).procedure()
        on_grid = (np.ceil(own.high * 1e7) - np.floor(own.low * 1e7)).mean() / 1e7
        assert f"{on_grid:.7f}" == expected
        # scripts/direct_summation.py gives the exact value.
        assert found == pytest.approx(0.11846290464933276, abs=1e-14)
    else:
        half_a_digit = 0.5 * 10.0 ** -len(expected.partition(".")[2])
        assert found == pytest.approx(float(expected), abs=half_a_digit + 1e-12)
