"""Running joblib tasks in local processes that end when their parent does."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from joblib import Parallel, cpu_count, parallel_config

from binomci._methods._whole import whole_number
from binomci_generator._system._signals import starting_processes

_pool_in_use = threading.Lock()


def worker_count(jobs: int | None) -> int:
    """The number of processes, at most two for each core; None and -1 mean one for each."""
    cores = int(cpu_count())
    return cores if jobs in (None, -1) else min(whole_number("jobs", jobs, least=1), 2 * cores)


def _follow(parent: int, folder: Path) -> None:
    """Work in the parent's folder, leave Ctrl-C to it, and end when it ends, even by SIGKILL."""
    import psutil

    def watch() -> None:
        # On Windows os.getppid() goes on naming a parent that has died.
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.1)
        os._exit(1)

    os.chdir(folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_results(jobs: int, tasks: list[Any], ordered: bool = False) -> Iterator[Any]:
    """The results of tasks, as they arrive."""
    with ExitStack() as stack:
        # joblib has one pool for the whole program, and ends it when any of its users fails.
        if jobs > 1 and _pool_in_use.acquire(blocking=False):
            stack.callback(_pool_in_use.release)
            # It keeps its workers between calls, but only for as long as their arguments stay.
            stack.enter_context(
                parallel_config("loky", initializer=_follow, initargs=(os.getpid(), Path.cwd()))
            )
            # It remarks on results that an error has left unused, and on falling back to one job.
            stack.enter_context(warnings.catch_warnings())
            warnings.filterwarnings("ignore", module="joblib")
        else:
            jobs = 1
        order = "generator" if ordered else "generator_unordered"
        with starting_processes() if jobs > 1 else nullcontext():
            parallel = Parallel(jobs, batch_size=1, return_as=order)
            results = stack.enter_context(closing(parallel(tasks)))
        yield results
