"""Local runs that are stopped or go wrong, with real processes."""

import os
import re
import signal
import subprocess

import psutil
import pytest

from binomci_generator import generate
from running import (
    LARGE,
    LARGE_OPTIONS,
    binomci,
    contents,
    needs_posix,
    start,
    table_files,
    wait_until,
    with_path,
)


def resumes(folder, one_worker):
    done = contents(folder)
    assert "manifest.json" not in done
    assert all(one_worker[path] == digest for path, digest in done.items() if path[-4:] != ".tmp")
    finished = len(table_files(folder))
    assert generate(folder, **LARGE, jobs=1).kept == finished
    return contents(folder) == one_worker


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@needs_posix("signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT", "SIGTERM"])
def test_a_stopped_run_leaves_no_process_and_resumes(tmp_path, one_worker, with_fault, name):
    stop = getattr(signal, name)
    mark = f"os.mkdir({str(tmp_path / 'stalled-')!r} + str(os.getpid()))"
    out, stalling = tmp_path / "out", with_fault(f"import time; {mark}; time.sleep(600)")
    process = start(
        "generate", "--out", out, *LARGE_OPTIONS, "--jobs", 2, env=stalling, process_group=0
    )
    wait_until(lambda: len([*tmp_path.glob("stalled-*")]) == 2)
    workers = psutil.Process(process.pid).children(recursive=True)
    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
    _, said = process.communicate(timeout=60)
    assert process.returncode != 0
    assert stop == signal.SIGKILL or ("again to resume" in said and "Traceback" not in said)
    wait_until(lambda: not any(map(is_alive, workers)))
    assert resumes(out, one_worker)


def test_shards_share_a_folder(tmp_path, one_worker):
    shards = [
        start("generate", "--out", tmp_path, *LARGE_OPTIONS, "--shard", f"{i}/3", "--jobs", 1)
        for i in range(3)
    ]
    for shard in shards:
        assert "Solved" in shard.communicate(timeout=200)[1]
    assert "Solved 0 pieces" in binomci("generate", "--out", tmp_path, *LARGE_OPTIONS).stderr
    assert contents(tmp_path) == one_worker


@pytest.mark.parametrize(
    ("fault", "words"),
    [("1 / 0", "failed: ZeroDivisionError"), ("os._exit(9)", "a worker died 3 times")],
)
def test_a_piece_that_cannot_be_solved_is_named(tmp_path, one_worker, with_fault, fault, words):
    options = [*LARGE_OPTIONS, "--jobs", 2]
    done = binomci(
        "generate", "--out", tmp_path / "out", *options, fails=True, env=with_fault(fault)
    )
    assert words in done.stderr
    assert re.search("wald/alpha-0.07/n-0000(512|724)", done.stderr)
    assert resumes(tmp_path / "out", one_worker)


def test_a_worker_that_dies_once_is_replaced(tmp_path, one_worker, with_fault):
    mark = str(tmp_path / "died")
    once = with_fault(f"os.path.exists({mark!r}) or (os.mkdir({mark!r}), os._exit(9))")
    done = binomci("generate", "--out", tmp_path / "out", *LARGE_OPTIONS, "--jobs", 2, env=once)
    assert "A worker died" in done.stderr
    assert contents(tmp_path / "out") == one_worker


def test_a_write_that_fails_midway_leaves_nothing_behind(tmp_path, one_worker):
    resource = pytest.importorskip("resource", reason="it needs POSIX's limit on file size")

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))

    options = [*LARGE_OPTIONS, "--jobs", 2]
    done = binomci("generate", "--out", tmp_path, *options, fails=True, preexec_fn=no_room)
    assert ".parquet: File too large" in done.stderr
    assert not [*tmp_path.rglob("*.tmp")]
    assert resumes(tmp_path, one_worker)


def with_startup(tmp_path, code):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(f"import os, time\n{code}")
    return with_path(tmp_path / "site")


