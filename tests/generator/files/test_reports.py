"""The reports of `tally` and `annotate`, as markdown-it and Chromium show them."""

import gzip
import io
import re

import numpy as np
import polars as pl
import pytest
from markdown_it import MarkdownIt
from scipy import stats

import binomci
from binomci_generator import annotate, tally
from running import binomci as run
from running import peak_megabytes

LABELS = [
    "<script>document.title='run'</script>",
    '<img src=x onerror="document.title=1">',
    "</td></tr></table><h1>out",
    "a|b",
    r"a\|b \\| c" + "\\",
    "*bold* __under__ _it_ `code` ~~gone~~ a_b",
    "[link](http://127.0.0.1/) ![picture](x.png) [^1]",
    "http://127.0.0.1/x www.example.org <a@example.org>",
    "&amp; &#65; &copy",
    "$x^2$ {{ x }} # not a heading",
    "=1+1",
    "---",
    "Zürich 東京 \u202eright to left",
    "007",
]
COUNTS = {"successes": "x", "trials": "n"}
ARMS = pl.DataFrame(
    {
        "site": [*"nnnsss"],
        "arm": [*"abcabc"],
        "x": [3, 9, 15, 40, 52, 61],
        "n": [20] * 3 + [100] * 3,
    }
)
BY_ARM = COUNTS | {"by": "arm"}


def as_markdown(text):
    """The cells and the paragraphs that a reader sees. Any markup within them fails the test."""
    rows, paragraphs, tokens = [], [], MarkdownIt("gfm-like").parse(text)
    for before, token in zip([None, *tokens], tokens, strict=False):
        if token.type == "tr_open":
            rows.append([])
        elif token.type == "inline":
            assert {child.type for child in token.children} <= {"text"}, token.content
            words = "".join(child.content for child in token.children)
            (paragraphs if before.type == "paragraph_open" else rows[-1]).append(words)
    assert {token.tag for token in tokens} <= {"", "p", "table", "thead", "tbody", "tr", "th", "td"}
    return rows, paragraphs


@pytest.fixture
def report(tmp_path):
    def write(command, frame, suffix=".md", **options):
        command(io.BytesIO(frame.write_csv().encode()), out := tmp_path / f"out{suffix}", **options)
        return out

    return write


@pytest.fixture
def note(report):
    def read(command, frame=ARMS, **options):
        return " ".join(as_markdown(report(command, frame, **options).read_text("utf-8"))[1])

    return read


def cells_in(window, selector="table"):
    script = "table => [...table.rows].map(row => [...row.cells].map(cell => cell.innerText))"
    return window.locator(selector).evaluate(script)


def hostile(command):
    """A file and its options, which put users' text in the cells, the header and the note."""
    frame = pl.DataFrame({LABELS[0]: LABELS, "x": range(len(LABELS)), "n": 20})
    options = COUNTS | {"prefix": "<i>*"}
    if command is tally:
        options |= {"by": LABELS[0], "against": LABELS[1], "where": {LABELS[0]: LABELS}}
    return frame, options


@pytest.mark.parametrize("command", [tally, annotate])
def test_labels_stay_text_in_markdown(command, report):
    frame, options = hostile(command)
    rows, note = as_markdown(report(command, frame, **options).read_text("utf-8"))
    assert [row[0] for row in rows] == [LABELS[0], *LABELS]
    assert "<i>*low" in rows[0]
    assert "<i>*low" in note[0]
    assert command is annotate or all(label in note[-1] for label in LABELS)


@pytest.mark.parametrize("command", [tally, annotate])
def test_the_page_shows_the_same_text_and_needs_nothing_else(command, report, window):
    frame, options = hostile(command)
    rows, note = as_markdown(report(command, frame, **options).read_text("utf-8"))
    requests = []
    window.on("request", record := lambda request: requests.append(request.url))
    window.goto(address := report(command, frame, ".html", **options).as_uri())
    window.remove_listener("request", record)
    assert (requests, window.title()) == ([address], "Confidence intervals")
    assert cells_in(window) == rows
    assert window.locator("p").all_inner_texts() == note
    tags = window.evaluate("[...document.body.querySelectorAll('*')].map(node => node.localName)")
    assert set(tags) == {"table", "thead", "tbody", "tr", "th", "td", "p"}
    # Excel reads this style, and would otherwise run the cell.
    assert r"mso-number-format:'\@'" in window.locator("td:text-is('=1+1')").get_attribute("style")


