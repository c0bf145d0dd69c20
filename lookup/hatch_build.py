"""Add the tables to binomci-lookup. A checkout has them beside this folder, an sdist in it."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class TablesHook(BuildHookInterface):  # type: ignore[type-arg]
    """Runs for the sdist and for the wheel."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Include the folder of tables from wherever it is."""
        inside = Path(self.root) / "binomci_tables"
        tables = inside if inside.is_dir() else Path(self.root).parent / "tables" / "binomci_tables"
        build_data["force_include"][str(tables)] = "binomci_tables"
