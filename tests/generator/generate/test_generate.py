import dataclasses
import errno
import json
import multiprocessing
import os
import re
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import duckdb
import polars as pl
import pyarrow.dataset
import pyarrow.parquet as pq
import pytest

import binomci
from binomci._methods import _registry
from binomci_generator import export, generate, verify
from binomci_generator._generate import _lock, _plan
from running import LARGE, LARGE_OPTIONS, contents, table_files
from running import binomci as run


def test_the_default_is_the_papers_table_and_opens_without_binomci(tmp_path):
    done = run("generate", "--out", tmp_path)
    assert done.stdout == ""
    assert "100%" in done.stderr
    pattern = f"{tmp_path}/**/*.parquet"
    frames = [
        duckdb.sql(f"SELECT * FROM '{pattern}'").pl(),
        pl.read_parquet(pattern),
        pl.from_arrow(pyarrow.dataset.dataset(table_files(tmp_path)).to_table()),
    ]
    for frame in frames:
        assert frame.columns == ["method", "alpha", "n", "x", "low", "high"]
        assert frame.height == 3 * 5150
        assert set(frame["alpha"]) == {0.1, 0.05, 0.01}
        assert frame.equals(frames[0])
    row = frames[0].filter(alpha=0.1, n=20, x=6).row(0, named=True)
    assert round(row["low"], 3) == 0.141  # Schilling and Doi (2014), section 4.2


def test_two_workers_write_the_same_bytes(tmp_path):
    for jobs in "12":
        run("generate", "--out", tmp_path / jobs, *LARGE_OPTIONS, "--method", "lco", "--jobs", jobs)
    assert contents(tmp_path / "2") == contents(tmp_path / "1")


def test_a_failure_in_one_thread_does_not_end_the_run_of_another(tmp_path, one_worker):
    both_are_solving = threading.Barrier(2, timeout=120)

    def run_until(name, end):
        met = []

        def progress(rows, _):
            if rows and not met:
                met.append(both_are_solving.wait())
                end()

        generate(tmp_path / name, **LARGE, jobs=2, progress=progress)

    with ThreadPoolExecutor() as pool:
        failing = pool.submit(run_until, "failing", lambda: 1 / 0)
        pool.submit(run_until, "sound", lambda: None).result()
    assert isinstance(failing.exception(), ZeroDivisionError)
    assert contents(tmp_path / "sound") == one_worker


def test_inside_a_pool_worker_there_is_one_job(tmp_path):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert len(pool.apply(generate, [tmp_path], {"max_n": 9, "jobs": 2}).solved) == 3
        assert pool.apply(verify, [tmp_path], {"jobs": 2}).problems == []


def test_shards_in_separate_folders_can_be_copied_together(tmp_path, one_worker):
    for i in range(3):
        assert generate(tmp_path / str(i), **LARGE, shard=(i, 3), jobs=1).solved
        shutil.copytree(tmp_path / str(i), tmp_path / "all", dirs_exist_ok=True)
    assert not (tmp_path / "all" / "manifest.json").exists()
    assert generate(tmp_path / "all", **LARGE).solved == {}
    assert contents(tmp_path / "all") == one_worker


def test_shards_are_disjoint_and_of_similar_cost(tmp_path):
    asked = {"methods": ["lco", "blaker"], "max_n": 4000, "dry_run": True}
    shards = [generate(tmp_path, **asked, shard=(i, 7)).solved for i in range(7)]
    assert sorted(p for shard in shards for p in shard) == sorted(
        generate(tmp_path, **asked).solved
    )
    rows = [sum(shard.values()) for shard in shards]
    assert max(rows) < 1.05 * min(rows)


def test_alphas_may_be_an_iterator(tmp_path):
    asked = {"methods": ["lco", "wald"], "max_n": 2}
    solved = generate(tmp_path, **asked, alphas=iter([0.2]), dry_run=True).solved
    assert [path.split("/")[1] for path in solved] == ["alpha-0.2"] * 2
    assert export(tmp_path / "t.csv", **asked, alphas=iter([0.2])) == 2 * 5


