"""Public objects pickle by their public names. Older pickles name private modules."""

import sys
from functools import partial
from types import MethodType, ModuleType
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
    if not isinstance(value, MethodType):  # which pickles as its instance does
        value.__module__ = package
    return value


def forward_former_modules() -> None:
    """Let an import of each former module succeed, and find today's objects in it."""
    for name in _FORMER_MODULES:
        module = sys.modules[f"binomci.{name}"] = ModuleType(f"binomci.{name}")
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
