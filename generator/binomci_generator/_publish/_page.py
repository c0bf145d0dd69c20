"""The HTML of the site's page."""

import json
from html import escape
from importlib import resources
from itertools import groupby
from string import Template

from binomci import Method, methods
from binomci._kinds._catalogue import LAYOUTS, PROPORTION
from binomci._words._decimals import is_outward
from binomci._words._phrases import percent
from binomci_generator._publish._data_package import Download, column_meanings
from binomci_generator._publish._provenance import Provenance, Table, parameter_in_words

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
_MODULE = """<p>For JavaScript, <a href="binomci.mjs" download>binomci.mjs</a> computes LCO
for any n: <code>interval(3, 20, { confidenceLevel: 0.95 })</code> gives
<code>{ low, high }</code>.</p>"""


def _size(count: int) -> str:
    return f"{count / 1e6:,.1f} MB" if count >= 1e6 else f"{count / 1e3:.1f} kB"


def _introduction(method: Method) -> tuple[str, str]:
    """Return the name of a method for a heading, and what it is for."""
    known = _INTRODUCTIONS if method.kind == PROPORTION.name else {}
    return known.get(method.name, (method.name.capitalize(), method.summary))


def _filled(template: str, **parts: object) -> str:
    text = resources.files(__package__).joinpath("page", template).read_text(encoding="utf-8")
    return Template(text).substitute(parts)


def _section(method: Method, downloads: list[Download], provenance: Provenance) -> str:
    rows = "\n".join(
        f"<tr><td>{percent(d.table.alpha)}</td><td>{d.table.sizes.largest:,}</td>"
        f'<td><a href="{d.path}" download aria-label="{d.name}">'
        f"{'CSV' if d.format == 'csv' else 'Parquet'}</a></td>"
        f'<td>{_size(d.size)}</td><td class="hash">{d.sha256}</td></tr>'
        for d in downloads
    )
    head = "".join(f"<th>{name}</th>" for name in ("Level", "n up to", "File", "Size", "SHA-256"))
    (note,) = provenance.notes(d.table for d in downloads)
    # With no lookup, the files are all that the page has to show.
    state = "" if method.kind == PROPORTION.name else " open"
    return (
        f"<details{state}><summary>{escape(_introduction(method)[0])}</summary>\n"
        f"<p>{escape(method.summary)}. Source: {escape(method.citation)}.</p>\n"
        f'<p class="small">{escape(note)}</p>\n'
        f'<table class="files"><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table>'
        "</details>"
    )


def _lookup(tables: list[Table], chunk_starts: list[int], rounding: str | None) -> str:
    """Return the form of the lookup, with the catalogue of methods that its scripts read."""
    reaches: dict[Method, dict[float, int]] = {}
    for table in tables:
        reaches.setdefault(table.method, {})[table.alpha] = table.sizes.largest
    # The page computes Wilson's formula itself, at every level of the site.
    levels = dict.fromkeys(sorted({table.alpha for table in tables}, reverse=True), 0)
    wilson = methods()["wilson"]
    reaches[wilson] = levels | reaches.get(wilson, {})
    offered = [
        {
            "name": method.name,
            **dict(zip(("title", "purpose"), _introduction(method), strict=True)),
            "strict": method.strict,
            "outward": is_outward(rounding, method.strict),
            "levels": [{"alpha": repr(a), "label": percent(a), "maxN": n} for a, n in own.items()],
        }
        for method, own in reaches.items()
    ]
    catalogue = json.dumps({"methods": offered, "chunkStarts": chunk_starts}, separators=(",", ":"))
    return _filled("lookup.html", catalogue=catalogue.replace("<", r"\u003c"))


def page(
    title: str,
    provenance: Provenance,
    downloads: list[Download],
    chunk_starts: list[int],
    rounding: str | None,
) -> str:
    """Return the HTML of the one page. All of it but the lookup works without JavaScript."""
    kind, tables = provenance.kind, [download.table for download in downloads]
    has_lookup = kind == PROPORTION.name
    examples = sorted(downloads, key=lambda download: download.table.alpha != 0.05)[:2]
    example, meanings = examples[0].table, column_meanings(kind, provenance.side)
    contents = f"The intervals are two-sided, for {parameter_in_words(kind)}."
    if LAYOUTS[kind].larger_first:
        contents += " A file has every pair of group sizes up to its n, in both orders."
    by_method = groupby(downloads, lambda download: download.table.method)
    return _filled(
        "index.html",
        title=escape(title),
        lookup=_lookup(tables, chunk_starts, rounding) if has_lookup else "",
        contents=contents,
        downloads="\n".join(_section(method, list(own), provenance) for method, own in by_method),
        columns="\n".join(f"<dt>{name}</dt><dd>{words}</dd>" for name, words in meanings.items()),
        **{download.format: download.name for download in examples},
        size=LAYOUTS[kind].keys[0],
        example_n=min(20, example.sizes.largest),
        module=_MODULE * has_lookup,
        citation=escape(
            f"{provenance.title([example])}. Source of the method: {example.method.citation}. "
            f"Computed with binomci {provenance.version} (The binomci developers)."
        ),
        signature=escape(provenance.signature("site")),
        command=escape(provenance.command),
    )
