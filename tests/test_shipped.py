"""The shipped tables, and each way to install them."""

import os
import subprocess
import sys
import sysconfig
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import binomci
from binomci._kinds._catalogue import LAYOUTS
from binomci._methods._registry import Request
from binomci._routing._live import solve_rows
from binomci._storage._manifest import read_manifest, shipped_folder
from binomci_generator import generate
from expected import ROOT
from running import PROGRAMS, contents, lengthy, not_under_wine, require_git_history


@pytest.mark.parametrize("kind", [kind for kind, layout in LAYOUTS.items() if layout.ships])
def test_the_files_are_those_of_the_manifest_and_of_the_spec(kind):
    folder = shipped_folder(kind)
    found = {
        p: sha
        for p, sha in contents(folder).items()
        if p.count("/") == 2 and p.endswith(".parquet")
    }
    assert found == {entry.path: entry.sha256 for entry in read_manifest(folder)}
    spec = ROOT / "tables" / f"shipped-{kind}.toml".replace("-proportion", "")
    assert generate(folder, spec=spec, dry_run=True).solved == {}
    planned = generate(ROOT / "no-such-folder", spec=spec, dry_run=True).solved
    assert set(planned) == set(found)


@pytest.mark.parametrize(
    ("kind", "sizes", "alpha"),
    [
        *(("difference", (50, 37), 0.05), ("difference", (20, 20), 0.01)),
        *(("difference", (41, 3), 0.1), ("paired-difference", (64,), 0.05)),
    ],
)
def test_short_exact_is_the_same_from_a_table_and_live(kind, sizes, alpha):
    i, j = LAYOUTS[kind].counts(*sizes)
    counts = (j, 0 * i + sizes[1], i, 0 * i + sizes[0]) if sizes[1:] else (i, j, 0 * i + sizes[0])
    lookup = getattr(binomci.Tables(live=False), kind.replace("-", "_"))
    live = solve_rows(Request(binomci.methods(kind)["short-exact"], alpha), counts)
    assert_array_equal(lookup(*counts, alpha=alpha), live)
    singly = [lookup(*row, alpha=alpha) for row in np.transpose(counts).tolist()]
    assert_array_equal(np.transpose(singly), live)


def test_auto_goes_by_the_sizes_alone():
    n2, names = [50, 51, 7], ["short-exact", "miettinen-nurminen", "short-exact"]
    expected = [binomci.difference(3, 20, 5, n, method=m) for n, m in zip(n2, names, strict=True)]
    assert_allclose(np.transpose(binomci.difference(3, 20, 5, n2)), expected, rtol=1e-14)
    assert [binomci.difference(3, 20, 5, n) for n in n2 * 2] == expected * 2
    for n, side, name in (
        (100, "two-sided", "short-exact"),
        (101, "lower", "tango"),
        (9, "upper", "melded"),
    ):
        assert binomci.paired_difference(3, 1, n, side=side) == binomci.paired_difference(
            3, 1, n, side=side, method=name
        )


def test_a_lookup_reads_only_the_file_that_it_needs():
    code = """
import sys, binomci
sys.addaudithook(lambda event, of: event == "open" and ".parquet" in str(of) and print(of[0]))
binomci.difference(14, 20, 7, 45)
assert "scipy" not in sys.modules
"""
    (file,) = run(sys.executable, "-c", code).splitlines()
    assert "difference.compact" in file


@pytest.mark.parametrize("held", binomci.Tables().holdings(), ids=lambda h: f"{h.method}-{h.alpha}")
def test_a_sample_matches_the_solver(held):
    method, rng = binomci.methods()[held.method], np.random.default_rng(held.n_max)
    sizes = [3, 17] if method.max_n == 300 else rng.integers(1, held.n_max + 1, 5)
    n = rng.choice(sizes, 200)
    x = rng.integers(0, n + 1)
    tabled = binomci.Tables(live=False).interval(x, n, method=held.method, alpha=held.alpha)
    assert_allclose(tabled, solve_rows(Request(method, held.alpha), (x, n)), rtol=1e-12)


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    (file,) = folder.glob("*.whl")
    return file


def test_the_wheel_is_small_typed_and_licensed(wheel):
    assert wheel.stat().st_size < 21_000_000
    with zipfile.ZipFile(wheel) as archive:
        assert "binomci/py.typed" in archive.namelist()
        assert any(name.endswith("LICENSE") for name in archive.namelist())


@not_under_wine("git and pip")
@pytest.mark.parametrize("kind", ["wheel", "git", *lengthy("folder")])
def test_an_installation_works_outside_the_checkout(kind, wheel, tmp_path):
    if kind == "git":
        require_git_history(ROOT)
    target = {"wheel": wheel, "folder": ROOT, "git": f"git+{ROOT.as_uri()}"}[kind]
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    programs = tmp_path / "env" / PROGRAMS
    # The dependencies are borrowed. A folder on this path does not activate the editable install.
    elsewhere = {
        "cwd": tmp_path,
        "env": {**os.environ, "PYTHONPATH": sysconfig.get_path("purelib")},
    }
    offline = "--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed"
    run(programs / "python", "-m", "pip", "install", "--no-compile", *offline, target, **elsewhere)
    code = "import binomci; print(binomci.__file__, binomci.procedure(1000).source)"
    file, source = run(programs / "python", "-c", code, **elsewhere).split()
    assert (file.startswith(str(tmp_path)), source) == (True, "table")
    assert run(programs / "binomci", "interval", "3", "20", **elsewhere).startswith("0.0421")
    run(programs / "binomci", "publish", "--out", "site", "--max-n", "2", **elsewhere)
    assert (tmp_path / "site" / "lookup.js").exists()


def test_a_zipped_install_reads_its_tables(wheel, tmp_path):
    code = (
        "import binomci as b; print(b.__file__, b.procedure(9).source, b.interval([1], 5000).low)"
    )
    zipped = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(wheel)}}
    assert run(sys.executable, "-Werror", "-c", code, **zipped).startswith(
        f"{wheel / 'binomci' / '__init__.py'} table"
    )
    run(
        sys.executable,
        "-m",
        "binomci_generator",
        "publish",
        "--out",
        "site",
        "--max-n",
        "2",
        **zipped,
    )


@not_under_wine("git")
def test_a_checkout_with_autocrlf_has_scripts_that_run(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    scripts = run("git", "ls-files", "scripts", ".ci", cwd=ROOT).split()
    options = ["-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/"]
    run("git", *options, *scripts, cwd=ROOT)
    assert not [name for name in scripts if b"\r" in (tmp_path / name).read_bytes()]
