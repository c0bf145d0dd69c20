import csv
import io

import numpy as np
import polars as pl
import pytest

import binomci
from binomci_generator import annotate
from running import binomci as run

COLUMNS = {"successes": "hits", "trials": "tries"}
CLEAN = "id,name,hits,tries\n007,Zoë Müller,3,20\n008,=1+1,1200,5000\n009,café,,7\n"
FIRST, SECOND = binomci.interval(3, 20), np.ravel(binomci.interval([1200], 5000)).tolist()
SEMICOLONS = CLEAN.replace(",", ";")

AS_SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "no last line end": CLEAN.strip().encode(),
    "decimal commas": SEMICOLONS.replace(";3;", ";3,0;").replace("5000", "5.000").encode(),
    "only thousands dots": SEMICOLONS.replace("1200", "1.200").replace("5000", "5.000").encode(),
    "thousands commas": CLEAN.replace("1200", '"1,200"').replace("5000", '"5,000"').encode(),
    "thousands spaces": CLEAN.replace("1200", "1\u202f200").replace("5000", "5'000").encode(),
    "floats": CLEAN.replace(",3,", ", 3.0 ,")
    .replace("5000", "5E+03")
    .replace(",,", ",NA,")
    .encode(),
    "headers": CLEAN.replace("hits,tries", " HITS , Tries").encode(),
    "empty rows": CLEAN.replace("\n0", "\n\n,,,\n0").encode() + b"\n\x1a",
    "title": ('Report, "draft\n\n' + CLEAN).encode(),
    "sep line": ("sep=;\n" + SEMICOLONS).encode("utf-8-sig"),
    "all quoted": ('"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"').encode(),
    "trailing delimiters": CLEAN.replace("0\n", "0,\n").replace("7\n", "7,\n").encode(),
    "other delimiter": CLEAN.replace(",", "^").encode(),
}


def annotated(content, **options):
    out = io.BytesIO()
    annotate(io.BytesIO(content), out, **COLUMNS | options)
    return out.getvalue()


def as_frame(content, tmp_path, **options):
    annotate(io.BytesIO(content), tmp_path / "out.parquet", **COLUMNS | options)
    return pl.read_parquet(tmp_path / "out.parquet")


@pytest.mark.parametrize("variant", AS_SAVED)
def test_files_as_people_save_them(tmp_path, variant):
    assert as_frame(AS_SAVED[variant], tmp_path).rows() == [
        ("007", "Zoë Müller", 3, 20, *FIRST),
        ("008", "=1+1", 1200, 5000, *SECOND),
        ("009", "café", None, 7, None, None),
    ]
    # The same kind of file holds the same limits, and can be read in turn.
    again = as_frame(annotated(AS_SAVED[variant]), tmp_path, prefix="again_")
    limits = [float(text.replace(",", ".")) for text in again.row(1)[4:6]]
    assert (again.height, *limits) == (3, *SECOND)


def test_every_byte_of_the_users_comes_through():
    lines = [
        "Итоги\r\n",
        "id;hits;tries{}\r\n",
        '"а;\r\n""б""" ;3;20{}\r\n'.replace('" ', '"'),
        "\r\n",
        "007;;{}",
    ]
    added = [";low;high", f";{FIRST.low};{FIRST.high}".replace(".", ","), ";;"]
    text = "".join(lines)
    assert annotated(text.format("", "", "").encode("cp1251")) == text.format(*added).encode(
        "cp1251"
    )


@pytest.mark.parametrize(
    ("encoding", "word"), [("cp1251", "Успехи"), ("cp1250", "Úspěchy"), ("cp932", "成功")]
)
def test_the_named_column_settles_the_code_page(tmp_path, encoding, word):
    content = f"{word},tries\n3,20\n".encode(encoding)
    assert as_frame(content, tmp_path, successes=word).to_dicts()[0][word] == 3


