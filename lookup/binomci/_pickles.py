"""Public objects pickle by their public names. Older pickles name private modules."""

import sys
from functools import partial
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from types import MethodType
from typing import Any

# The modules that pickles of earlier releases name, and that are gone.
_FORMER_MODULES = (
    "_method",
    "_outcomes",
    "_registry",
    "_sampling",
    "_sampling._anytime",
    "_sampling._outcomes",
    "_sampling._p_value",
    "_sampling._population",
    "_sampling._scores",
    "_sampling._two_groups",
    "_tables",
)


def name_publicly(package: str, value: Any) -> Any:
    """Make a class or a function say that it belongs to the public package that offers it."""
    if isinstance(value, type) and value.__module__ != package:
        value.__wrapped__ = _Definition(value)  # type: ignore[attr-defined]
    if not isinstance(value, MethodType):  # which pickles as its instance does
        value.__module__ = package
    return value


class _Definition:
    """The `__wrapped__` attribute of a public class, which leads tools to the class's source.

    Python reads both the name in a pickle and the file of the source from `__module__`. That names
    the public package, whose file does not define the class. So this attribute gives an empty
    subclass that still names the defining module. Instances and subclasses do not inherit it.
    """

    def __init__(self, cls: type) -> None:
        self._class = cls
        # Python 3.13 added the line number, and deletes it when `__module__` is assigned.
        self._place = {"__module__": cls.__module__, "__doc__": cls.__doc__}
        if "__firstlineno__" in vars(cls):
            self._place["__firstlineno__"] = vars(cls)["__firstlineno__"]

    def __get__(self, instance: object, owner: type) -> type:
        if instance is not None or owner is not self._class:
            raise AttributeError("__wrapped__")
        return type(owner.__name__, (owner,), self._place)


def forward_former_modules() -> None:
    """Let an import of each former module succeed, and find today's objects in it."""
    for name in _FORMER_MODULES:
        is_package = any(other.startswith(f"{name}.") for other in _FORMER_MODULES)
        spec = ModuleSpec(f"binomci.{name}", loader=None, is_package=is_package)
        module = sys.modules[spec.name] = module_from_spec(spec)
        vars(module)["__getattr__"] = partial(_todays, name)


def _todays(module: str, name: str) -> Any:
    package = sys.modules["binomci"]
    if (module, name) in _GONE:
        return _GONE[module, name]
    if name in package.__all__:
        return getattr(package, name)
    raise AttributeError(f"module 'binomci.{module}' has no attribute {name!r}")


class _FirstMethod:
    """Turns into today's record of the same name as it is loaded."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        record = sys.modules["binomci"].methods()[state["name"]]
        vars(self).update(vars(record))
        self.__class__ = type(record)


def _reopen(cls: Any, folders: list[Any], live: bool) -> Any:
    return cls(*folders, live=live) if cls else sys.modules["binomci"].interval.__self__


# What those pickles name, and no package offers.
_GONE: dict[tuple[str, str], Any] = {
    ("_method", "Method"): _FirstMethod,
    ("_tables", "_reopen"): _reopen,
    ("_tables", "_EnvironmentTables"): None,
}
