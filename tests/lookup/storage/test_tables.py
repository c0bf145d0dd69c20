"""Finding, loading and distrusting table files."""

import hashlib
import os
import pickle
import re
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import binomci
from binomci._routing._live import solve_procedures
from binomci._storage import _loaded
from binomci_generator import generate, verify
from expected import ROOT, rows
from running import edit_manifest, forge, needs_posix, python, table_files
from slow import outcomes

ASKED = {"alpha": 0.07}
TRUTH = solve_procedures(binomci.methods()["lco"], 0.07, 1, 12)


@pytest.fixture
def folder(tmp_path):
    generate(tmp_path / "tables", alphas=0.07, max_n=12, jobs=1)
    return tmp_path / "tables"


def test_source_and_range(folder):
    tables = binomci.Tables(folder)
    assert [tables.procedure(n, **ASKED).source for n in (12, 13)] == ["table", "live"]
    assert [tables.procedure(n).source for n in (1000, 1001)] == ["table", "live"]
    assert binomci.Holding("lco", 0.07, 1, 12) in tables.holdings()


@pytest.mark.parametrize(
    "call",
    [
        lambda t: t.interval(3, 1001),
        lambda t: t.interval([3, 3], [10, 1001]),
        lambda t: t.interval(3, 10, method="wilson"),
        lambda t: t.interval(2.5, 10, method="jeffreys"),
        lambda t: t.procedure(10, alpha=0.07),
        lambda t: t.preload(method="wald"),
    ],
)
def test_without_live_a_miss_is_an_error(call):
    with pytest.raises(binomci.OutOfRangeError):
        call(binomci.Tables(live=False))


def test_the_first_folder_answers(folder, tmp_path):
    marked = shutil.copytree(folder, tmp_path / "marked")
    forge(marked, {("high", 5, 0): 0.125})
    first, second = (
        binomci.Tables(*f).interval(0, 5, **ASKED) for f in ((marked, folder), (folder, marked))
    )
    assert first.high == second.high + 0.125


def test_the_environment_variable(folder, tmp_path):
    generate(tmp_path / "other", alphas=0.08, max_n=3, jobs=1)
    code = "import binomci; print(*(binomci.procedure(3, alpha=a).source for a in (.07, .08, .09)))"
    path = f"{folder}{os.pathsep}{tmp_path / 'other'}"
    assert python(code, env={**os.environ, "BINOMCI_TABLES": path}) == "table table live\n"


def test_preloaded_tables_need_no_disk(folder):
    tables = binomci.Tables(folder, live=False).preload(alpha=0.07)
    shutil.rmtree(folder)
    assert_array_equal(tables.interval(*outcomes(1, 12), **ASKED), TRUTH)


def test_tables_and_functions_can_be_pickled(folder):
    tables = pickle.loads(pickle.dumps(binomci.Tables(folder, live=False)))
    assert tables.procedure(3, **ASKED).source == "table"
    assert pickle.loads(pickle.dumps(binomci.interval))(3, 20) == binomci.interval(3, 20)


def test_a_hit_imports_nothing_heavy():
    code = """
import sys, binomci
binomci.interval(3, 20), binomci.interval([1, 2], [900, 30]), binomci.procedure(9, method="blaker")
print([name for name in ("scipy", "pandas", "joblib", "typer") if name in sys.modules])
"""
    assert python(code) == "[]\n"


def test_many_threads_share_the_first_load():
    rng = np.random.default_rng(0)
    n = rng.integers(1, 1100, (32, 50))
    x, tables = rng.integers(0, n + 1), binomci.Tables()

    def work(i):
        if i % 2:
            return tables.interval(x[i], n[i])
        return np.transpose([tables.interval(*pair) for pair in zip(x[i], n[i], strict=True)])

    with ThreadPoolExecutor(16) as pool:
        found = np.stack(list(pool.map(work, range(32))), axis=1)
    assert_allclose(found, binomci.interval(x, n), rtol=1e-12)


@needs_posix("fork")
def test_a_child_forked_during_a_load_works(folder):
    (file,) = table_files(folder)
    python(f"""
import os, signal, threading, binomci
file, tables = {str(file)!r}, binomci.Tables({str(folder)!r}, live=False)
os.rename(file, file + ".real")
os.mkfifo(file)
threading.Thread(target=tables.interval, args=(2, 5), kwargs={ASKED}, daemon=True).start()
pipe = open(file, "wb")  # the thread is now inside its load, and stays there
os.rename(file + ".real", file)
if not os.fork():
    signal.alarm(60)
    os._exit(tables.procedure(5, **{ASKED}).source != "table")
os._exit(os.wait()[1] != 0)
""")


