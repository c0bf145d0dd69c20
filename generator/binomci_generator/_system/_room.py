"""Saying how much will be written, and refusing what cannot fit."""

import logging
import shutil
from pathlib import Path

_log = logging.getLogger("binomci")


def in_units(size: float) -> str:
    """A number of bytes, such as 1.3 MB."""
    units = ((1e12, "TB"), (1e9, "GB"), (1e6, "MB"))
    scale, unit = next((pair for pair in units if size >= pair[0]), (1e3, "kB"))
    return f"{size / scale:,.1f} {unit}"


def check_room(path: Path, size: float, refuse: bool = True, freed: int = 0) -> None:
    """State the expected size of an output, and refuse it if its disk has less free."""
    place = path.absolute()
    free = shutil.disk_usage(next(p for p in (place, *place.parents) if p.exists())).free
    if refuse and size > free + freed:
        raise ValueError(
            f"{path} would take about {in_units(size)}, and its disk has {in_units(free)} free; "
            "lower --max-n, or write to another disk"
        )
    _log.info("Expected size: about %s.", in_units(size))
