import json
import re

import pytest

import binomci
from binomci_generator import export, generate, verify
from binomci_generator._verify import _folder
from binomci_generator._verify._proportions import complaints
from running import binomci as run
from running import edit_manifest, forge, lengthy, python, table_files

METHODS = binomci.methods()


def test_a_limit_moved_inward_with_matching_hashes_fails(tmp_path):
    generate(tmp_path, alphas=0.05, max_n=40, compact=True, jobs=1)
    (table_files(tmp_path)[0].parent / "._n.parquet").write_bytes(b"from macOS")
    for options, again in (([], 860), (["--quick"], 256)):
        assert run("verify", tmp_path, *options).stdout == (
            "OK: 860 rows in 1 files. "
            f"Of these, 860 checked against their definition, {again} solved again.\n"
        )
    table_files(tmp_path)[0].unlink()
    forge(tmp_path, {("low", 33, 9): 1e-6})
    said = run("verify", tmp_path, fails=True).stdout
    assert f"{table_files(tmp_path)[0]}: n=33, x=" in said
    assert "below the level" in said


@pytest.mark.parametrize(("n", "alpha"), [(20, 0.1), (21, 0.1), (57, 0.01)])
@pytest.mark.parametrize(("shift", "words"), [(1e-6, "below the level"), (-1e-6, "too long")])
def test_every_moved_lco_limit_is_found_without_the_solver(n, alpha, shift, words):
    for x in range(1, n + 1):
        own = binomci.procedure(n, alpha=alpha)
        low, high = own.low.copy(), own.high.copy()
        low[x] += shift
        high[n - x] -= shift
        assert any(
            words in complaint for _, complaint in complaints(METHODS["lco"], alpha, low, high)
        )


@pytest.mark.parametrize(
    ("claimed", "actual", "words"),
    [
        ("lco", "blaker", "too long"),
        ("lco", "clopper-pearson", "too long"),
        ("blaker", "mid-p", "below the level"),
        ("lco-adjusted", "lco", "mean coverage"),
        ("lco-adjusted", "wilson", "too long"),
        ("wilson", "cloglog", "not 1 minus"),
    ],
)
def test_another_procedure_does_not_pass(claimed, actual, words):
    own = binomci.procedure(30, method=actual)
    assert any(words in c for _, c in complaints(METHODS[claimed], 0.05, own.low, own.high))


@pytest.mark.parametrize("alpha", [0.5, 0.3173, 0.05, 1e-6, 1e-12])
@pytest.mark.parametrize(
    "method", ["lco", "lco-adjusted", "exact-lr", "crow", "clopper-pearson", "jeffreys", "mid-p"]
)
def test_right_procedures_pass_at_any_level(method, alpha):
    for n in (*range(1, 13), 300):
        own = binomci.procedure(n, alpha=alpha, method=method)
        assert [*complaints(METHODS[method], alpha, own.low, own.high)] == []


def test_the_proofs_load_no_solver():
    code = (
        "import sys, binomci_generator._verify._checkers; print('binomci.solvers' in sys.modules)"
    )
    assert python(code) == "False\n"


def test_lco_is_pinned_and_not_only_its_length():
    own, crow = (binomci.procedure(30, method=name) for name in ("lco", "crow"))
    assert (crow.high - crow.low).sum() == pytest.approx((own.high - own.low).sum())
    assert complaints(METHODS["lco"], 0.05, crow.low, crow.high)


@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-12])
def test_lco_passes_at_a_large_n(alpha):
    own = binomci.procedure(100_000, alpha=alpha)
    assert complaints(METHODS["lco"], alpha, own.low, own.high) == []


@pytest.mark.parametrize("alpha", [1e-4, *lengthy(0.5, 0.3)])
@pytest.mark.parametrize("method", ["rmse-unsmoothed", "rmse-convex"])
def test_the_optimisers_pass_at_any_level(method, alpha, tmp_path):
    generate(tmp_path, methods=method, alphas=alpha, max_n=7, jobs=1)
    assert verify(tmp_path, jobs=1).problems == []


def test_limits_that_share_a_point_pass():
    own = binomci.procedure(98, alpha=0.1, method="rmse-unsmoothed")
    assert complaints(METHODS["rmse-unsmoothed"], 0.1, own.low, own.high) == []


