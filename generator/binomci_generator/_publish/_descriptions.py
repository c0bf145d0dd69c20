"""The site's descriptions of its tables: the page for people, the data package for programs."""

import json
from html import escape
from importlib import resources
from itertools import groupby
from pathlib import PurePosixPath
from string import Template
from typing import NamedTuple

from binomci import Method
from binomci._methods import percent
from binomci._storage import COLUMNS

_MEANINGS = {
    "method": "The name of the method.",
    "alpha": "One minus the two-sided confidence level.",
    "n": "The number of trials.",
    "x": "The number of successes, from 0 to n.",
    "low": "The lower limit of the closed interval.",
    "high": "The upper limit of the closed interval.",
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
    def kind(self) -> str:
        """The file's extension, without the dot."""
        return self.path.rpartition(".")[2]


def data_package(title: str, downloads: list[Download]) -> str:
    """A Frictionless Data Package."""
    fields = [
        {"name": name, "type": _FIELD_TYPES[kind], "description": _MEANINGS[name]}
        for name, kind in COLUMNS.items()
    ]
    files = [
        {
            "name": d.name,
            "path": d.path,
            "title": f"{d.method.name} at {percent(d.alpha)}, for n up to {d.max_n}",
            "description": d.method.summary,
            "sources": [{"title": d.method.citation}],
            # Frictionless does not count the bytes of a Parquet table, and then misses them.
            **({"type": "file"} if d.kind == "parquet" else {}),
            "format": d.kind,
            "mediatype": _MEDIA_TYPES[d.kind],
            "bytes": d.size,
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


def _section(method: Method, downloads: list[Download]) -> str:
    rows = "\n".join(
        f'<tr><td>{percent(d.alpha)}</td><td>{d.max_n:,}</td><td><a href="{d.path}" download '
        f'aria-label="{d.name}">{"CSV" if d.kind == "csv" else "Parquet"}</a></td>'
        f'<td>{_size(d.size)}</td><td class="hash">{d.sha256}</td></tr>'
        for d in downloads
    )
    head = "".join(f"<th>{name}</th>" for name in ("Level", "n up to", "File", "Size", "SHA-256"))
    return (
        f"<h3>{method.name}</h3>\n"
        f"<p>{escape(method.summary)}. Source: {escape(method.citation)}.</p>\n"
        f'<table class="files"><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>'
    )


def page(title: str, downloads: list[Download], chunk_starts: list[int]) -> str:
    """The HTML of the one page. All of it but the lookup works without JavaScript."""
    by_method = {method: list(files) for method, files in groupby(downloads, lambda d: d.method)}
    methods = [
        {
            "name": method.name,
            "summary": method.summary,
            "strict": method.strict,
            "levels": [
                {"alpha": repr(d.alpha), "label": percent(d.alpha), "maxN": d.max_n}
                for d in files
                if d.kind == "csv"
            ],
        }
        for method, files in by_method.items()
    ]
    catalogue = json.dumps({"methods": methods, "chunkStarts": chunk_starts}, separators=(",", ":"))
    examples = sorted(downloads, key=lambda d: d.alpha != 0.05)
    template = (
        resources.files(__package__).joinpath("page", "index.html").read_text(encoding="utf-8")
    )
    return Template(template).substitute(
        title=escape(title),
        catalogue=catalogue.replace("<", r"\u003c"),
        downloads="\n".join(_section(method, files) for method, files in by_method.items()),
        columns="\n".join(f"<dt>{name}</dt><dd>{_MEANINGS[name]}</dd>" for name in COLUMNS),
        **{d.kind: d.name for d in examples[:2]},
    )