def test_a_guessed_code_page_is_announced_and_can_be_set(tmp_path, caplog):
    content = "city,hits,tries\nМосква и область,3,20\n".encode("cp1251")
    as_frame(content, tmp_path)
    assert "--encoding" in caplog.text
    assert as_frame(content, tmp_path, encoding="cp1251")["city"].item() == "Москва и область"


def test_an_ambiguous_number_needs_the_option(tmp_path):
    content = b"hits;tries\n1;2.000\n"
    with pytest.raises(ValueError, match=r"line 2: '2\.000' is 2 or 2000.*--decimal"):
        annotated(content)
    assert [as_frame(content, tmp_path, decimal=mark)["tries"].item() for mark in ".,"] == [2, 2000]
    # Another column can settle it, and so can a much later row.
    assert as_frame(b"hits;tries;w\n1;2.000;0,5\n", tmp_path)["tries"].item() == 2000
    assert as_frame(content + b"1;2\n" * 40_000 + b"1,0;2\n", tmp_path)["tries"][0] == 2000


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ('"a\nb",1,2\n\nc,11,10\n', "line 5: x=11 is more than n=10"),
        ("a,1,2\n" * 40_000 + "b,-1,2\n", "line 40002: x=-1"),
        ("a,2.5,10\n", "line 2: x=2.5 is not a whole number"),
        ("a,three,10\n", "line 2: hits is 'three'"),
        ("a,30%,100\n", "line 2: hits is '30%'"),
        ("a,1_0,100\n", "line 2: hits is '1_0'"),
        ("a,1,2\nb,1,2,000\n", "line 3 has 4 cells and the header has 3"),
        ('"a,1,2\nb,1,2\n', "line 2: a quotation mark"),
        ("a,1,1e16\n", "line 2: n=10000000000000000 is above"),
    ],
    ids=lambda value: value[:20],
)
def test_an_impossible_row_is_named_and_nothing_is_replaced(tmp_path, rows, words):
    file = tmp_path / "in.csv"
    file.write_text(f"id,hits,tries\n{rows}")
    with pytest.raises(ValueError, match=words):
        annotate(file, file, **COLUMNS)
    assert [f.read_text() for f in tmp_path.iterdir()] == [f"id,hits,tries\n{rows}"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no header"),
        (b"id;wins;tries\n", "no column is named 'hits'.*'id', 'wins', 'tries'"),
        (b"Hits,HITS,tries\n", "matches the columns 1"),
        (b"hits,tries,Low\n1,2,3\n", "already a column 'Low'.*--prefix"),
        (b"\xd0\xcf\x11\xe0\xa1", "save it as plain .xlsx"),
        (b"PK\x03\x04 cut short", "not a sound workbook"),
        (b"PAR1\x15 cut short", "not sound Parquet"),
        (bytes(range(256)) * 9, "no column"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_a_file_that_cannot_be_used(content, words):
    with pytest.raises(ValueError, match=words):
        annotated(content)


def test_a_header_alone(tmp_path):
    assert annotated(b"hits,tries\n") == b"hits,tries,low,high\n"
    assert as_frame(b"hits,tries\n", tmp_path).shape == (0, 4)


def test_the_command_reads_a_pipe_and_takes_the_options_of_interval():
    options = ["--successes", "hits", "--trials", "tries", "--method", "exact", "--side", "upper"]
    done = run("annotate", *options, "--level", "90%", input="hits\ttries\n2.5\t10\n0\t0\n")
    _, first, second = csv.reader(io.StringIO(done.stdout), delimiter="\t")
    expected = pytest.approx(
        binomci.interval(2.5, 10, method="exact", side="upper", alpha=0.1), 1e-12
    )
    assert (tuple(map(float, first[2:])), second) == (expected, ["0", "0", "", ""])
    assert run("annotate", *options, input="hits,tries\n1,2\n3,2\n", fails=True).stdout == ""
