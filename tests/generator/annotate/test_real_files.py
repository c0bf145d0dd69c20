"""Files as people have them. Expected limits are binomci.interval's for the counts meant."""

import csv
import gzip
import io
import json
import zipfile

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import binomci
from binomci_generator import annotate
from running import binomci as run
from running import on_a_terminal, peak_megabytes

XN = {"successes": "x", "trials": "n"}
RATE = {"proportion": "x", "trials": "n"}
FIRST, SECOND, EMPTY = binomci.interval(3, 20), binomci.interval(7, 30), (None, None)


def annotated(text, options=XN, **more):
    out = io.BytesIO()
    annotate(io.BytesIO(text.replace(" / ", "\n").encode() + b"\n"), out, **options | more)
    return out.getvalue().decode()


def limits(text, options=XN, delimiter=",", **more):
    """The last two cells of each line after the first."""
    lines = annotated(text, options, **more).splitlines()[1:]
    cells = (line.split(delimiter)[-2:] for line in lines)
    return [
        tuple(float(cell.replace(",", ".")) if cell else None for cell in pair) for pair in cells
    ]


@pytest.mark.parametrize(
    "row",
    [
        *(
            f"b,{cell},20"
            for cell in ("<5", "*", "-", "..", ".", "s", "[c]", "#DIV/0!", "1-4", "[2]")
        ),
        ",(count),(count)",
        "Source: survey",
        "Source: survey 2021, table 3",
        "# batch 2, rerun",
        "Notes: a, b, 2021, and more, of them",
        "g,x,n",
    ],
)
def test_a_row_with_no_counts_gets_empty_limits_and_one_warning(row, caplog, tmp_path):
    text = f"g,x,n / a,3,20 / {row} / c,7,30 / {row}"
    assert limits(text) == [FIRST, EMPTY, SECOND, EMPTY]
    (warning,) = caplog.messages
    assert "2 rows" in warning
    assert "line 5" in warning
    assert {len(cells) for cells in csv.reader(annotated(text).splitlines())} == {5}
    annotate(io.BytesIO(text.replace(" / ", "\n").encode()), tmp_path / "t.parquet", **XN)
    kept = pl.read_parquet(tmp_path / "t.parquet").row(1)[:3]
    assert ",".join(str(cell or "") for cell in kept).rstrip(",") == row


@pytest.mark.parametrize("options", [{}, {"skip_invalid": True}])
def test_a_file_with_no_counts_is_an_error(options):
    with pytest.raises(ValueError, match="no row has counts"):
        annotated("x,n / *,20 / yes,no", **options)


def test_impossible_counts_are_counted_or_skipped(caplog):
    text = "x,n / 3,20 / -99,20 / 4,0 / 2O,30 / 2.5,9 / 3.000001,9 / 12 men,20 / 7,30"
    with pytest.raises(
        ValueError, match=r"(?s)6 rows.*line 3: x=-99.*'2O'.*1 more.*--skip-invalid"
    ):
        annotated(text)
    assert limits(text, skip_invalid=True) == [FIRST, *[EMPTY] * 6, SECOND]
    assert "6 rows with impossible counts" in caplog.text


def test_rounding_noise_is_no_error():
    assert limits("x,n / 56.99999999999999,100") == [binomci.interval(57, 100)]


@pytest.mark.parametrize("options", [XN, {"successes": "@2", "trials": "@3"}])
@pytest.mark.parametrize("top", ["# columns: g, x, n", "Results", ",Year,"])
def test_what_stands_above_the_header_is_not_taken_for_it(top, options):
    assert annotated(f"{top} / g,x,n / a,3,20", options).splitlines()[:2] == [top, "g,x,n,low,high"]


@pytest.mark.parametrize(
    ("text", "names"),
    [("3,20 / 7,30 / 1,2 / 4,9", "1 2"), ("1,2 / 3,20", "1 2"), ("3,20 / 7,30", "@1 @2")],
)
def test_no_row_is_taken_for_a_header(text, names, tmp_path):
    with pytest.raises(ValueError, match=r"--no-header.*@1"):
        annotated(text, dict(zip(XN, names.split(), strict=True)))
    file = io.BytesIO(text.replace(" / ", "\n").encode())
    annotate(file, tmp_path / "t.parquet", successes="@1", trials="@2", no_header=True)
    assert pl.read_parquet(tmp_path / "t.parquet").height == text.count("/") + 1


