"""Solving tables into a folder."""

from importlib import import_module


def __getattr__(name: str) -> object:
    # Pickles of commit 6415b65 look for this class here.
    if name == "Report":
        return getattr(import_module(f"{__name__}._run"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
