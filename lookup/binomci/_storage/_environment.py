"""The folders that BINOMCI_TABLES names."""

import os
import re
import warnings
from pathlib import Path

from binomci._errors._classes import DamagedTableWarning
from binomci._storage._urls import path_to_read

# The colon of a URL parts no two folders.
_BETWEEN_FOLDERS = ":(?!//)" if os.pathsep == ":" else os.pathsep


def folders_of_the_environment() -> list[Path]:
    """Absolute paths, in their order. A URL is left out, with a warning."""
    folders = []
    for name in filter(None, re.split(_BETWEEN_FOLDERS, os.getenv("BINOMCI_TABLES", ""))):
        try:
            folders.append(path_to_read(name).absolute())
        except FileNotFoundError as error:
            message = f"{name} of BINOMCI_TABLES is not used: {error.strerror}"
            warnings.warn(message, DamagedTableWarning, stacklevel=2)
    return folders
