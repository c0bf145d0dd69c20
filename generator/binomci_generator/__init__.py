"""Make, check and publish tables of binomial confidence intervals."""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from binomci_generator._annotate import annotate
    from binomci_generator._export import export
    from binomci_generator._generate import Report, generate
    from binomci_generator._publish import publish
    from binomci_generator._verify import Verdict, verify
    from binomci_generator._workers import GenerationError

__all__ = [
    "GenerationError",
    "Report",
    "Verdict",
    "annotate",
    "export",
    "generate",
    "publish",
    "verify",
]

_MODULES = {"GenerationError": "workers", "Report": "generate", "Verdict": "verify"}


def __getattr__(name: str) -> object:
    # Loaded on demand, so that each command imports only what it uses.
    if name in __all__:
        module = _importlib.import_module(f"binomci_generator._{_MODULES.get(name, name)}")
        return getattr(module, name)
    raise AttributeError(f"module 'binomci_generator' has no attribute {name!r}")
