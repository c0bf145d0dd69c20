"""The HTML of the site's page."""

import json
from html import escape
from importlib import resources
from itertools import groupby
from string import Template

from binomci import Method, methods
from binomci._words._decimals import is_outward
from binomci._words._phrases import percent
from binomci_generator._publish._data_package import Download, column_meanings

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


def _size(count: int) -> str:
    return f"{count / 1e6:,.1f} MB" if count >= 1e6 else f"{count / 1e3:.1f} kB"


def _introduction(method: Method) -> tuple[str, str]:
    return _INTRODUCTIONS.get(method.name, (method.name.capitalize(), method.summary))


def _section(method: Method, downloads: list[Download]) -> str:
    rows = "\n".join(
        f"<tr><td>{percent(d.table.alpha)}</td><td>{d.table.sizes.largest:,}</td>"
        f'<td><a href="{d.path}" download aria-label="{d.name}">'
        f"{'CSV' if d.format == 'csv' else 'Parquet'}</a></td>"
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
    by_method = {
        method: list(files) for method, files in groupby(downloads, lambda d: d.table.method)
    }
    reaches = {
        method: {d.table.alpha: d.table.sizes.largest for d in files}
        for method, files in by_method.items()
    }
    # The page computes Wilson's formula itself, at every level of the site.
    levels = dict.fromkeys(sorted({d.table.alpha for d in downloads}, reverse=True), 0)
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
    examples = sorted(downloads, key=lambda d: d.table.alpha != 0.05)
    template = (
        resources.files(__package__).joinpath("page", "index.html").read_text(encoding="utf-8")
    )
    return Template(template).substitute(
        title=escape(title),
        catalogue=catalogue.replace("<", r"\u003c"),
        downloads="\n".join(_section(method, files) for method, files in by_method.items()),
        columns="\n".join(
            f"<dt>{name}</dt><dd>{meaning}</dd>"
            for name, meaning in column_meanings("proportion", "two-sided").items()
        ),
        **{d.format: d.name for d in examples[:2]},
    )