def test_a_dry_run_lists_the_work_and_writes_nothing(tmp_path):
    out = run("generate", "--out", tmp_path / "new", *LARGE_OPTIONS, "--dry-run").stdout
    assert out.count(".parquet") == 6
    assert f"6 pieces, {760 * 763:,} rows, about 9.3 MB" in out
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        # docs/performance.md has seconds for each of these 20,100 sizes. The next job takes 16 s
        # there, on two cores.
        (["--kind", "difference", "--max-n", 200, "--alpha", 0.05], r"\d\d hours"),
        (["--max-n", 10_000, "--alpha", 0.05], r"\d\d seconds"),
        (["--max-n", 1], "1 second"),
    ],
)
def test_a_dry_run_estimates_the_time(options, words, tmp_path):
    out = run("generate", "--out", tmp_path, *options, "--dry-run").stdout
    assert re.search(f"roughly {words} on one core", out)


def test_extending_keeps_everything_and_equals_a_fresh_build(tmp_path, one_worker):
    generate(tmp_path, methods="wald", alphas=0.07, max_n=600, jobs=1)
    generate(tmp_path, methods="wald", alphas=0.03, max_n=10, jobs=1)
    assert len(generate(tmp_path, **LARGE, jobs=1).solved) == 5
    assert generate(tmp_path, methods="wald", alphas=0.07, max_n=5).solved == {}
    assert contents(tmp_path) == one_worker


def test_a_reader_sees_right_values_throughout_a_rebuild(tmp_path):
    generate(tmp_path, alphas=0.07, max_n=30, jobs=1)
    early, expected = (
        binomci.Tables(tmp_path, live=False),
        binomci.Tables(tmp_path).interval(4, 30, alpha=0.07),
    )
    early.holdings()  # it knows the first manifest, whose only file is about to be replaced
    seen = []

    def read(*_):
        seen.append(binomci.Tables(tmp_path, live=False).interval(4, 30, alpha=0.07))

    generate(tmp_path, alphas=[0.07, 0.08], max_n=60, jobs=1, progress=read)
    assert [*seen, early.interval(4, 30, alpha=0.07)] == [expected] * 4


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("position", [0, 60, 3000, -600, -60, -1, None])
def test_only_the_damaged_file_is_solved_again(tmp_path, listed, position, caplog):
    generate(tmp_path, max_n=30, jobs=1)
    before, file = contents(tmp_path), table_files(tmp_path)[1]
    content = bytearray(file.read_bytes())
    if position is None:
        del content[1000:]
    else:
        content[position] ^= 4
    file.write_bytes(content)
    if not listed:
        os.truncate(tmp_path / "manifest.json", 5)
    assert [*generate(tmp_path, max_n=30, jobs=1).solved] == [file.relative_to(tmp_path).as_posix()]
    assert contents(tmp_path) == before
    assert f"{file} is solved again: " in caplog.text


def test_the_shards_of_another_pyarrow_are_kept(tmp_path):
    generate(tmp_path, max_n=30, shard=(0, 1), jobs=1)
    first, second, _ = table_files(tmp_path)
    first.write_bytes(re.sub(rb"(?<=arrow version )\d", b"0", first.read_bytes()))
    pq.write_table(pq.ParquetFile(second).read(), second, write_page_checksum=True)
    before = contents(tmp_path)
    assert generate(tmp_path, max_n=30, jobs=1000).solved == {}
    assert before.items() < contents(tmp_path).items()
    assert verify(tmp_path, jobs=1).problems == []


def test_an_older_revision_opens_is_reported_and_is_rebuilt(tmp_path, monkeypatch):
    generate(tmp_path, methods=["wilson", "wald"], alphas=0.05, max_n=9, jobs=1)
    revised = dataclasses.replace(binomci.methods()["wilson"], revision=2)
    with monkeypatch.context() as patch:
        patch.setitem(_registry._METHODS, "proportion", {**binomci.methods(), "wilson": revised})
        patch.setitem(_registry._BY_ANY_NAME["proportion"], "wilson", revised)
        assert binomci.Tables(tmp_path).procedure(9, method="wilson").source == "table"
        (problem,) = verify(tmp_path, jobs=1).problems
        assert "revision 1" in problem
        (path,) = generate(tmp_path, methods="wald", alphas=0.05, max_n=9, jobs=1).solved
        assert path == "wilson/alpha-0.05/n-0000001-0000009.r2.parquet"
        assert verify(tmp_path, jobs=1).problems == []
    with pytest.raises(ValueError, match="upgrade binomci"):
        generate(tmp_path)