def test_preloading_reserves_little_more_than_its_rows():
    code = """
import binomci, psutil
binomci.interval(3, 20)
before = psutil.Process().memory_info().vms
tables = binomci.Tables().preload()
print(psutil.Process().memory_info().vms - before)
"""
    size = 16 * sum(held.n_max * (held.n_max + 3) // 2 for held in binomci.Tables().holdings())
    assert int(python(code)) < 2 * size


def test_large_tables_are_read_in_parts_and_dropped(tmp_path, monkeypatch):
    generate(tmp_path, methods="wilson", alphas=0.05, max_n=2300, compact=True, jobs=1)
    monkeypatch.setattr(_loaded, "_TAIL_BYTES", 5 << 20)
    for file in table_files(tmp_path)[1:-6]:
        file.unlink()
    tables, n = binomci.Tables(tmp_path, live=False), np.tile(np.arange(2040, 2301), 2)
    expected = binomci.interval(n // 3, n, method="wilson")
    assert_allclose(tables.interval(n // 3, n, method="wilson"), expected, rtol=1e-12)
    assert_allclose(
        tables.interval(683, 2049, method="wilson"), np.array(expected)[:, 9], rtol=1e-12
    )
    assert (
        sum(a.nbytes for a in tables._proportions.store.table("wilson", 0.05)._tail.values())
        <= 5 << 20
    )


def flip(file, position):
    content = bytearray(file.read_bytes())
    content[position] ^= 1 << position % 8
    file.write_bytes(content)


def in_entry(**fields):
    return lambda folder: edit_manifest(folder, lambda m: m["files"][0].update(fields))


DAMAGE = {
    "flipped": lambda folder: flip(table_files(folder)[0], 900),
    "truncated": lambda folder: os.truncate(table_files(folder)[0], 500),
    "missing": lambda folder: table_files(folder)[0].unlink(),
    "no manifest": lambda folder: (folder / "manifest.json").unlink(),
    "cut manifest": lambda folder: os.truncate(folder / "manifest.json", 100),
    "wrong hash": in_entry(sha256="0" * 64),
    "wrong rows": in_entry(rows=89),
    "wrong range": in_entry(n_min=2, n_max=12, rows=88),
    "path outside": in_entry(path="../elsewhere.parquet"),
    "limits out of order": lambda folder: forge(folder, {("low", 5, 2): 0.9}),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_gives_a_warning_and_the_right_answer(folder, damage):
    DAMAGE[damage](folder)
    with pytest.warns(binomci.DamagedTableWarning, match=re.escape(str(folder))):
        found = binomci.Tables(folder).interval(*outcomes(1, 12), **ASKED)
    assert_array_equal(found, TRUTH)
    with pytest.raises(binomci.DamagedTableError, match=re.escape(str(folder))):
        binomci.Tables(folder, live=False).interval(2, 5, **ASKED)
    assert verify(folder, jobs=1).problems


@pytest.mark.parametrize("claim", [{"alpha": 0.05}, {"method": "wilson"}])
def test_a_file_listed_as_another_table_is_not_believed(folder, claim):
    in_entry(**claim)(folder)
    with pytest.warns(binomci.DamagedTableWarning):
        found = binomci.Tables(folder).interval(2, 5, **ASKED | claim)
    assert found == binomci.interval(2, 5, **ASKED | claim)
    assert verify(folder, jobs=1).problems


def test_no_flipped_bit_of_the_manifest_gives_a_wrong_number(folder):
    manifest = folder / "manifest.json"
    for position in range(manifest.stat().st_size):
        flip(manifest, position)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", binomci.DamagedTableWarning)
            try:
                assert_array_equal(
                    binomci.Tables(folder).interval(*outcomes(1, 12), **ASKED), TRUTH
                )
            except binomci.FormatVersionError:
                assert b'"format_version": 1' not in manifest.read_bytes()
        flip(manifest, position)


def test_limits_of_single_precision_are_not_believed(folder):
    (file,) = table_files(folder)
    table = pq.ParquetFile(file).read()
    pq.write_table(table.set_column(4, "low", table["low"].cast("float32")), file)
    in_entry(sha256=hashlib.sha256(file.read_bytes()).hexdigest())(folder)
    with pytest.raises(binomci.DamagedTableError):
        binomci.Tables(folder, live=False).interval(2, 5, **ASKED)


def test_a_newer_format_is_refused_by_name(folder):
    edit_manifest(folder, lambda manifest: manifest.update(format_version=3))
    with pytest.raises(binomci.FormatVersionError, match="format version 3"):
        binomci.Tables(folder).interval(2, 5, **ASKED)
    with pytest.raises(binomci.FormatVersionError):
        generate(folder)
    assert "format version 3" in verify(folder).problems[0]


@pytest.mark.parametrize("layout", ["plain", "compact"])
def test_version_1_folders_open_whole(layout):
    # These folders are never rebuilt: they stand for the tables that users already have.
    tables = binomci.Tables(ROOT / "tests" / "format-1" / layout, live=False)
    known = [r for r in rows("other-implementations") if r["alpha"] == "0.05" and int(r["n"]) <= 10]
    for method in ("wilson", "cloglog"):
        assert np.isfinite(tables.interval(*outcomes(1, 10), method=method)).all()
        own = [row for row in known if row["method"] == method]
        assert own
        for row in own:
            found = tables.interval(int(row["x"]), int(row["n"]), method=method)
            assert found == pytest.approx((float(row["low"]), float(row["high"])), abs=1e-9)
    assert_allclose(tables.interval(*outcomes(1, 12), **ASKED), TRUTH, rtol=1e-10)


@pytest.mark.parametrize("change", [("low", -0.5), ("high", 1.0), ("low", 0.9), ("low", np.nan)])
def test_limits_outside_their_range_are_not_served(folder, change):
    forge(folder, {(change[0], 5, 1): change[1]})
    with pytest.raises(binomci.DamagedTableError, match="n=5, x=1: the limits are not"):
        binomci.Tables(folder, live=False).interval(2, 5, **ASKED)