def test_the_table_pastes_into_a_document(report, window):
    window.goto(report(tally, ARMS, ".html", **BY_ARM, against="a").as_uri())
    rows = cells_in(window)
    window.keyboard.press("ControlOrMeta+a")
    window.keyboard.press("ControlOrMeta+c")
    window.set_content("<div contenteditable>A document</div>")
    window.locator("div").click()
    window.keyboard.press("ControlOrMeta+v")
    assert cells_in(window, "div table") == rows
    script = "cells => cells.map(cell => getComputedStyle(cell).textAlign == 'right')"
    assert window.locator("tr:last-child > td").evaluate_all(script) == [False] + [True] * 8
    assert "The method is lco" in window.locator("div[contenteditable]").inner_text()


def test_line_ends_and_control_characters_cannot_break_a_row(report, window):
    frame = pl.DataFrame({"arm": ["a\r\n\n| b |", "c\x1b[2J\x07"], "x": 1, "n": 2})
    rows, _ = as_markdown(report(tally, frame, **BY_ARM).read_text("utf-8"))
    assert [row[0] for row in rows[1:]] == ["a  | b |", r"c\x1b[2J\x07"]
    window.goto(report(tally, frame, ".html", **BY_ARM).as_uri())
    assert [row[0] for row in cells_in(window)[1:]] == ["a\n\n| b |", r"c\x1b[2J\x07"]


@pytest.mark.parametrize("command", [tally, annotate])
@pytest.mark.parametrize(
    ("n", "options", "decimals"),
    [
        (100, {}, 3),
        (100, {"percent": True}, 1),
        (100, {"decimals": 2}, 2),
        (10**6, {}, 7),
        (10**6, {"percent": True}, 5),
        (10**6, {"side": "upper"}, 7),
    ],
)
def test_limits_are_rounded_outward_to_decimals_that_show_them(
    command, n, options, decimals, report
):
    # The shortest interval comes last, and still decides the decimals of the first.
    frame = pl.DataFrame({"arm": ["a", "b"], "x": [40, 3], "n": [100, n]})
    options = options | (BY_ARM if command is tally else COUNTS) | {"method": "clopper-pearson"}
    rows, note = as_markdown(report(command, frame, **options).read_text("utf-8"))
    alternative = "less" if "side" in options else "two-sided"
    scale = 10.0 ** (decimals + 2 * ("percent" in options))
    for row, (_, x, trials) in zip(rows[1:], frame.rows(), strict=True):
        low, high = stats.binomtest(x, trials, alternative=alternative).proportion_ci()
        units = np.floor(low * scale), np.ceil(high * scale)
        assert row[-2:] == [f"{own / 10**decimals:.{decimals}f}" for own in units]
    assert re.search(rf" {decimals} decimals?\. .*(limits|rounded) outward\.", note[0])


def test_a_report_has_the_columns_and_the_numbers_of_the_csv(report):
    options = COUNTS | {"by": ["site", "arm"], "all_pairs": True, "simultaneous": True}
    options |= {"kind": "ratio", "null": 1, "describe": True}
    full = pl.read_csv(report(tally, ARMS, ".csv", **options))
    rows, _ = as_markdown(report(tally, ARMS, **options).read_text("utf-8"))
    shown = pl.DataFrame(rows[1:], rows[0], orient="row").cast(full.schema)
    assert shown.columns == full.columns
    excess = (shown["ratio_high"] - full["ratio_high"], full["ratio_low"] - shown["ratio_low"])
    assert all(own.is_between(0, 0.01).all() for own in excess)
    assert (shown["p_value"] / full["p_value"]).is_between(1, 1.01).all()
    assert {len(row[8].partition(".")[2]) for row in rows[1:]} == {2}


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        (
            {"confidence_level": 0.9},
            [
                "two-sided 90% confidence interval for the proportion",
                "lco (Schilling and Doi 2014), which guarantees the level",
                "The 3 intervals are not adjusted",
                f"Computed with binomci {binomci.__version__}.",
            ],
        ),
        (
            {"against": "a", "simultaneous": True, "null": -0.1, "side": "lower", "percent": True},
            [
                "The method is clopper-pearson",
                "alpha of 0.05 / 3.",
                'the proportion in the row\'s group minus that in "a"',
                "difference_low gives a one-sided 95% lower confidence bound",
                "The method is exact",
                "null value -0.1 (-10 percentage points), and is one-sided, against values above",
                "alpha of 0.05 / 2, and each p-value is multiplied by 2",
                "percentage points with 1 decimal.",
                "rounded up to 3 significant digits",
            ],
        ),
        (
            {"by": ["site", "arm"], "all_pairs": True},
            [
                'within each value of "site"',
                "For up to 50 trials in each group, the method is short-exact",
                "miettinen-nurminen (Miettinen and Nurminen 1985), whose level is approximate",
                "limits outward for short-exact, and otherwise to the nearest",
                "The 6 intervals are not adjusted",
            ],
        ),
        (
            {"all_pairs": True, "strata": "site", "kind": "odds-ratio"},
            ["the odds in the first group divided by those in the second", 'strata of "site"'],
        ),
        (
            {"against": "a", "pairs": "site", "repeats": True},
            ["interval for the mean score", 'matched by "site"', "binomci does not prove it"],
        ),
        ({"clusters": "site"}, ["Korn and Graubard's effective sample size, whose level is appr"]),
        ({"rounding": "nearest"}, ["to the nearest, which can lose the guarantee"]),
        ({"where": {"SITE": "n", "arm": ["a", "b"]}}, ['"site" is "n" and "arm" is "a" or "b"']),
        ({"by": None}, ["A single interval needs no adjustment"]),
    ],
)
@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
def test_the_note_of_a_tally(options, phrases, note):
    said = note(tally, **BY_ARM | options)
    assert [phrase for phrase in phrases if phrase not in said] == []


