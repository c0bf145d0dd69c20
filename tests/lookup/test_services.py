"""Forks during a first import, and a process that is short of memory."""

import ast

import pytest

from expected import ROOT
from running import needs_posix, python

SLOW_IMPORT = """
import os, signal, sys, threading, time, binomci
inside = threading.Event()
def pause(event, arguments):
    if event == "exec" and {file!r} in getattr(arguments[0], "co_filename", ""):
        if not inside.is_set():
            inside.set()
            time.sleep({seconds})
sys.addaudithook(pause)
def work():
    {work}
threading.Thread(target=work).start()
assert inside.wait(60)
if not os.fork():
    signal.alarm(60)
    work()
    os._exit(0)
os._exit(os.wait()[1] != 0)
"""


@needs_posix("fork")
@pytest.mark.parametrize(
    ("file", "seconds", "work"),
    [
        ("scipy/special", 2.5, "binomci.interval([3], 5000)"),
        ("evaluation/_report", 0.3, "binomci.evaluation.compare(3)"),
        ("evaluation/_report", 0.3, "from binomci.evaluation import compare"),
        ("_scalar/_survey", 0.3, "binomci.interval_from_outcomes([1, 0], clusters=[1, 2])"),
    ],
)
def test_a_child_forked_during_an_import_works(file, seconds, work):
    python(SLOW_IMPORT.format(file=file, seconds=seconds, work=work))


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