def test_a_folder_converts_to_compact_without_solving_and_stays_so(tmp_path):
    generate(tmp_path / "fresh", max_n=30, compact=True, jobs=1)
    generate(tmp_path / "converted", max_n=30, jobs=1)
    for compact in (True, False):
        assert generate(tmp_path / "converted", max_n=30, compact=compact).solved == {}
        assert contents(tmp_path / "converted") == contents(tmp_path / "fresh")
    assert "high" not in pq.read_schema(table_files(tmp_path / "fresh")[0]).names


@pytest.mark.parametrize(
    "name", ["manifest.json", "lco/alpha-0.05/n-0000001-0000100.r1.parquet", "lco"]
)
def test_files_of_others_are_not_overwritten(tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text(json.dumps({"name": "my web app"}))
    before = contents(tmp_path)
    assert (
        str(tmp_path / name) in run("generate", "--out", tmp_path, "--jobs", 1, fails=True).stderr
    )
    assert contents(tmp_path) == before


def test_files_of_others_are_left_beside_the_tables(tmp_path):
    for name in ("notes.txt", ".notes.0123456789ab.tmp"):
        (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    generate(tmp_path, max_n=3, jobs=1)
    assert before.items() < contents(tmp_path).items()


def test_a_second_run_is_kept_out(tmp_path):
    with _lock.reserved(tmp_path, shared=True), pytest.raises(ValueError, match="another"):
        generate(tmp_path)


@pytest.mark.parametrize("other", [{"methods": "wald", "max_n": 5}, {"max_n": 40}, {"max_n": 5}])
def test_without_locks_no_run_drops_the_table_of_another(tmp_path, monkeypatch, other):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    def overtake(rows, _):
        if not rows:
            generate(tmp_path / "both", alphas=0.05, jobs=1, **other)

    monkeypatch.setattr(
        pytest.importorskip("fcntl", reason="it needs POSIX's flock"), "flock", no_locks
    )
    generate(tmp_path / "both", alphas=0.05, max_n=20, jobs=1, progress=overtake)
    for request in ({"max_n": 20}, other):
        generate(tmp_path / "in turn", alphas=0.05, jobs=1, **request)
    assert contents(tmp_path / "both") == contents(tmp_path / "in turn")


def test_a_file_that_a_reader_holds_is_replaced_once_it_lets_go(tmp_path, monkeypatch):
    generate(tmp_path, max_n=3, jobs=1)
    refusals = iter([True, True, False] * 99)

    def as_on_windows(change):
        def changed(path, *arguments, **options):
            if "lock" not in str(path) and next(refusals):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return change(path, *arguments, **options)

        return changed

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, as_on_windows(getattr(os, name)))
    generate(tmp_path, max_n=4, jobs=1)
    assert verify(tmp_path, jobs=1).problems == []


def test_the_names_of_pieces_never_change():
    # Each range ends with the first n that brings it to 2^17 rows.
    assert [*_plan.ranges(1, 1, 1000)] == [(1, 511), (512, 723), (724, 886), (887, 1000)]


SPEC = '# café\r[[tables]]\r\nmethods = ["Wilson"]\r\nalphas = [0.2]\r\nmax_n = 4\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_spec(tmp_path, encoding):
    (tmp_path / "spec.toml").write_bytes(SPEC.encode(encoding))
    report = generate(tmp_path / "out", spec=tmp_path / "spec.toml", jobs=1)
    assert report.solved == {"wilson/alpha-0.2/n-0000001-0000004.r1.parquet": 14}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no \\[\\[tables"),
        ("tables = [1]", "not a spec"),
        (SPEC.replace("max_n", "maxn"), "maxn"),
        (SPEC.replace("0.2", "95"), "alpha=95"),
        (SPEC.replace("[0.2]", '"0.2"'), "one number"),
        ("compcat = true\n" + SPEC, "compcat"),
    ],
)
def test_a_bad_spec(tmp_path, text, words):
    (tmp_path / "spec.toml").write_text(text)
    with pytest.raises(ValueError, match=words):
        generate(tmp_path / "out", spec=tmp_path / "spec.toml")
