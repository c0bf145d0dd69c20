"""Reading a published table, together with whatever it says about itself."""

import json
import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq

from binomci._words._messages import message_of
from binomci_generator._publish._provenance import KEY, Provenance
from binomci_generator._system._room import in_units
from binomci_generator._verify._published._cells import CellReader, Numbers
from binomci_generator._verify._published._columns import opened_table
from binomci_generator._verify._published._store import FiledTable, Store

# No formula puts a limit for a proportion or a difference this far out, and percentages do.
_PERCENTAGE = 20
_LARGE_FILE = 10**8

_log = logging.getLogger("binomci")


class Contents(NamedTuple):
    """A file that has been read."""

    file: Path
    unit: str
    """What a place in the file is called: "line" or "row"."""
    keys: tuple[str, ...]
    is_export: bool
    """Whether it has the columns that `export` writes."""
    provenance: Provenance | None
    tables: list[FiledTable]
    store: Path
    """The temporary file that holds the rows."""
    row_count: int
    is_read_whole: bool
    looks_like_a_difference: bool
    """Whether some limit is negative, and none is as large as that of a ratio can be."""
    first_large_limit: str
    """The first place with a limit that only a ratio or a percentage can have, if there is one."""


class DamagedFileError(Exception):
    """The file cannot be read as a table. The message names it, and the row if there is one."""


@contextmanager
def read_table(file: Path, provenance: Provenance | None) -> Iterator[Contents]:
    """Read a file into a temporary one. If no provenance is given, a Parquet file's own is used."""
    if (size := file.stat().st_size) > _LARGE_FILE:
        _log.info("Reading %s, which has %s.", file, in_units(size))
    with tempfile.TemporaryDirectory(prefix="binomci-") as folder:
        path, large, last = Path(folder) / "rows", "", ""
        least, greatest = 0.0, 0.0
        try:
            with opened_table(file) as table, path.open("wb") as stream:
                store, unit = Store(stream, table.keys), table.source.unit
                # pyarrow keeps the metadata of a table from which columns are dropped.
                if table.source.suffix == ".parquet" and table.is_export:
                    provenance = provenance or _provenance_of_parquet(file)
                for batch in CellReader(table):
                    store.add(batch)
                    least, greatest = min(least, batch.low.min()), max(greatest, batch.high.max())
                    large = large or _first_large_limit(batch, unit)
                    last = f"{unit} {batch.places[-1]}"
                    if store.has_spare_rows:
                        break
                else:
                    store.flush()
                    last = ""
        except ValueError as error:
            message = str(message_of(error))
            # A decoder cannot name the row that it fails at, so name the last that is sound.
            if last and not message.startswith(f"{file}: {unit} "):
                message += f". It could be read as far as {last}"
            raise DamagedFileError(message) from None
        yield Contents(
            file,
            unit,
            table.keys,
            table.is_export,
            provenance,
            store.tables,
            path,
            store.row_count,
            not last,
            bool(least < 0 and greatest <= _PERCENTAGE),
            large,
        )


def parsed_provenance(record: Any) -> Provenance:
    """Return the provenance in a record, or raise a ValueError that says what to do."""
    try:
        return Provenance.from_record(record)
    except ValueError as error:
        raise ValueError(
            f"its description cannot be read ({error}); get the file again, or upgrade binomci if "
            "a later version wrote it"
        ) from None


def _provenance_of_parquet(file: Path) -> Provenance | None:
    if (text := (pq.read_metadata(file).metadata or {}).get(KEY.encode())) is None:
        return None
    try:
        record = json.loads(text)
    except ValueError:
        record = {}
    return parsed_provenance(record)


def _first_large_limit(batch: Numbers, unit: str) -> str:
    sizes = np.abs((batch.low, batch.high))
    large = ((sizes > _PERCENTAGE) & (sizes < np.inf)).any(axis=0)
    if not large.any():
        return ""
    row = large.argmax()
    return f"{unit} {batch.places[row]} has the limits {batch.low[row]:g} and {batch.high[row]:g}"
