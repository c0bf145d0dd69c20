"""Tables for print. Each format is read back, and must hold the intervals of the CSV export."""

import html
import re
import shlex
import shutil
import subprocess

import polars as pl
import pytest
from markdown_it import MarkdownIt

import binomci
from binomci._kinds._catalogue import LAYOUTS
from binomci_generator import export
from binomci_generator._publish._print._markup import MARKUPS
from expected import rows
from running import binomci as run

GRIDS = {
    "pages of one proportion": {"max_n": 30},
    "one n": {"n": 20, "methods": "zielinski"},
    "bounds": {"n": [3, 150], "side": "upper"},
    "many decimals": {"n": 9, "decimals": 15},
    "wide and long": {"kind": "difference", "n": 45, "n2": [11, 2]},
    "both orders": {"kind": "ratio", "max_n": 3},
    "large odds": {"kind": "odds-ratio", "n": 12, "n2": 9},
    "pairs": {"kind": "paired-difference", "n": [1, 44]},
    "bounds for pairs": {"kind": "paired-difference", "n": 20, "side": "lower"},
}


def untagged(text):
    return html.unescape(re.sub("<[^>]*>", "", text)).replace("∞", "inf")


def panels(file):
    """Each panel's caption, and its rows of cells with the headings first."""
    text = file.read_text("utf-8")
    if file.suffix == ".tex":
        text = re.sub(r"\\hline.*\n|[$_]", "", text.replace(r"\infty", "inf"))
        for caption, table in re.findall(r"\\caption\{(.*?)\n(.*?)\\end\{longtable", text, re.S):
            for body in re.findall(r"\\begin\{tabular\}.*?\n(.*?) \\\\\n\\end", table, re.S):
                yield caption, [line.split(" & ") for line in body.split(" \\\\\n")]
        return
    if file.suffix == ".md":
        text = MarkdownIt("commonmark").enable("table").render(text)
    pattern = r"<(?:p|caption)>([^\n]*)</(?:p|caption)>[^\n]*\n(?:<table>\n)?<thead>(.*?)</table>"
    for words, table in re.findall(pattern, text, re.S):
        caption = caption if words == "Continued." else untagged(words)
        lines = (re.findall("<t[hd].*?>(.*?)</t[hd]>", row) for row in table.split("<tr>")[1:])
        yield caption, [list(map(untagged, line)) for line in lines]


def intervals(file):
    """The sizes, the counts and the limits that a reader finds in the grids, as text."""
    for caption, (headings, *lines) in panels(file):
        if headings[0] == "n":
            width = len(headings) // headings.count("n")
            for start in range(0, len(headings), width):
                n = None
                for own_n, x, *limits in (line[start : start + width] for line in lines):
                    n = own_n or n
                    yield from [(n, x, *limits)] if x else []
        else:
            sizes = re.findall(r"n\d? = (\d+)", caption)
            for down, *cells in lines:
                for heading, cell in zip(headings[1:], cells, strict=True):
                    limits = cell.strip("()").split(", ")
                    yield from [(*sizes, down, heading.split(" = ")[1], *limits)] if cell else []


@pytest.mark.parametrize("ending", MARKUPS)
@pytest.mark.parametrize("case", GRIDS)
def test_a_grid_has_each_interval_once(case, ending, tmp_path):
    options = {"alphas": 0.05, "decimals": 3} | GRIDS[case]
    count = export(tmp_path / f"t{ending}", grid=True, **options)
    export(tmp_path / "t.csv", **options)
    limits = {"lower": ["low"], "upper": ["high"]}.get(options.get("side"), ["low", "high"])
    keys = LAYOUTS[options.get("kind", "proportion")].keys
    expected = pl.read_csv(tmp_path / "t.csv", infer_schema=False).select(*keys, *limits).rows()
    assert sorted(intervals(tmp_path / f"t{ending}")) == sorted(expected)
    assert count == len(expected)
    assert max(len(lines) for _, lines in panels(tmp_path / f"t{ending}")) <= 43


def test_table_8_of_feng_leemis_and_sasinowska(tmp_path):
    file = tmp_path / "t.md"
    run("export", "--out", file, "--grid", "--method", "rmse", "--level", "95%", "--max-n", 16)
    ((_, (headings, *_)),) = panels(file)
    assert headings == ["n", "x", "low", "high"] * 4
    lows = {(n, x): low for n, x, low, _ in intervals(file)}
    printed = [r for r in rows("printed") if r["table"] == "8" and r["n"] != "11"]
    assert [lows[r["n"], r["x"]] for r in printed] == [r["printed"] for r in printed]


