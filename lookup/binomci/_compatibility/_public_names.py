"""Making public classes and functions pickle by their public names."""

from types import MethodType
from typing import Any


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
