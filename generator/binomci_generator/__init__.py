"""Make, check and publish tables of binomial confidence intervals."""

import importlib as _importlib
import typing as _typing

from binomci_generator._pickles import forward_former_modules as _forward_former_modules

if _typing.TYPE_CHECKING:
    from binomci_generator._annotate._run import annotate
    from binomci_generator._generate._run import Report, generate
    from binomci_generator._generate._workers import GenerationError
    from binomci_generator._publish._export import export
    from binomci_generator._publish._site import publish
    from binomci_generator._tally._run import tally
    from binomci_generator._verify._run import Verdict, verify

__all__ = [
    "GenerationError",
    "Report",
    "Verdict",
    "annotate",
    "export",
    "generate",
    "publish",
    "tally",
    "verify",
]

_MODULES = {
    "GenerationError": "_generate._workers",
    "Report": "_generate._run",
    "Verdict": "_verify._run",
    "annotate": "_annotate._run",
    "export": "_publish._export",
    "generate": "_generate._run",
    "publish": "_publish._site",
    "tally": "_tally._run",
    "verify": "_verify._run",
}

_forward_former_modules()


# Hidden from type checkers, which would take any misspelt name for one of these.
if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on demand, so that each command imports only what it uses.
        if name in _MODULES:
            value = getattr(_importlib.import_module(f"binomci_generator.{_MODULES[name]}"), name)
            value.__module__ = __name__  # by which it pickles
            return value
        raise AttributeError(f"module 'binomci_generator' has no attribute {name!r}")
