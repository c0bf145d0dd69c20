"""Running joblib tasks in local processes that end when their parent does."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import closing, contextmanager
from typing import Any

from joblib import Parallel, ParallelBackendBase, cpu_count, parallel_config

from binomci._methods import whole_number


def worker_count(jobs: int | None) -> int:
    """The number of processes; None and -1 mean one for each core."""
    return int(cpu_count()) if jobs in (None, -1) else whole_number("jobs", jobs, least=1)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it ends, even by SIGKILL."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


class _Forked(ParallelBackendBase):  # type: ignore[misc]
    """Workers that start at once, where loky's would each import numpy and joblib anew."""

    supports_retrieve_callback = True

    def effective_n_jobs(self, n_jobs: int) -> int:
        return n_jobs

    def configure(self, n_jobs: int = 1, parallel: Any = None, **_: Any) -> int:
        self.parallel, self._others = parallel, set(multiprocessing.active_children())
        context = multiprocessing.get_context("fork")
        self._pool = ProcessPoolExecutor(n_jobs, context, _follow, (os.getpid(),))
        return n_jobs

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        try:
            future = self._pool.submit(func)
        except RuntimeError as error:  # a worker has died; joblib must hear of it as a result
            future = Future()
            future.set_exception(error)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.kill()

    def terminate(self) -> None:
        self._pool.shutdown()


@contextmanager
def local_results(jobs: int, tasks: list[Any], ordered: bool = False) -> Iterator[Any]:
    """The results of tasks, as they arrive."""
    # Forking is safe only on Linux, and only while no other thread can hold a lock.
    if jobs > 1 and sys.platform == "linux" and threading.active_count() == 1:
        config = parallel_config(_Forked(nesting_level=0))
    else:
        config = parallel_config("loky", initializer=_follow, initargs=(os.getpid(),))
    with config, warnings.catch_warnings():
        # joblib remarks on results that an error has left unused.
        warnings.filterwarnings("ignore", module="joblib.parallel")
        order = "generator" if ordered else "generator_unordered"
        with closing(Parallel(jobs, batch_size=1, return_as=order)(tasks)) as results:
            yield results
