"""The private modules that pickles of earlier releases name. Today's name the package."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

_GONE = "_annotate._tally", "_export", "_workers"
# These were the files that defined public names, and are now folders.
_FOLDERS = "_generate", "_verify"


def forward_former_modules() -> None:
    """Let each of those modules find today's public objects."""
    for name in _GONE:
        spec = ModuleSpec(f"{__package__}.{name}", loader=None)
        sys.modules[spec.name] = module_from_spec(spec)
    for name in (*_GONE, *_FOLDERS):
        vars(import_module(f"{__package__}.{name}"))["__getattr__"] = _todays


def _todays(name: str) -> Any:
    package = sys.modules["binomci_generator"]
    if name not in package.__all__:
        raise AttributeError(f"binomci_generator has no public name {name!r}")
    return getattr(package, name)
