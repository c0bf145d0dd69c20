"""Tells PyInstaller of the modules that are imported by name, and of the data files."""

from pathlib import Path


def hook_dirs() -> list[str]:
    """The folders that have hooks."""
    return [str(Path(__file__).parent / "hooks")]