@pytest.mark.parametrize(("n", "decimals"), [(1, 3), (100, 3), (101, 4), (1000, 4), (1001, 5)])
def test_a_grid_has_more_decimals_for_a_larger_n(n, decimals, tmp_path):
    export(tmp_path / "t.md", grid=True, n=n, alphas=0.05, rounding="nearest")
    assert next(intervals(tmp_path / "t.md"))[2] == f"{0:.{decimals}f}"


@pytest.mark.parametrize("layout", [[], ["--grid"]])
@pytest.mark.parametrize("ending", MARKUPS)
def test_the_note_states_the_provenance(ending, layout, tmp_path):
    options = "--side", "lower", "--level", "97.5%", "--n", 4, "--decimals", 2, *layout
    run("export", "--out", tmp_path / f"first{ending}", *options)
    text = (tmp_path / f"first{ending}").read_text("utf-8")
    for words in (
        "One-sided 97.5% lower confidence bounds for a binomial proportion",
        "clopper-pearson (Clopper and Pearson 1934), which guarantees the level",
        "revision 1 of its solver",
        "2 decimals, rounded outward",
        f"binomci {binomci.__version__}",
    ):
        assert words in text.replace("\\%", "%")
    run(*shlex.split(re.findall(r"binomci (export [\w .-]+)", text)[-1]), cwd=tmp_path)
    assert (tmp_path / f"table{ending}").read_text("utf-8") == text


def test_a_list_in_html_has_the_cells_of_the_csv_file(tmp_path):
    for ending in ("csv", "html"):
        export(tmp_path / f"t.{ending}", kind="ratio", methods="koopman", max_n=2)
    ((_, lines),) = panels(tmp_path / "t.html")
    assert list(map(",".join, lines)) == (tmp_path / "t.csv").read_text().splitlines()


def test_a_grid_is_only_for_print(tmp_path):
    said = run("export", "--out", tmp_path / "t.csv", "--grid", fails=True)
    assert "--grid is a layout for print, which a .csv file cannot have" in said.stderr


def test_every_grid_fits_a_sheet_of_a4_in_a_browser(window, tmp_path):
    window.set_viewport_size({"width": 680, "height": 1000})  # 18 cm, which leaves 1.5 cm margins
    for options in GRIDS.values():
        export(tmp_path / "t.html", grid=True, alphas=0.05, **options)
        window.goto((tmp_path / "t.html").as_uri())
        assert window.evaluate("document.documentElement.scrollWidth") <= 680
        assert (
            max(window.locator("table").evaluate_all("all => all.map(t => t.offsetHeight)")) < 980
        )


@pytest.mark.lengthy
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs TeX Live and poppler-utils")
@pytest.mark.parametrize(
    "preamble", ["[10pt]{article}", r"[12pt]{article}\usepackage[T1]{fontenc}"]
)
def test_latex_compiles_and_nothing_runs_off_a_page(preamble, tmp_path):
    for i, options in enumerate(GRIDS.values()):
        export(tmp_path / f"{i}.tex", grid=True, alphas=[0.05, 0.01], **options)
    export(tmp_path / "list.tex", kind="ratio", methods="mn", n=9, alphas=1e-7)
    parts = "".join(f"\\input{{{name}}}" for name in [*range(len(GRIDS)), "list"])
    document = f"\\usepackage{{longtable}}\\begin{{document}}{parts}\\end{{document}}"
    (tmp_path / "main.tex").write_text(f"\\documentclass{preamble}{document}")
    for _ in range(2):
        log = subprocess.check_output(["pdflatex", "-halt-on-error", "main"], cwd=tmp_path)
    assert not re.findall(rb"Overfull.*|LaTeX Warning.*", log)
    text = subprocess.check_output(["pdftotext", "-layout", "main.pdf", "-"], cwd=tmp_path).decode()
    for page in text.split("\f"):
        # No page ends with a caption, and none starts with rows that have no headings.
        assert "Table" not in re.split(r"\d\.\d{3}", page)[-1]
        assert not re.search(r"\d\.\d{3}", page.partition("Table")[0])


def test_no_panel_is_left_with_a_few_rows(tmp_path):
    export(tmp_path / "t.md", grid=True, n=[5, 120], alphas=0.05)
    assert [len(lines) - 1 for _, lines in panels(tmp_path / "t.md")] == [22, 21]