def test_a_conversion_drops_no_data_from_above_the_header(tmp_path):
    with pytest.raises(ValueError, match="line 1 is above the header"):
        annotate(io.BytesIO(b"a,3,20\ng,x,n\nb,7,30\n"), tmp_path / "t.xlsx", **XN)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("g,x,n,x,n / a,1,2,3,20", {"successes": "@4", "trials": "@5"}),
        ("g,2019,2020 / a,3,20", {"successes": "2019", "trials": "2020"}),
        ("7,30 / 3,20", {"successes": "@1", "trials": "@2", "no_header": True}),
        ("x,f / 3,17", {"successes": "x", "failures": "f"}),
        ("x,n / 0.15,20", RATE),
        ("x,n / 15%,20", RATE),
        ("x,n / 15,20", RATE),
        ("x,n / 1.5e-1,20", RATE),
        *((f"f / {cell}", {"fraction": "f"}) for cell in ("3/20", "3 of 20", "3/20 (15%)")),
    ],
)
def test_counts_in_their_usual_forms(text, options):
    assert limits(text, options) == [FIRST]


def test_positions_find_their_delimiter():
    options = {"successes": "@1", "trials": "@2", "no_header": True}
    assert limits("7,0;30 / 3,0;20", options, delimiter=";") == [FIRST]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("x,n / 0.75,100 / 0.8,50", XN, "--proportion"),
        ("x,n / 75%,100", XN, "--proportion"),
        ("x,n / 3/20,100", XN, "--fraction"),
        ("x,n / 12%,10", RATE, "no count out of 10 rounds to 12%"),
        ("x,n / 0.5,10 / 0.2,10 / 1.5,10", RATE, "line 4: no count"),
        ("x,f / 3,-1", {"successes": "x", "failures": "f"}, "f=-1"),
        ("f / 3/20 / 3", {"fraction": "f"}, "line 3: f is '3', not a fraction"),
        ("x,n / 3,20", {"successes": "x"}, "give --successes with --trials"),
        ("g,x,n,x,n / a,1,2,3,20", XN, "@2"),
        ('g,x,n / "a,3,20 / b 5",7,30 / c,1,2,3', XN, "line 2: a quotation mark"),
    ],
)
def test_a_wrong_form_is_named(text, options, words):
    with pytest.raises(ValueError, match=words):
        annotated(text, options)


def test_a_weighted_method_warns_of_proportions(caplog):
    annotated("x,n / 0.75,100 / 0.8,50", method="wilson")
    assert "--proportion" in caplog.text


@pytest.mark.parametrize(
    ("rows", "counts"),
    [
        ("12%,1000", range(115, 126)),
        ("0.120,1000", [120]),
        ("0%,1000", range(6)),
        ("1,50 / 0.75,100", [50]),
        ("0.5,1000 / 0.3333333333333333,3", [500]),
    ],
)
@pytest.mark.parametrize("method", ["lco", "logit-wald"])
def test_a_rounded_rate_gets_the_hull(rows, counts, method):
    low, high = binomci.interval(counts, int(rows.split()[0].split(",")[1]), method=method)
    assert limits(f"x,n / {rows}", RATE, method=method)[0] == (low.min(), high.max())


def test_stored_rates(tmp_path):
    rates = pa.array([3 / 20, 7 / 30, None], pa.float32())
    pq.write_table(pa.table({"x": rates, "n": [20, 30, 5]}), file := tmp_path / "t.parquet")
    annotate(file, file, **RATE)
    assert pl.read_parquet(file).select("low", "high").rows() == [FIRST, SECOND, EMPTY]


@pytest.mark.parametrize("names", [('"Big" one', "b"), ('"a', 'b 5" wide'), ('"a', "b")])
def test_quotation_marks_are_text_in_tsv(names):
    text = "g\tx\tn / {}\t3\t20 / {}\t7\t30".format(*names)
    assert limits(text, delimiter="\t") == [FIRST, SECOND]


@pytest.mark.parametrize("delimiter", ",\t")
def test_quoted_cells_may_span_lines_and_batches(delimiter, tmp_path):
    row = delimiter.join(['"one, two, three\nfour"', "3", "20\n"])
    text = delimiter.join("gxn") + "\n" + row * 30_000
    annotate(io.BytesIO(text.encode()), tmp_path / "t.parquet", **XN)
    frame = pl.read_parquet(tmp_path / "t.parquet")
    assert (frame.height, frame.unique().rows()) == (
        30_000,
        [("one, two, three\nfour", 3, 20, *FIRST)],
    )


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"decimals": 3}, "0.042,0.373"),
        ({"decimals": 1, "percent": True}, "4.2,37.3"),
        ({"decimals": 0, "percent": True}, "4,38"),
        ({"decimals": 2, "method": "wilson"}, "0.05,0.36"),
    ],
)
def test_results_to_paste(options, expected):
    assert annotated("x,n / 3,20 / ,", **options) == f"x,n,low,high\n3,20,{expected}\n,,,\n"


def test_percentages_with_every_digit():
    assert limits("x,n / 3,20 / 0,0 / 1,1", percent=True)[::2] == [
        pytest.approx(100 * np.array(FIRST), 1e-15),
        (pytest.approx(5), 100),
    ]


