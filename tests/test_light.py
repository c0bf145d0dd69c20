"""binomci-lookup, installed in an empty environment and used outside the checkout."""

import json
import subprocess
import sys
import tomllib
import zipfile

import pytest
from numpy.testing import assert_allclose

import binomci
from expected import ROOT
from running import PROGRAMS, lengthy, not_under_wine, require_git_history
from running import python as run_python

WITHOUT_SCIPY = ["lco", "clopper-pearson", "jeffreys"]
WITHOUT_SCIPY += [m.name for m in binomci.methods().values() if m.family == "normal"]
COUNTS = [[0, 1, 2, 3, 4999, 17], [1, 1, 60, 5000, 5000, 10**12]]

USE = f"""
import importlib.util, json, sys, binomci
assert binomci.__file__.startswith(sys.prefix)
assert not any(map(importlib.util.find_spec, ("scipy", "pyarrow", "joblib", "typer")))
tables = binomci.Tables({str(ROOT / "tests" / "format-1" / "plain")!r}, live=False).preload()
for held in tables.holdings():
    tables.interval([0, 1], held.n_max, method=held.method, alpha=held.alpha)
x, n = {COUNTS}
limits = {{
    name: [
        [column.tolist() for column in binomci.interval(x, n, method=name)],
        list(zip(*(binomci.interval(*row, method=name) for row in zip(x, n)))),
    ]
    for name in {WITHOUT_SCIPY}
}}
for kind in ("difference", "ratio", "odds-ratio", "paired-difference"):
    for name in set(binomci.methods(kind)) - {{"melded"}}:
        counts = ([3], 9, 20) if "paired" in kind else ([3], 9, 2, 7)
        low, high = getattr(binomci, kind.replace("-", "_"))(*counts, method=name, alpha=0.07)
        assert low < high
for kind in ("difference", "ratio", "odds-ratio"):
    assert binomci.contrast([8], 9, 1, 7, kind=kind, method="score").p_value < 0.05
    for name in binomci.methods("stratified-" + kind):
        assert binomci.stratified_contrast([18, 8], 20, [3, 2], 20, kind=kind, method=name).low > 0
assert 0.0103 < binomci.paired_contrast(14, 4, 80, method="exact", alpha=0.05).p_value / 2 < 0.0105
assert abs(binomci.contrast(3, 3, 0, 3, kind="odds-ratio").p_value - 2 / 20) < 1e-12
table = binomci.pairwise_contrasts({{"a": 14, "b": 7, "c": 0}}, 20, against="b", alpha=0.1)
assert 0.0773 < table.p_value[0] < 0.079 and "Bonferroni" in str(table)
assert binomci.population_interval(2, 12, 30, alpha=0.2) == (3, 10)
assert abs(binomci.anytime_interval([0], 1).high[0] - 0.975) < 1e-12
assert abs(binomci.anytime_difference(1, 3, 1, 8).low + 0.5553088933) < 1e-9
assert abs(binomci.anytime_ratio([20], 392, 2, 23, alpha=0.1).low[0] - 0.0808601656) < 1e-9
assert abs(binomci.interval_from_scores([0.625], alpha=0.01).high - 0.998125) < 1e-12
assert abs(binomci.difference_from_scores([1], [0]).low + 0.95) < 1e-12
assert abs(binomci.p_value(0, 3, 0.5) - 0.25) < 1e-12
assert binomci.procedure(1200).source == "live"
refused = [
    lambda name=name: binomci.interval(3, 250, method=name)
    for name in binomci.methods() if name not in limits
]
refused += [lambda: binomci.contrast(3, 9, 2, 7)]
refused += [lambda: binomci.evaluation, lambda: binomci.minimize_rmse(3)]
refused += [lambda: binomci.procedure(9, method="lco-adjusted").adjusted_level]
for call in refused:
    try:
        sys.exit(call() or "no error")
    except ModuleNotFoundError as error:
        assert "'scipy' extra" in str(error), error
for call, counts in (binomci.contrast, (8, 9, 1, 7)), (binomci.paired_contrast, (9, 0, 20)):
    try:
        call(*counts)
    except ModuleNotFoundError as error:
        advised = str(error).split('Use method="')[1].split('"')[0]
    assert advised == "exact" and call(*counts, method=advised).p_value < 0.05
print(json.dumps(limits))
"""


def run(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


def built(kind, folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", folder, cwd=ROOT / "lookup")
    (file,) = folder.iterdir()
    return file


@not_under_wine("git and pip")
@pytest.mark.parametrize("kind", ["git", *lengthy("folder", "wheel", "sdist")])
def test_it_installs_and_answers_without_scipy(kind, tmp_path):
    if kind == "git":
        require_git_history(ROOT)
    sources = {"folder": ROOT / "lookup", "git": f"git+{ROOT.as_uri()}#subdirectory=lookup"}
    target = sources.get(kind) or built(kind, tmp_path / "dist")
    python = tmp_path / "env" / PROGRAMS / "python"
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    run(sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-compile", target)
    for name, both in json.loads(run(python, "-I", "-c", USE, cwd=tmp_path)).items():
        assert_allclose(both, [binomci.interval(*COUNTS, method=name)] * 2, rtol=1e-12)


@not_under_wine("git")
def test_a_shallow_clone_is_never_installed_from(tmp_path):
    run("git", "init", "-q", tmp_path)
    require_git_history(tmp_path)
    (tmp_path / ".git" / "shallow").touch()
    with pytest.raises(pytest.skip.Exception, match="shallow"):
        require_git_history(tmp_path)


@pytest.mark.parametrize(
    ("version", "used"), [("1.9.3", False), ("1.16.3", False), ("1.17.0", True)]
)
def test_arrays_do_without_a_scipy_that_loses_digits(version, used):
    code = f"""
import sys, scipy, binomci
scipy.__version__ = {version!r}
for name in ("lco", "clopper-pearson", "jeffreys"):
    binomci.interval(*{COUNTS}, method=name)
print("scipy.special" in sys.modules)
"""
    assert run_python(code).strip() == str(used)


def test_the_wheel_holds_the_lookup_and_the_tables_alone(tmp_path):
    wheel = built("wheel", tmp_path)
    assert wheel.stat().st_size < 21_000_000
    with zipfile.ZipFile(wheel) as archive:
        names, info = archive.namelist(), f"binomci_lookup-{binomci.__version__}.dist-info"
        assert archive.read(f"{info}/licenses/LICENSE") == (ROOT / "LICENSE").read_bytes()
    assert {name.split("/")[0] for name in names} == {"binomci", "binomci_tables", info}
    assert not [name for name in names if "__pycache__" in name]


def test_pyarrow_comes_with_numpy_2():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert "numpy>=2" in project["dependencies"]
