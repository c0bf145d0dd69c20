"""What type checkers make of a user's code."""

import ast
import inspect
import os
import re
import subprocess
import sys

import pytest

import binomci
from expected import ROOT

# What scripts/test has analysed just before need not be analysed again.
CACHED = "--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache"
SAMPLE = """
from typing import assert_type

import numpy as np
import polars as pl
from numpy.typing import NDArray

import binomci

Floats = NDArray[np.float64]


def width(limits: binomci.Interval) -> float:
    return float(limits.high - limits.low)


low, high = binomci.interval(3, 20, side="lower")
assert_type(low, float)
assert_type(binomci.interval(np.int64(3), 20.0).high, float)
assert_type(binomci.interval([1, 2], 20).low, Floats)
assert_type(binomci.Tables().interval(3, np.array([5, 6], dtype=np.int64)).low, Floats)
assert_type(binomci.interval(pl.col("k"), 20).low, pl.Expr)
assert_type(binomci.procedure(5).interval(2).low, float)
assert_type(binomci.interval_from_outcomes([True, False]).low, float)
assert_type(binomci.difference(3, 20, 5, 20).rounded(2).low, float)
assert_type(binomci.ratio([3], 20, 5, 20).low, Floats)
assert_type(binomci.paired_difference(pl.col("b"), 2, 20).low, pl.Expr)
assert_type(binomci.population_interval(3, 20, 50).low, int)
assert_type(binomci.anytime_interval(3, 20, planned=50).low, float)
assert_type(binomci.anytime_difference(3, 20, 5, 20, planned=(50, 90)).low, float)
assert_type(binomci.anytime_ratio([3], 20, 5, 20, planned=50).low, Floats)
assert_type(binomci.difference_from_scores([1, 0.5], [0, 1]).low, float)
assert_type(binomci.p_value([3], 20, 0.5), Floats)
assert_type(binomci.contrast(3, 20, 5, 20, kind="ratio", null=0.8).p_value, float)
assert_type(binomci.paired_contrast([3], 5, 20).interval.rounded(2).low, Floats)
binomci.odds_ratio(3, 20, 5, 20, side="less")  # wrong
width(binomci.interval(pl.Series([1]), 2, keep_labels=True))
binomci.evaluation.summarize(binomci.procedure(5))
assert_type(binomci.evaluation.compare(5, alpha=0.1)["lco"], binomci.evaluation.Summary)
assert_type(binomci.evaluation.compare(5, extra=True)["lco"], binomci.evaluation.FullSummary)
flag = bool(input())
assert_type(binomci.evaluation.compare(20, extra=flag)["lco"].mean_length, float)
assert_type(binomci.evaluation.compare_differences(5, 5, extra=flag)["wald"].mean_length, float)
assert_type(binomci.interval_from_outcomes(pl.col("ok"), clusters=pl.col("task")).low, pl.Expr)
assert_type(binomci.interval_from_scores(pl.Series([0.5])).low, float)
assert_type(binomci.interval(3, 20, keep_labels=flag).low, float)
binomci.contrast([3], 20, 5, 20, keep_labels=flag)
assert_type(binomci.Tables(live="quick").preload().difference(3, 20, 5, 20).low, float)
binomci.interval(3, 20, side="lowr")  # wrong
binomci.interval_from_outcomes([1], side="both")  # wrong
binomci.interval(3, 20, level=0.9)  # wrong
print(binomci.interval(3, 20).lower)  # wrong
binomci.intervall(3, 20)  # wrong
binomci.plot.proportion([3], 20)  # wrong
text: str = binomci.interval(3, 20).low  # wrong
"""


@pytest.mark.parametrize(
    "checker",
    [["mypy", "--strict", *CACHED], ["pyright", "--pythonpath", sys.executable]],
    ids=lambda c: c[0],
)
def test_a_sample_of_users_code(checker, tmp_path):
    pytest.importorskip(checker[0], reason="this environment lacks the type checker")
    (tmp_path / "sample.py").write_text(SAMPLE)
    quiet = {
        **os.environ,
        "PYRIGHT_PYTHON_IGNORE_WARNINGS": "1",
    }  # or it asks for its newest version
    command = [sys.executable, "-m", *checker, "sample.py"]
    said = subprocess.run(command, cwd=tmp_path, env=quiet, capture_output=True, text=True).stdout
    faulted = {int(line) for line in re.findall(r"sample.py:(\d+):.* error:", said)}
    assert faulted == {i for i, line in enumerate(SAMPLE.split("\n"), 1) if "wrong" in line}, said


@pytest.mark.parametrize("stub", ["_entry_points/__init__.pyi", "evaluation/_typed.pyi"])
def test_the_stubs_have_the_parameters_of_the_functions(stub):
    tree = ast.parse((ROOT / "lookup" / "binomci" / stub).read_text())
    keys = {"TypedDict": set()}
    for node in tree.body:
        if isinstance(node, ast.ClassDef) and (base := ast.unparse(node.bases[0])) in keys:
            keys[node.name] = keys[base] | {field.target.id for field in node.body}
    package = binomci.evaluation if "evaluation" in stub else binomci
    typed = [f for f in ast.walk(tree) if isinstance(f, ast.FunctionDef) and f.decorator_list]
    assert typed
    for function in typed:
        given = function.args
        counts = [argument.arg for argument in given.args if argument.arg != "self"]
        options = keys[given.kwarg.annotation.slice.id] | {own.arg for own in given.kwonlyargs}
        real = [*inspect.signature(getattr(package, function.name)).parameters]
        assert (real[: len(counts)], set(real[len(counts) :])) == (counts, options), function.name