def test_gzip_and_json_lines_both_ways(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress("g;x;n\né;3;20\nb;*;9\n".encode()))
    annotate(tmp_path / "a.csv.gz", tmp_path / "b.csv.gz", **XN, decimals=2)
    assert (
        gzip.decompress((tmp_path / "b.csv.gz").read_bytes()).decode().split()[1]
        == "é;3;20;0,04;0,38"
    )
    annotate(tmp_path / "a.csv.gz", tmp_path / "c.jsonl", **XN)
    assert [*map(json.loads, (tmp_path / "c.jsonl").read_bytes().splitlines())] == [
        {"g": "é", "x": 3, "n": 20, "low": FIRST.low, "high": FIRST.high},
        {"g": "b", "x": "*", "n": 9, "low": None, "high": None},
    ]
    annotate(tmp_path / "c.jsonl", tmp_path / "d.parquet", **XN, prefix="ci_")
    assert pl.read_parquet(tmp_path / "d.parquet").row(0) == ("é", "3", 20, *FIRST, *FIRST)


def test_json_lines_keep_their_text():
    text = '{"id":1.50,"x":3,"n":20,"t":{"a":[1]}} /  / {"n": 5}'
    assert annotated(text, decimals=2).splitlines() == [
        '{"id":1.50,"x":3,"n":20,"t":{"a":[1]}, "low": 0.04, "high": 0.38}',
        "",
        '{"n": 5, "low": null, "high": null}',
    ]
    with pytest.raises(ValueError, match="line 2 is not a JSON object"):
        annotated('{"x":3,"n":20} / [1]')


def archive(name, content=""):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as file:
        file.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (archive("content.xml"), r"\.ods.*save it"),
        (archive("_rels/.rels", "http://purl.oclc.org/ooxml/officeDocument"), "Strict OOXML.*save"),
        (archive("data.csv"), "ZIP archive"),
        (b"\xfd7zXZ\0", "xz"),
        # These begin as the files that pyreadstat and pandas write.
        (b"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!000", "SAS transport.*read_xport"),
        (b"HEADER RECORD*******LIBV8   HEADER RECORD!!!!!!!000", "SAS transport.*read_xport"),
        (b"0" * 40 + b"ASCII SPSS PORT FILE      \r\n", "SPSS.*read_por"),
        (b"$FL2@(#) SPSS DATA FILE", "SPSS.*read_sav"),
        (b"r\2\1\0\3\0\2\0\0\0", "Stata.*read_dta"),
        (b"<stata_dta><header>", "Stata.*read_dta"),
        (gzip.compress(b"x,n\n" + b"3,20\n" * 9999, mtime=0)[:-20], "cut short"),
        (b"x,n\n" + b"9" * (1 << 25), "line 2 is longer than the limit"),
        (b"x,n" + b"," * 100_000, "limit is 100,000"),
    ],
    ids=lambda value: repr(value[:8]),
)
def test_a_file_of_another_kind_or_past_a_limit_is_named(content, words):
    with pytest.raises(ValueError, match=words):
        annotate(io.BytesIO(content), io.BytesIO(), **XN)


def test_too_many_columns_for_excel(tmp_path):
    with pytest.raises(ValueError, match="16384 columns"):
        annotate(io.BytesIO(b"x,n" + b",c" * 17_000 + b"\n3,20"), tmp_path / "t.xlsx", **XN)


@pytest.mark.parametrize(("cell", "warns"), [("+1+1", 1), ("-1+2", 1), ("-1.5", 0), ("-", 0)])
def test_text_that_a_spreadsheet_would_run(cell, warns, tmp_path, caplog):
    annotate(io.BytesIO(f"g\tx\tn\n{cell}\t3\t20".encode()), tmp_path / "t.csv", **XN)
    assert caplog.text.count("may run it") == warns


@pytest.mark.parametrize("out", ["out.csv", "out.parquet"])
def test_wide_text_takes_little_memory(tmp_path, out):
    with (tmp_path / "in.csv").open("w") as file:
        print("x,n", *(f"c{i}" for i in range(298)), sep=",", file=file)
        file.writelines(["3,20" + ",value" * 298 + "\n"] * 15_000)
    options = ["--successes", "x", "--trials", "n", "--out"]
    assert peak_megabytes("annotate", tmp_path / "in.csv", *options, tmp_path / out) < 300


def test_a_repeated_option_is_not_dropped_in_silence():
    options = ["--successes", "x", "--trials", "n", "--level", "95%", "--level=99.8%"]
    done = run("annotate", *options, input="x,n\n3,20\n")
    assert done.stdout.split() == annotated("x,n / 3,20", confidence_level=0.998).split()
    assert "--level is given more than once" in done.stderr
    assert "--prefix" in done.stderr


def test_a_terminal_shows_progress():
    assert "100%" in on_a_terminal(
        "annotate", "--successes", "x", "--trials", "n", input="x,n\n3,20"
    )
    assert run("annotate", "--successes", "x", "--trials", "n", input="x,n\n3,20").stderr == ""
