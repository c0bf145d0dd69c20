"""Programs written against a release keep working.

Each folder of releases/ holds what scripts/record_release.py found at the commit that names it.
No file there is ever written again.
"""

import json
import pickle
import pickletools
import re
import shutil
from importlib import import_module

import numpy as np
import pytest
from numpy.testing import assert_allclose
from packaging.version import Version

import binomci
import record_release as current
from binomci._methods._registry import Request
from binomci._routing._live import solve_rows
from binomci_generator import generate, verify
from expected import ROOT
from running import binomci as run
from running import contents, python
from slow import every_count

RELEASES = sorted((ROOT / "tests" / "releases").iterdir())


def each(releases):
    return pytest.mark.parametrize("release", releases, ids=lambda folder: folder.name)


def recorded(release, part):
    files = release.glob(f"*{part}.json")
    entries = {k: v for file in files for k, v in json.loads(file.read_text()).items()}
    assert entries
    return entries.items()


def accepts_every_call(now, then):
    """Positions and defaults stay, a required parameter may become optional, and new ones are."""
    by_name = {name: (kind, default) for name, kind, default in now}
    for position, (name, kind, default) in enumerate(then):
        assert by_name[name][0] == kind, name
        assert default in ("required", by_name.pop(name)[1]), name
        assert kind == "KEYWORD_ONLY" or now[position][0] == name, name
    return all(default != "required" for _, default in by_name.values())


@each([release for release in RELEASES if (release / "version.json").exists()])
def test_the_version_has_moved_on_since(release):
    """pip keeps an installed commit, without a word, if a newer one has the same version."""
    assert Version(binomci.__version__) > Version(dict(recorded(release, "version"))["binomci"])


@each(RELEASES)
def test_names_parameters_and_fields(release):
    now = current.names()
    for name, then in recorded(release, "names"):
        assert now[name].get("fields") == then.get("fields"), name
        bases = set(then.get("bases", ())) - {"Comparisons"}  # which no public module offered
        assert set(now[name].get("bases", ())) >= bases, name
        assert accepts_every_call(now[name].get("parameters", []), then.get("parameters", [])), name


def test_commands_and_options():
    now = current.commands(lambda *arguments: run(*arguments).stdout)
    for release in RELEASES:
        for command, options in recorded(release, "commands"):
            assert set(now[command]) >= set(options), (release.name, command)


@each(RELEASES)
def test_methods_and_aliases(release):
    for key, aliases in recorded(release, "methods"):
        kind, _, name = key.rpartition(" ")
        assert set(binomci.methods(kind or "proportion")[name].aliases) >= set(aliases)


@each([release for release in RELEASES if (release / "limits.json").exists()])
@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
def test_no_number_has_moved(release):
    for call, then in recorded(release, "limits"):
        assert_allclose(current.numbers(call), then, rtol=1e-12, atol=1e-15, err_msg=call)


@each(RELEASES)
@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
def test_result_types(release):
    for call, types in recorded(release, "results"):
        assert current.result_type(call) == types, call


@pytest.mark.parametrize(
    "folder",
    [folder for release in RELEASES for folder in sorted(release.glob("tables/*"))],
    ids=lambda folder: f"{folder.parent.parent.name}-{folder.name}",
)
def test_a_releases_tables_open_whole_and_can_be_extended(folder, tmp_path):
    folder = shutil.copytree(folder, tmp_path / "tables")
    assert verify(folder, jobs=1).problems == []
    tables = binomci.Tables(folder, live=False)
    manifest = json.loads((folder / "manifest.json").read_text())
    for file in manifest["files"]:
        kind, method, alpha = manifest["kind"], file["method"], file["alpha"]
        counts = every_count(kind, file["n_max"])
        found = getattr(tables, kind.replace("-", "_"))(*counts, method=method, alpha=alpha)
        assert_allclose(
            found, solve_rows(Request(binomci.methods(kind)[method], alpha), counts), rtol=1e-12
        )
    before = {path: digest for path, digest in contents(folder).items() if "parquet" in path}
    assert generate(folder, methods=method, alphas=0.03, max_n=2, jobs=1).solved
    assert contents(folder).items() >= before.items()


@each(RELEASES)
def test_pickles_load(release):
    for made, content in recorded(release, "pickles"):
        then, now = pickle.loads(bytes.fromhex(content)), current.evaluate(made)
        assert type(then) is type(now), made
        if isinstance(now, tuple):
            close = (pytest.approx(v, 1e-12, 1e-15) if type(v) is float else v for v in now)
            assert then == tuple(close), made
        elif isinstance(now, binomci.Procedure):
            assert np.array_equal(then.interval(range(5)), (now.low, now.high))
        elif isinstance(now, binomci.Tables):
            assert (repr(then), then.interval(3, 20)) == (repr(now), now.interval(3, 20))
        elif isinstance(now, binomci.Method):
            assert (then, then.aliases, then.max_n) == (now, now.aliases, now.max_n)
        else:
            assert repr(then) == repr(now)


@each(RELEASES)
def test_every_public_class_has_a_pickle(release):
    loaded = (pickle.loads(bytes.fromhex(content)) for _, content in recorded(release, "pickles"))
    classes = {name.split(".")[-1] for name, then in recorded(release, "names") if "bases" in then}
    assert {type(value).__name__ for value in loaded} >= classes


@pytest.mark.parametrize("module", current.MODULES)
def test_public_names_pickle_as_they_are_imported(module):
    package = import_module(module)
    for value in (getattr(package, name) for name in package.__all__):
        assert pickle.loads(pickle.dumps(value)) == value
        assert not private_modules(value), value


def test_results_pickle_by_public_names():
    for made in current.PICKLED:
        assert not private_modules(current.evaluate(made)), made
    code = "import pickle, binomci_generator as g; print(pickle.dumps(g.generate('t', dry_run=1)))"
    assert "binomci_generator." not in python(code)


def private_modules(value):
    words = (word for _, word, _ in pickletools.genops(pickle.dumps(value)) if type(word) is str)
    return [word for word in words if re.match(r"binomci[\w.]*\._", word)]


def test_old_pickles_load_in_a_process_that_has_imported_nothing():
    first = dict(recorded(RELEASES[0], "pickles"))
    packages = {
        "binomci.methods()['wilson']": "binomci",
        "binomci.OutOfRangeError('no table')": "binomci",
        "binomci.evaluation.coverage": "binomci.evaluation",
        "binomci.plot.side_by_side": "binomci.plot",
        "binomci_generator.GenerationError('lost')": "binomci_generator",
    }
    for made, package in packages.items():
        loaded = f"pickle.loads(bytes.fromhex({first[made]!r}))"
        assert python(f"import pickle; print({loaded}.__module__)") == f"{package}\n"
