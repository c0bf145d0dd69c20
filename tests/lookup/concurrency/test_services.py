"""Threads, forks during an import or a solve, and a process that is short of memory."""

import ast
from itertools import permutations

import pytest

from expected import ROOT
from running import needs_posix, python

# The last two take a lock of their own before a fork.
HOOKED = "binomci", "logging", "concurrent.futures.thread"
# Each script defines `work` and sets `inside` within it. This forks there, and the child must work.
FORK = """
forked = threading.Event()
threading.Thread(target=work).start()
assert inside.wait(60)
if not os.fork():
    signal.alarm(60)
    work()
    os._exit(0)
forked.set()
os._exit(os.wait()[1] != 0)
"""
SLOW_IMPORT = """
import faulthandler, os, signal, sys, threading, time
faulthandler.dump_traceback_later(90, exit=True)
sys.unraisablehook = lambda _: os._exit(2)  # where the error of a fork's hook goes
import {imports}
inside = threading.Event()
def pause(event, arguments):
    if event == "exec" and {file!r} in getattr(arguments[0], "co_filename", ""):
        if not inside.is_set():
            inside.set()
            time.sleep({seconds})
            # As some of SciPy's imports do, depending on what else is installed.
            import concurrent.futures.thread, logging
            logging.getLogger("late")
sys.addaudithook(pause)
def work():
    {work}
"""


@needs_posix("fork")
@pytest.mark.parametrize(
    ("file", "seconds", "work"),
    [
        ("scipy/special", 2.5, "binomci.interval([3], 5000)"),
        ("_measures/_report", 0.3, "binomci.evaluation.compare(3)"),
        ("_measures/_report", 0.3, "from binomci.evaluation import compare"),
        ("_one_group/_survey", 0.3, "binomci.interval_from_outcomes([1, 0], clusters=[1, 2])"),
    ],
)
def test_a_child_forked_during_an_import_works(file, seconds, work):
    python(SLOW_IMPORT.format(imports="binomci", file=file, seconds=seconds, work=work) + FORK)


@needs_posix("fork")
@pytest.mark.parametrize("imports", [*map(", ".join, permutations(HOOKED))])
def test_a_fork_goes_ahead_in_any_order_of_imports(imports):
    work = "binomci.interval([3], 5000)"
    python(SLOW_IMPORT.format(imports=imports, file="scipy/special", seconds=0.2, work=work) + FORK)


def test_it_can_be_imported_while_python_shuts_down():
    late = "lambda: print(__import__('binomci').interval(0, 1).low)"
    assert python(f"import atexit, threading; atexit.register({late})") == "0.0\n"


@pytest.mark.parametrize(
    ("solver", "call"),
    [
        ("lower_limits", "binomci.difference(x, 7, 2, 6, alpha=0.0123)"),
        ("crow", "binomci.interval(x, 400, method='crow')"),
    ],
)
def test_threads_that_need_one_procedure_solve_it_once(solver, call):
    code = f"""
import threading, time, binomci
from concurrent.futures import ThreadPoolExecutor
solves, together = [], threading.Barrier(4)
def count(frame, event, _):
    if event == "call" and frame.f_code.co_name == {solver!r}:
        solves.append(time.sleep(0.3))
def ask(x):
    together.wait()
    return {call}
threading.settrace(count)
with ThreadPoolExecutor(4) as pool:
    print(len(set(pool.map(ask, range(4)))), len(solves))
"""
    assert python(code).split() == ["4", "1"]


@needs_posix("fork")
def test_a_child_forked_during_a_solve_does_not_wait_for_it():
    code = """
import os, signal, threading, binomci
inside = threading.Event()
def pause(frame, event, _):
    if frame.f_code.co_name == "lower_limits":
        inside.set()
        forked.wait()
def work():
    binomci.difference(1, 3, 2, 3, alpha=0.0123)
threading.settrace(pause)
"""
    python(code + FORK)


def test_every_late_import_makes_a_fork_wait():
    def unguarded(node):
        if isinstance(node, ast.With) and any(
            word in ast.unparse(node.items[0]) for word in ("importing", "needing_scipy")
        ):
            return
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield ast.unparse(node)
        for child in ast.iter_child_nodes(node):
            yield from unguarded(child)

    trees = (ast.parse(file.read_bytes()) for file in (ROOT / "lookup" / "binomci").rglob("*.py"))
    functions = [n for tree in trees for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)]
    assert len(functions) > 300
    assert [line for function in functions for line in unguarded(function)] == []


@pytest.mark.parametrize("module", ["arro3.core", "arro3.io"])
def test_a_reader_that_cannot_be_loaded_is_not_a_damaged_table(module):
    code = f"""
import sys, warnings, binomci
def capped(event, arguments):
    if event == "import" and arguments[0].startswith({module!r}):
        raise ImportError("failed to map segment from shared object")
sys.addaudithook(capped)
warnings.simplefilter("error")
try:
    binomci.interval(3, 20)
except ImportError as error:
    print(error)
"""
    assert "failed to map" in python(code)