@needs_posix("signals")
@pytest.mark.parametrize(
    "command",
    [
        "export --out out/t.csv",
        "publish --out out --max-n 9",
        "plot 5 --out out/p.svg",
        "generate --out out --jobs 2",
        "annotate in.csv --successes x --trials n --out out/t.xlsx",
        "tally in.csv --outcome x --out out/t.csv",
    ],
)
def test_sigterm_leaves_no_temporary_file(tmp_path, command):
    (tmp_path / "in.csv").write_text("x,n\n1,2\n")
    stall = "os.fsync = lambda _: (open('stalled', 'w').close(), time.sleep(600))"
    process = start(*command.split(), cwd=tmp_path, env=with_startup(tmp_path, stall))
    wait_until((tmp_path / "stalled").exists)
    assert [*tmp_path.rglob(".*.*.tmp")]
    process.terminate()
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode != 0
    assert not [*tmp_path.rglob("*.tmp")]


# A finder that sends a signal to its own process when a module is first imported.
SIGNAL_AT_IMPORT = """
import signal, sys
class Finder:
    def __del__(self):
        signal.raise_signal(signal.{name})
    @staticmethod
    def find_spec(module, *_):
        if module == {module!r} and {condition}:
            sys.meta_path.remove(Finder)
            {sending}
sys.meta_path.insert(0, Finder)
"""
SENDINGS = {
    "plainly": "signal.raise_signal(signal.{name})",
    "in a finalizer": "Finder()",
    "swallowed": "exec('try: signal.raise_signal(signal.{name})\\nexcept BaseException: pass')",
    "made an error": (
        "exec('try: signal.raise_signal(signal.{name})\\nexcept BaseException: raise ImportError')"
    ),
}


def signal_at_import(name, module, sending, condition="True"):
    sending = SENDINGS[sending].format(name=name)
    return SIGNAL_AT_IMPORT.format(name=name, module=module, sending=sending, condition=condition)


@needs_posix("signals")
@pytest.mark.parametrize("sending", SENDINGS)
@pytest.mark.parametrize(
    ("name", "module", "out"),
    [("SIGINT", "typer", "-"), ("SIGTERM", "pyarrow", "-"), ("SIGTERM", "pyarrow", "out.csv")],
)
def test_a_signal_during_an_import_is_honoured(tmp_path, name, module, out, sending):
    (tmp_path / "in.csv").write_text("x,n\n1,2\n")
    environment = with_startup(tmp_path, signal_at_import(name, module, sending))
    command = "annotate", "in.csv", "--successes", "x", "--trials", "n", "--out", out
    done = binomci(*command, fails=True, cwd=tmp_path, env=environment, preexec_fn=heed_ctrl_c)
    assert (done.returncode, done.stdout, done.stderr.strip()) == (130, "", "")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["in.csv", "site"]


def heed_ctrl_c():
    """A shell starts its background jobs, perhaps these tests, with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@needs_posix("signals")
def test_a_swallowed_signal_ends_a_wait_for_input(tmp_path):
    environment = with_startup(tmp_path, signal_at_import("SIGTERM", "pyarrow", "swallowed"))
    with start("tally", "--outcome", "y", stdin=subprocess.PIPE, env=environment) as process:
        assert process.wait(timeout=60) == 130


@needs_posix("signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_while_the_workers_are_starting(tmp_path, one_worker, name):
    is_a_worker = "import sys\nif any('popen_loky' in word for word in sys.orig_argv)"
    stall = f"open(f'{tmp_path}/starting-{{os.getpid()}}', 'w').close(); time.sleep(600)"
    process = start(
        *("generate", "--out", tmp_path / "out", *LARGE_OPTIONS, "--jobs", 2),
        env=with_startup(tmp_path, f"{is_a_worker}: {stall}"),
        process_group=0,
        preexec_fn=heed_ctrl_c,
    )
    wait_until(lambda: len([*tmp_path.glob("starting-*")]) == 2)
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, getattr(signal, name))
    _, said = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in said) == (130, False), said
    wait_until(lambda: not any(map(is_alive, children)))
    assert resumes(tmp_path / "out", one_worker)


def test_workers_end_with_a_parent_whose_number_they_keep_as_on_windows(tmp_path):
    code = "os.getppid = lambda first=os.getppid(): first; os.fsync = lambda _: time.sleep(600)"
    process = start(
        "generate", "--out", tmp_path / "out", "--jobs", 2, env=with_startup(tmp_path, code)
    )
    wait_until(lambda: [*tmp_path.rglob(".n-*.tmp")])
    workers = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_alive, workers)))
