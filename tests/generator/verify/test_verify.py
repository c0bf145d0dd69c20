import pytest

import binomci
from binomci_generator import generate, verify
from binomci_generator._verify._proofs import complaints
from running import binomci as run
from running import edit_manifest, forge, python, table_files

METHODS = binomci.methods()


def test_a_limit_moved_inward_with_matching_hashes_fails(tmp_path):
    generate(tmp_path, alphas=0.05, max_n=40, compact=True, jobs=1)
    assert "OK: 860 rows" in run("verify", tmp_path).stdout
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
@pytest.mark.parametrize("method", ["lco", "lco-adjusted", "exact-lr"])
def test_right_procedures_pass_at_any_level(method, alpha):
    for n in range(1, 13):
        own = binomci.procedure(n, alpha=alpha, method=method)
        assert [*complaints(METHODS[method], alpha, own.low, own.high)] == []


def test_the_proofs_load_no_solver():
    code = "import sys, binomci_generator._verify._proofs; print('binomci.solvers' in sys.modules)"
    assert python(code) == "False\n"


def test_the_sample_finds_what_no_proof_covers(tmp_path):
    generate(tmp_path, methods="jeffreys", alphas=0.05, max_n=10, compact=True, jobs=1)
    forge(tmp_path, {("low", 7, 2): 1e-9})
    assert "n=7, x=2: the table has" in verify(tmp_path, jobs=1).problems[0]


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
