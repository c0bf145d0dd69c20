"""Slow references that use nothing of binomci, with their results kept in reference/recorded.

Other arguments are computed as they come. After changing such a function or its cases, delete its
file, and run its tests in one process with BINOMCI_RECORD=1.
"""

import json
import os
from ast import literal_eval
from functools import cache, wraps

import pytest

import buehler
from direct_summation import LOWER_LIMITS, PROCEDURES
from expected import ROOT


def recorded(function):
    file = ROOT / "tests" / "reference" / "recorded" / f"{function.__name__}.json"

    @cache
    def known():
        results = json.loads(file.read_text()) if file.exists() else {}
        for key in sorted(results, key=len)[:1]:  # the file is still this function's
            assert function(*literal_eval(key)) == pytest.approx(results[key], rel=1e-6)
        return results

    @wraps(function)
    def result(*arguments):
        if (key := repr(arguments)) not in known():
            known()[key] = function(*arguments)
            if os.getenv("BINOMCI_RECORD"):
                lines = (f" {json.dumps(k)}: {json.dumps(v)}" for k, v in known().items())
                file.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        return known()[key]

    return result


@recorded
def summed_limit(method, x, n, alpha):
    """L(x) and 1 - L(x), from scripts/direct_summation.py at 40 digits."""
    low = LOWER_LIMITS[method](x, n, alpha)
    return [float(low), float(1 - low)]


@recorded
def summed_procedure(method, n, alpha):
    """The same for x = 0..n: every L(x), and then every 1 - L(x)."""
    lows = PROCEDURES[method](n, alpha)
    return [*map(float, lows), *(float(1 - low) for low in lows)]


@recorded
def defined_interval(kind, x1, n1, x2, n2, alpha, points):
    """The interval of `exact`, from buehler.py."""
    return [float(limit) for limit in buehler.interval(kind, x1, n1, x2, n2, alpha, points)]


@recorded
def defined_p_value(kind, x1, n1, x2, n2, null, t, is_excluded, points):
    """The one-sided p-value of `exact`, from buehler.py."""
    return float(buehler.lower_p_value(kind, x1, n1, x2, n2, null, t, is_excluded, points))
