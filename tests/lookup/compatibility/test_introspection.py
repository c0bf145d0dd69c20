"""Python's tools for introspection work, although public objects pickle by public names."""

import ast
import inspect
from importlib import import_module
from pathlib import Path

import pytest

import binomci
from record_release import MODULES
from running import python

PUBLIC = [
    getattr(module, name) for module in map(import_module, MODULES) for name in module.__all__
]


def unwraps_classes():
    """True before Python 3.11.9 and 3.12.3."""
    return inspect.unwrap(type("Wrapper", (), {"__wrapped__": int})) is int


@pytest.mark.parametrize("value", PUBLIC, ids=lambda value: value.__name__)
def test_the_source_of_every_public_object_is_found(value):
    asked = value.__wrapped__ if inspect.isclass(value) and not unwraps_classes() else value
    lines, first = inspect.getsourcelines(asked)
    file = Path(inspect.getsourcefile(inspect.unwrap(asked)))
    assert file.read_text("utf-8").splitlines(keepends=True)[first - 1 :][: len(lines)] == lines
    definition = ast.parse(f"if 1:\n{''.join(f' {line}' for line in lines)}").body[0].body[0]
    assert definition.name == value.__name__
    assert ast.get_docstring(definition).split() == value.__doc__.split()


def test_a_users_subclass_has_its_own_source():
    class Mine(binomci.Tables):
        pass

    assert inspect.getsource(Mine).split() == ["class", "Mine(binomci.Tables):", "pass"]
    assert not hasattr(Mine(), "__wrapped__")
    assert not hasattr(binomci.interval(3, 20), "__wrapped__")


def test_a_class_keeps_its_signature():
    assert list(inspect.signature(binomci.Interval).parameters) == ["low", "high"]
    assert "live" in inspect.signature(binomci.Tables).parameters


def test_find_spec_accepts_the_modules_that_only_old_pickles_name():
    code = """
import sys
from importlib.util import find_spec
find_spec("binomci._sampling._scores")  # before anything has imported its parents
import binomci_generator
names = [name for name in sys.modules if name.startswith("binomci")]
print("binomci._tables" in names, [name for name in names if find_spec(name).name != name])
"""
    assert python(code) == "True []\n"
