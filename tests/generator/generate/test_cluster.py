"""Runs on a real Dask scheduler and real workers, all on loopback."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from binomci._kinds._catalogue import LAYOUTS
from running import (
    LARGE_OPTIONS,
    binomci,
    contents,
    needs_posix,
    not_under_wine,
    start,
    table_files,
    wait_until,
    with_path,
)

pytestmark = not_under_wine("the coarse clock that Dask waits for on Windows")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, env=None):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self.launch("scheduler", "--port", "0", "--scheduler-file", file, env=env)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def launch(self, kind, *arguments, env=None):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *LOOPBACK, *arguments]
        # Its own folder: a relative --out means nothing to the cluster.
        process = subprocess.Popen(command, cwd=self.folder, env=env)
        self.processes.append(process)
        return process

    def worker(self, nanny=False, env=None):
        options = ["--nthreads", "1", "--nanny" if nanny else "--no-nanny"]
        return self.launch("worker", self.address, *options, "--local-directory", ".", env=env)

    def generate(self, out, *options):
        options = [*LARGE_OPTIONS, "--scheduler", self.address, *options]
        return start("generate", "--out", out.name, *options, cwd=out.parent)

    def generate_here(self, out, *options, fails=False):
        options = [*LARGE_OPTIONS, "--scheduler", self.address, *options]
        return binomci("generate", "--out", out.name, *options, cwd=out.parent, fails=fails).stderr

    def end(self, kept=0):
        while len(self.processes) > kept:
            process = self.processes.pop()
            with suppress(psutil.NoSuchProcess):
                for own in (process, *psutil.Process(process.pid).children(recursive=True)):
                    with suppress(psutil.NoSuchProcess):
                        own.kill()
            process.wait()


@pytest.fixture
def own_cluster(tmp_path, request):
    """For a test that harms the scheduler. Its parameter is code for that to run as it starts."""
    (tmp_path / "cluster").mkdir()
    (tmp_path / "cluster" / "sitecustomize.py").write_text(getattr(request, "param", ""))
    cluster = Cluster(tmp_path / "cluster", with_path(tmp_path / "cluster"))
    yield cluster
    cluster.end()


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.end()


@pytest.fixture
def cluster(shared_cluster):
    """A scheduler with no workers."""
    yield shared_cluster
    shared_cluster.end(kept=1)


def finish(process):
    _, said = process.communicate(timeout=90)
    assert "Traceback" not in said
    return process.returncode, said


def test_two_queued_workers_write_the_same_bytes(cluster, tmp_path, one_worker):
    run = cluster.generate(tmp_path / "out")
    assert any("Waiting" in line for line in run.stderr)
    cluster.worker(), cluster.worker()
    assert finish(run)[0] == 0
    assert contents(tmp_path / "out") == one_worker
    assert not table_files(cluster.folder)


def test_a_killed_worker_changes_nothing(cluster, tmp_path, one_worker, with_fault):
    busy = tmp_path / "busy"
    doomed = cluster.worker(
        env=with_fault(f"import time; os.mkdir({str(busy)!r}); time.sleep(600)")
    )
    run = cluster.generate(tmp_path / "out")
    wait_until(busy.exists)
    cluster.worker()
    doomed.kill()
    assert finish(run)[0] == 0
    assert contents(tmp_path / "out") == one_worker


@pytest.mark.parametrize(
    ("fault", "words"),
    [("os._exit(9)", "keeps killing its worker"), ("1 / 0", "ZeroDivisionError")],
)
def test_a_piece_that_cannot_be_solved_is_named(cluster, tmp_path, with_fault, fault, words):
    cluster.worker(nanny=True, env=with_fault(fault))
    said = cluster.generate_here(tmp_path / "out", fails=True)
    assert words in said
    assert "wald/alpha-0.07/n-0000" in said
    assert "again to resume" in said


@pytest.mark.parametrize(
    "stop", ["scheduler", pytest.param("interrupt", marks=needs_posix("signals")), "timeout"]
)
def test_waiting_ends(request, tmp_path, stop):
    cluster = request.getfixturevalue("own_cluster" if stop == "scheduler" else "cluster")
    run = cluster.generate(tmp_path / "out", "--timeout", 5 if stop == "timeout" else 600)
    assert any("Waiting" in line for line in run.stderr)
    if stop == "scheduler":
        cluster.scheduler.kill()
    elif stop == "interrupt":
        run.send_signal(signal.SIGINT)
    status, said = finish(run)
    assert status != 0
    assert {"scheduler": "scheduler", "interrupt": "Interrupted", "timeout": "--timeout"}[
        stop
    ] in said


@needs_posix("signals")
@pytest.mark.parametrize("when", ["at once", "while waiting", "midway"])
def test_the_timeout_holds_when_the_scheduler_freezes(own_cluster, tmp_path, with_fault, when):
    cluster = own_cluster
    if when == "midway":
        cluster.worker(env=with_fault("import time; time.sleep(600)"))
    if when == "at once":
        cluster.scheduler.send_signal(signal.SIGSTOP)
    run = cluster.generate(tmp_path / "out", "--timeout", 15 if when == "midway" else 3)
    if when == "midway":
        wait_until(lambda: table_files(tmp_path / "out"))
    elif when == "while waiting":
        assert any("Waiting" in line for line in run.stderr)
    cluster.scheduler.send_signal(signal.SIGSTOP)
    status, said = finish(run)
    assert status == 1
    assert "scheduler answers" in said


@pytest.mark.parametrize(
    "own_cluster", ["import sys; sys.modules['binomci_generator'] = None"], indirect=True
)
def test_a_scheduler_without_binomci_is_named(own_cluster, tmp_path):
    assert "where the scheduler runs" in own_cluster.generate_here(tmp_path / "out", fails=True)


def test_a_worker_with_another_release_is_remarked_on_once(cluster, tmp_path, with_fault):
    cluster.worker(env=with_fault("import scipy; scipy.__version__ = '1.0.0'"))
    assert cluster.generate_here(tmp_path / "out").count("A worker has scipy 1.0.0") == 1


def test_an_address_where_nothing_listens(tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        options = ["--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}", "--timeout", 1]
        assert (
            "no Dask scheduler"
            in binomci("generate", "--out", tmp_path, *options, fails=True).stderr
        )


def test_an_infinite_timeout_is_no_limit(cluster, tmp_path, one_worker):
    cluster.worker()
    cluster.generate_here(tmp_path / "out", "--timeout", "inf")
    assert contents(tmp_path / "out") == one_worker


def test_every_kind_on_a_cluster_has_the_same_bytes(cluster, tmp_path):
    cluster.worker()
    for kind in LAYOUTS:
        max_n = 520 if kind == "proportion" else 2
        options = ["generate", "--kind", kind, "--max-n", max_n, "--alpha", 0.07, "--out"]
        binomci(*options, tmp_path / kind / "there", "--scheduler", cluster.address)
        binomci(*options, tmp_path / kind / "here", "--jobs", 1)
        assert contents(tmp_path / kind / "there") == contents(tmp_path / kind / "here")