# For each kind of method, another whose limits are the nearest miss.
SWAPS = {
    "lco": "crow",
    "lco-adjusted": "mid-p",
    "wang": "blyth-still-casella",
    "blaker": "clopper-pearson",
    "clopper-pearson": "pratt",
    "jeffreys": "pratt-mean",
    "wilson": "agresti-coull",
    "rmse": "wald",
    "rmse-unsmoothed": "rmse-convex",
    "rmse-convex": "rmse",
}


@pytest.mark.parametrize("method", SWAPS)
def test_a_forgery_is_found_in_any_row(method, tmp_path, monkeypatch):
    export(tmp_path / "sound" / "t.parquet", methods=method, alphas=0.05, max_n=13)
    entry = {"path": "t.parquet", "method": method, "alpha": 0.05, "n_min": 1, "n_max": 13}
    entry |= {"revision": METHODS[method].revision, "rows": 104, "sha256": ""}
    manifest = {"format": "binomci-tables", "format_version": 1, "files": [entry]}
    (tmp_path / "sound" / "manifest.json").write_text(json.dumps(manifest))

    def moved(n, x, amount):
        return {("low", n, x): amount, ("high", n, n - x): -amount}

    own, other = (binomci.procedure(10, method=name) for name in (method, SWAPS[method]))
    swapped = {
        (name, 10, x): (getattr(other, name) - getattr(own, name))[x]
        for name in ("low", "high")
        for x in range(11)
    }
    for changes in ({}, moved(12, 5, -1e-3) | moved(11, 8, 1e-3) | swapped):
        forge(tmp_path / "sound", changes)
        with monkeypatch.context() as patch:
            patch.setattr(_folder, "_PROBLEMS_PER_FILE", 1000)
            problems = verify(tmp_path / "sound", jobs=1).problems
        assert {int(re.search(r"n=(\d+)", p)[1]) for p in problems} == {n for _, n, _ in changes}


def test_a_relative_folder_is_that_of_the_present_directory(tmp_path, monkeypatch):
    for name, max_n in (("first", 2), ("second", 3)):
        generate(tmp_path / name / "t", methods="wald", max_n=max_n, jobs=1)
        monkeypatch.chdir(tmp_path / name)
        assert verify("t", jobs=2).problems == []


def test_holes_and_strays(tmp_path):
    generate(tmp_path, methods="wald", alphas=0.05, max_n=520, jobs=1)
    edit_manifest(tmp_path, lambda manifest: manifest["files"].pop(0))
    hole, stray = verify(tmp_path, jobs=1).problems
    assert "no file for n=1 to 511" in hole
    assert "not listed" in stray


def test_a_row_out_of_place_is_named(tmp_path):
    generate(tmp_path, alphas=0.05, max_n=10, jobs=1)
    forge(tmp_path, {("x", 7, 2): 1})
    assert "n=7, x=2" in verify(tmp_path, jobs=1).problems[0]


@pytest.mark.parametrize(
    ("method", "alpha", "changes", "words"),
    [
        ("lco", 1e-12, lambda _: {("high", 25, 24): -4 * 2.0**-53}, "below the level"),
        (
            "blaker",
            1e-12,
            lambda own: {("low", 25, 1): -own.low[1], ("high", 25, 24): 1 - own.high[24]},
            "the solver",
        ),
        # Each of these is a few times past one tolerance.
        ("wilson", 0.05, lambda _: {("low", 25, 9): -4e-12, ("high", 25, 16): 4e-12}, "the solver"),
        ("wilson", 0.05, lambda _: {("high", 25, 16): 4e-12}, "not 1 minus"),
        ("blaker", 0.05, lambda _: {("high", 25, 16): 3e-15}, "not 1 minus"),
        ("blaker", 0.05, lambda _: {("low", 25, 1): 3e-13, ("high", 25, 24): -3e-13}, "below the"),
        ("lco", 0.05, lambda _: {("low", 25, 9): -4e-9, ("high", 25, 16): 4e-9}, "the solver"),
        ("lco", 0.05, lambda _: {("low", 25, 9): -2e-11, ("high", 25, 16): 2e-11}, "too long"),
        ("mid-p", 0.05, lambda _: {("low", 25, 9): -2e-11, ("high", 25, 16): 2e-11}, "alpha / 2"),
    ],
)
def test_the_smallest_forgeries(method, alpha, changes, words, tmp_path):
    generate(tmp_path, methods=method, alphas=alpha, max_n=25, jobs=1)
    assert verify(tmp_path, jobs=1).problems == []
    forge(tmp_path, changes(binomci.procedure(25, method=method, alpha=alpha)))
    assert any(words in problem for problem in verify(tmp_path, jobs=1).problems)
