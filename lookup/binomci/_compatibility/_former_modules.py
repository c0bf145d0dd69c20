"""Forwarding the private modules that the pickles of earlier releases name.

Up to version 0.2, a public object was pickled by the name of the private module that defined it.
Each such module that has since moved is listed here, so that those pickles still load.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

# For each public package, the modules that no longer exist.
_REMOVED = {
    "binomci": (
        "_method",
        "_minimize",
        "_outcomes",
        "_procedure",
        "_registry",
        "_sampling",
        "_sampling._anytime",
        "_sampling._outcomes",
        "_sampling._p_value",
        "_sampling._population",
        "_sampling._scores",
        "_sampling._two_groups",
        "_tables",
        "_wald",
    ),
    "binomci.evaluation": (
        "_differences",
        "_poisson",
        "_report",
        "_sample_size",
        "_sides",
        "_summary",
        "_violations",
        "_wald",
    ),
    "binomci.plot": ("_panels",),
}
# For each public package, the modules that have become folders.
_NOW_FOLDERS = {"binomci": ("_errors",), "binomci.evaluation": ("_measures",)}


def forward_former_modules(package: str) -> None:
    """Make each former module of a public package importable, with today's public objects in it."""
    removed = _REMOVED[package]
    for name in removed:
        is_package = any(other.startswith(f"{name}.") for other in removed)
        spec = ModuleSpec(f"{package}.{name}", loader=None, is_package=is_package)
        sys.modules[spec.name] = module_from_spec(spec)
    for name in (*removed, *_NOW_FOLDERS.get(package, ())):
        module = sys.modules.get(f"{package}.{name}") or import_module(f"{package}.{name}")
        vars(module)["__getattr__"] = partial(_current_object, package, module.__name__)


def _current_object(package: str, module: str, name: str) -> Any:
    if (module, name) in _PRIVATE_OBJECTS:
        return _PRIVATE_OBJECTS[module, name]
    if name in sys.modules[package].__all__:
        return getattr(sys.modules[package], name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _FirstMethod:
    """The `Method` of the first release. It turns into today's record of the same name."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        record = sys.modules["binomci"].methods()[state["name"]]
        vars(self).update(vars(record))
        self.__class__ = type(record)


def _reopen(cls: Any, folders: list[Any], live: bool) -> Any:
    return cls(*folders, live=live) if cls else sys.modules["binomci"].interval.__self__


# The objects that old pickles name, and that no public package offers.
_PRIVATE_OBJECTS: dict[tuple[str, str], Any] = {
    ("binomci._method", "Method"): _FirstMethod,
    ("binomci._tables", "_reopen"): _reopen,
    ("binomci._tables", "_EnvironmentTables"): None,
}
