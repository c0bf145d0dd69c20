"""Checking a published site: its downloads, and the numbers that its page looks up."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from binomci import methods
from binomci._words._phrases import listed
from binomci_generator._publish._data_package import sha256_of
from binomci_generator._publish._provenance import KEY, Provenance
from binomci_generator._publish._site_files import (
    FORMATS,
    LISTING,
    PACKAGE,
    PAGE,
    SUMS,
    chunk_path,
    download_path,
    is_inside,
    read_listing,
)
from binomci_generator._verify._published._columns import kinds_with
from binomci_generator._verify._published._file import Options, limit_problems, structure_problems
from binomci_generator._verify._published._procedures import EXAMPLES
from binomci_generator._verify._published._reading import (
    Contents,
    DamagedFileError,
    parsed_provenance,
    read_table,
)
from binomci_generator._verify._published._store import limits_of, outcome_in_words

_CATALOGUE = re.compile(r'<script id="catalogue"[^>]*>([^<]*)</script>')


class _Described(NamedTuple):
    """What datapackage.json says of one download."""

    sha256: str
    provenance: Provenance | None
    """A site from binomci 0.3 has none."""


class _Lookup(NamedTuple):
    """What the page looks up: the largest n of each method and alpha, and where chunks start."""

    reaches: dict[tuple[str, float], int]
    chunk_starts: list[int]
    rounded_to_nearest: set[str]
    """The methods whose limits the page does not round outward."""


def check_site(folder: Path, options: Options) -> tuple[list[str], int, int]:
    """Return the problems of a site, the number of its downloads, and the number of intervals."""
    try:
        files, checksums = _listed_files(folder)
        downloads = _downloads(folder)
        page = (folder / PAGE).read_text("utf-8", "replace")
        lookup, sums = _lookup(folder, page), (folder / SUMS).read_text("utf-8", "replace")
    except DamagedFileError as error:
        return [str(error)], 0, 0
    except FileNotFoundError as error:
        return [f"{error.filename} is missing"], 0, 0
    paths = sorted(files | downloads.keys())
    problems = [f"{folder / path} is missing" for path in paths if not (folder / path).is_file()]
    found = {path: sha256_of(folder / path) for path in paths if (folder / path).is_file()}

    stems, rows = sorted({path.rpartition(".")[0] for path in downloads}), 0
    sizes = {path: (folder / path).stat().st_size for path in downloads if path in found}
    for stem in stems:
        if all(f"{stem}.{suffix}" in sizes for suffix in FORMATS):
            complaints, count = _check_table(folder, stem, downloads, lookup, options)
            problems, rows = problems + complaints, rows + count
            done = sum(size for path, size in sizes.items() if path.rpartition(".")[0] <= stem)
            options.progress(done, sum(sizes.values()) or 1)

    if inward := [n for n, m in methods().items() if m.strict and n in lookup.rounded_to_nearest]:
        options.report(
            f"The page shows {listed(inward)} rounded to the nearest, which can lose the level. "
            "What is proved above is for the downloads, which have all digits."
        )
    offered = {download_path(*key, suffix) for key in lookup.reaches for suffix in FORMATS}
    offered |= {path for path in files if path.startswith("downloads/")}
    offered |= {f"{stem}.{suffix}" for stem in stems for suffix in FORMATS}
    problems += [
        f"{folder / PACKAGE} does not describe {p}" for p in sorted(offered - downloads.keys())
    ]
    problems += _checksum_problems(folder, found, checksums, downloads, sums, page)
    return list(dict.fromkeys(problems)), len(downloads), rows


def _checksum_problems(
    folder: Path,
    found: dict[str, str],
    in_listing: dict[str, str],
    downloads: dict[str, _Described],
    sums: str,
    page: str,
) -> Iterator[str]:
    """Yield a complaint about each file whose checksum is not the one that the site states."""
    lines = set(sums.splitlines())
    for path, checksum in found.items():
        agrees = {LISTING: in_listing.get(path, checksum) == checksum}
        if path in downloads:
            agrees[PACKAGE] = downloads[path].sha256 == checksum
            agrees |= {SUMS: f"{checksum}  {path}" in lines, PAGE: checksum in page}
        if others := [name for name, is_same in agrees.items() if not is_same]:
            yield f"{folder / path}: its SHA-256 is not the one in {', '.join(others)}"


def _listed_files(folder: Path) -> tuple[set[str], dict[str, str]]:
    listing = read_listing(folder)
    if not listing or not all(is_inside(folder, path) for path in listing.files):
        raise DamagedFileError(f"{folder / LISTING} is missing, or is no list of the site's files")
    return listing


def _downloads(folder: Path) -> dict[str, _Described]:
    try:
        downloads = {
            resource["path"]: _Described(
                resource["hash"].removeprefix("sha256:"),
                parsed_provenance(resource[KEY]) if KEY in resource else None,
            )
            for resource in json.loads((folder / PACKAGE).read_bytes())["resources"]
        }
        if downloads and all(is_inside(folder, path) for path in downloads):
            return downloads
    except (ValueError, KeyError, TypeError, AttributeError):
        pass
    raise DamagedFileError(f"{folder / PACKAGE} is not a description that this binomci can read")


def _lookup(folder: Path, page: str) -> _Lookup:
    if not (match := _CATALOGUE.search(page)):
        return _Lookup({}, [], set())
    try:
        catalogue = json.loads(match[1])
        reaches = {
            (str(method["name"]), float(level["alpha"])): int(level["maxN"])
            for method in catalogue["methods"]
            for level in method["levels"]
            if level["maxN"]
        }
        nearest = {str(method["name"]) for method in catalogue["methods"] if not method["outward"]}
        return _Lookup(reaches, list(map(int, catalogue["chunkStarts"])), nearest)
    except (ValueError, KeyError, TypeError):
        raise DamagedFileError(f"{folder / PAGE} has a damaged list of methods") from None


def _check_table(
    folder: Path, stem: str, downloads: dict[str, _Described], lookup: _Lookup, options: Options
) -> tuple[list[str], int]:
    """Check the Parquet file of one method and level, and compare its other forms with it."""
    csv, parquet = (f"{stem}.{suffix}" for suffix in ("csv", "parquet"))
    try:
        with (
            read_table(folder / parquet, downloads[parquet].provenance) as binary,
            read_table(folder / csv, downloads[csv].provenance) as text,
        ):
            problems = [p for own in (binary, text) for p in structure_problems(own, options.kind)]
            for own, suffix in ((binary, "parquet"), (text, "csv")):
                names = [
                    download_path(t.label.method, t.label.alpha or 0, suffix) for t in own.tables
                ]
                if not problems and names != [f"{stem}.{suffix}"]:
                    problems.append(f"{own.file} does not hold the one table that its name says")
            if not problems:
                problems += limit_problems(binary, options._replace(progress=lambda *_: None))
                problems += islice(_differences(text, binary), EXAMPLES)
                problems += islice(_chunk_problems(folder, lookup, binary), EXAMPLES)
            return problems, binary.row_count
    except DamagedFileError as error:
        return [str(error)], 0


def _differences(text: Contents, binary: Contents) -> Iterator[str]:
    (table,), (other,) = text.tables, binary.tables
    if table.procedures.keys() != other.procedures.keys():
        yield f"{text.file} does not have the sizes that {binary.file.name} has"
        return
    kind = kinds_with(text.keys)[0]
    for sizes, procedure in table.procedures.items():
        rows, expected = procedure.load(text.store), other.procedures[sizes].load(binary.store)
        for row in rows[(limits_of(rows) != limits_of(expected)).any(axis=1)]:
            keys = outcome_in_words(kind, sizes, int(row["outcome"]))
            yield f"{text.file}: line {row['place']} ({keys}) differs from {binary.file.name}"


def _chunk_problems(folder: Path, lookup: _Lookup, download: Contents) -> Iterator[str]:
    """Yield a complaint about each file of the lookup that does not have a download's limits."""
    (table,) = download.tables
    key = table.label.method, table.label.alpha or 0
    if not (reach := lookup.reaches.get(key, 0)):
        return
    if set(table.procedures) != {(n,) for n in range(1, min(reach, len(table.procedures) + 1) + 1)}:
        yield f"{download.file} does not have every n from 1 to {reach}, as the page says it has"
        return
    starts = [start for start in lookup.chunk_starts if 1 <= start <= reach]
    for start, stop in zip(starts, [*starts[1:], reach + 1], strict=False):
        if not (file := folder / chunk_path(*key, start)).is_file():
            yield f"{file} is missing"
            continue
        with file.open("rb") as stream:
            for n in range(start, stop):
                limits = limits_of(table.procedures[(n,)].load(download.store))
                expected = limits.astype("<f8").tobytes()
                if (found := stream.read(len(expected))) != expected:
                    rows = (slice(16 * x, 16 * x + 16) for x in range(n + 1))
                    x = next(x for x, row in enumerate(rows) if found[row] != expected[row])
                    yield f"{file}: the row n={n}, x={x} differs from {download.file.name}"
                    break
            else:
                if stream.read(1):
                    yield f"{file} goes on after the last row of n={stop - 1}"