def test_the_note_says_what_the_cells_cannot(note):
    frame = pl.DataFrame({"arm": [*"abcc"], "x": ["900", "0", "<5", "9"], "n": 1000})
    said = note(tally, frame, **BY_ARM, all_pairs=True, simultaneous=True, kind="ratio", null=1)
    for phrase in ('means "at most 1e-12"', "Infinity is written as inf", "a suppressed count"):
        assert phrase in said
    frame = frame.vstack(pl.DataFrame({"arm": "a", "x": ["-99", None, ""], "n": 1000}))
    assert (
        "leaves out 1 row with impossible counts, 2 rows with a missing count and 1 row with a "
        "suppressed count, which can bias"
    ) in note(tally, frame, **BY_ARM, skip_invalid=True)
    trials = pl.DataFrame({"arm": "a", "y": [1, 0, None]})
    assert "leaves out 1 row with an empty outcome" in note(tally, trials, outcome="y")
    assert "No row has a result" in note(tally, frame[2:4], **BY_ARM)


def test_the_note_of_two_groups_in_each_row(note):
    frame = pl.DataFrame({"x": [14, 5], "n": [20, 200], "y": [7, 0], "m": [20, 300]})
    said = note(annotate, frame, **COUNTS, successes2="y", trials2="m", kind="ratio", null=1)
    assert 'successes are in "x" divided by that in the group whose successes are in "y"' in said
    assert "The method is melded" in said
    assert "tests the null value 1, and is two-sided" in said


@pytest.mark.parametrize("writer", ["write_parquet", "write_excel", "write_ndjson"])
def test_any_input_gives_the_same_report(writer, report, tmp_path):
    frame = ARMS.with_columns(x=pl.when(pl.col("x") > 3).then("x"))
    getattr(frame, writer)(file := tmp_path / "in.xlsx")
    run("annotate", file, "--successes", "x", "--trials", "n", "--out", tmp_path / "a.md.gz")
    expected = report(annotate, frame, **COUNTS).read_bytes()
    assert gzip.decompress((tmp_path / "a.md.gz").read_bytes()) == expected


def test_a_text_file_that_is_named_as_a_report_keeps_its_format(tmp_path):
    (file := tmp_path / "counts.md").write_text("x|n\n3|20\n")
    annotate(file, file, **COUNTS, decimals=3)
    assert file.read_text() == "x|n|low|high\n3|20|0.042|0.373\n"


def test_an_error_leaves_no_report(report, tmp_path):
    with pytest.raises(ValueError, match="impossible"):
        report(annotate, ARMS.with_columns(n=10), ".html", **COUNTS)
    assert not list(tmp_path.iterdir())


def test_memory_does_not_follow_the_rows(tmp_path):
    def peak(count):
        (file := tmp_path / "in.csv").write_text("name,x,n\n" + f"{'a' * 300},1,2\n" * count)
        options = "--successes", "x", "--trials", "n", "--out", tmp_path / "out.html"
        return peak_megabytes("annotate", file, *options)

    assert peak(100_000) < peak(20_000) + 10
