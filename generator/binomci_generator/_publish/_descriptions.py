"""The site's descriptions of its tables: the page for people, the data package for programs."""

import json
from html import escape
from importlib import resources
from itertools import groupby
from pathlib import PurePosixPath
from string import Template
from typing import NamedTuple

from binomci import Method, methods
from binomci._kinds._catalogue import LAYOUTS
from binomci._words._decimals import is_outward
from binomci._words._phrases import percent

_COLUMNS = LAYOUTS["proportion"].columns
_MEANINGS = {
    "method": "The name of the method.",
    "alpha": "One minus the two-sided confidence level.",
    "n": "The number of trials.",
    "x": "The number of successes, from 0 to n.",
    "low": "The lower limit of the closed interval.",
    "high": "The upper limit of the closed interval.",
}
# The name in full of each method that ships, and what it is for.
_INTRODUCTIONS = {
    "lco": (
        "LCO (length/coverage optimal)",
        "The usual choice: the shortest with guaranteed coverage",
    ),
    "lco-adjusted": ("LCO, adjusted", "For the shortest intervals that keep the level on average"),
    "blaker": ("Blaker", "For guaranteed coverage that agrees with a test and nests across levels"),
    "sterne": ("Sterne", "For guaranteed coverage that agrees with the usual two-sided exact test"),
    "blyth-still-casella": (
        "Blyth-Still-Casella",
        "For guaranteed coverage with no limit to spare",
    ),
    "wang": ("Wang", "For guaranteed coverage with no limit to spare, refined from the middle"),
    "clopper-pearson": ("Clopper-Pearson (exact)", "For a guarantee on each side, at some length"),
    "mid-p": ("Mid-p", "For tails that are balanced on average, with no guarantee"),
    "jeffreys": ("Jeffreys (Bayesian)", "For a credible interval, with no guarantee of coverage"),
    "rmse": ("RMSE-minimizing, as published", "For coverage near the level, above it or below"),
    "rmse-convex": (
        "RMSE-minimizing, smooth",
        "For the nearest coverage with evenly spaced limits",
    ),
    "rmse-unsmoothed": ("RMSE-minimizing, unsmoothed", "For the coverage nearest to the level"),
    "wilson": ("Wilson (score)", "The common formula, to compare with; it has no guarantee"),
}
_FIELD_TYPES = {"string": "string", "double": "number", "int64": "integer"}
_MEDIA_TYPES = {"csv": "text/csv", "parquet": "application/vnd.apache.parquet"}


class Download(NamedTuple):
    """One method at one level, as one file."""

    path: str
    method: Method
    alpha: float
    max_n: int
    size: int
    sha256: str

    @property
    def name(self) -> str:
        """The file's name."""
        return PurePosixPath(self.path).name

    @property
    def suffix(self) -> str:
        """The file's extension, without the dot."""
        return self.path.rpartition(".")[2]


def data_package(title: str, downloads: list[Download]) -> str:
    """Return a Data Package that is valid under versions 1 and 2 of that specification."""
    fields = [
        {"name": name, "type": _FIELD_TYPES[arrow_type], "description": _MEANINGS[name]}
        for name, arrow_type in _COLUMNS.items()
    ]
    files = [
        {
            "name": d.name,
            "path": d.path,
            "title": f"{d.method.name} at {percent(d.alpha)}, for n up to {d.max_n}",
            "description": d.method.summary,
            "sources": [{"title": d.method.citation}],
            "format": d.suffix,
            "mediatype": _MEDIA_TYPES[d.suffix],
            # The size is optional. Frictionless's validator rejects a Parquet table that has one,
            # because it does not count the bytes of that format.
            **({} if d.suffix == "parquet" else {"bytes": d.size}),
            "hash": f"sha256:{d.sha256}",
            "schema": {"fields": fields, "primaryKey": ["n", "x"]},
        }
        for d in downloads
    ]
    return (
        json.dumps({"name": "binomci-tables", "title": title, "resources": files}, indent=1) + "\n"
    )


def _size(count: int) -> str:
    return f"{count / 1e6:,.1f} MB" if count >= 1e6 else f"{count / 1e3:.1f} kB"


def _introduction(method: Method) -> tuple[str, str]:
    return _INTRODUCTIONS.get(method.name, (method.name.capitalize(), method.summary))


def _section(method: Method, downloads: list[Download]) -> str:
    rows = "\n".join(
        f'<tr><td>{percent(d.alpha)}</td><td>{d.max_n:,}</td><td><a href="{d.path}" download '
        f'aria-label="{d.name}">{"CSV" if d.suffix == "csv" else "Parquet"}</a></td>'
        f'<td>{_size(d.size)}</td><td class="hash">{d.sha256}</td></tr>'
        for d in downloads
    )
    head = "".join(f"<th>{name}</th>" for name in ("Level", "n up to", "File", "Size", "SHA-256"))
    return (
        f"<details><summary>{escape(_introduction(method)[0])}</summary>\n"
        f"<p>{escape(method.summary)}. Source: {escape(method.citation)}.</p>\n"
        f'<table class="files"><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>'
        "</details>"
    )


def page(
    title: str, downloads: list[Download], chunk_starts: list[int], rounding: str | None
) -> str:
    """The HTML of the one page. All of it but the lookup works without JavaScript."""
    by_method = {method: list(files) for method, files in groupby(downloads, lambda d: d.method)}
    reaches = {method: {d.alpha: d.max_n for d in files} for method, files in by_method.items()}
    # The page computes Wilson's formula itself, at every level of the site.
    levels = dict.fromkeys(sorted({d.alpha for d in downloads}, reverse=True), 0)
    wilson = methods()["wilson"]
    reaches[wilson] = levels | reaches.get(wilson, {})
    offered = [
        {
            "name": method.name,
            **dict(zip(("title", "purpose"), _introduction(method), strict=True)),
            "outward": is_outward(rounding, method.strict),
            "levels": [{"alpha": repr(a), "label": percent(a), "maxN": n} for a, n in own.items()],
        }
        for method, own in reaches.items()
    ]
    catalogue = json.dumps({"methods": offered, "chunkStarts": chunk_starts}, separators=(",", ":"))
    examples = sorted(downloads, key=lambda d: d.alpha != 0.05)
    template = (
        resources.files(__package__).joinpath("page", "index.html").read_text(encoding="utf-8")
    )
    return Template(template).substitute(
        title=escape(title),
        catalogue=catalogue.replace("<", r"\u003c"),
        downloads="\n".join(_section(method, files) for method, files in by_method.items()),
        columns="\n".join(f"<dt>{name}</dt><dd>{_MEANINGS[name]}</dd>" for name in _COLUMNS),
        **{d.suffix: d.name for d in examples[:2]},
    )
