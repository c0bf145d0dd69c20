"""A valid file is read as its format says, and comes back whole."""

import csv
import datetime
import io
import json
import zipfile

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import psutil
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import binomci
from binomci_generator import annotate, tally
from binomci_generator._files import _json
from running import python

XN = {"successes": "x", "trials": "n"}
FIRST = binomci.interval(3, 20)
PARTS = [
    "\n",
    "\n",
    "\r\n",
    "\t",
    "\t",
    ",",
    ",",
    '"',
    ";",
    " ",
    "a",
    "x",
    "n",
    "ok",
    "1",
    "0",
    "#",
]
PARTS += ["\na,1,3,20,b\n", "\na\t1\t3\t20\tb\n", "\ng,ok,x,n,text\n", "\n" * 120]


def written(frame, writer, delimiter):
    if writer == "pandas":
        return frame.to_csv(sep=delimiter, index=False)
    if writer == "polars":
        return pl.DataFrame(frame.to_dict("list")).write_csv(separator=delimiter)
    rows = [list(frame), *frame.to_numpy().tolist()]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue()


def through(command, content, **options):
    command(io.BytesIO(content.encode()), out := io.BytesIO(), **options)
    return out.getvalue().decode()


@pytest.mark.parametrize("delimiter", ",\t")
@pytest.mark.parametrize("writer", ["csv", "pandas", "polars"])
def test_any_table_that_a_library_writes(writer, delimiter):
    rng = np.random.default_rng(18)

    def texts(count):
        return ["".join(rng.choice(PARTS, rng.integers(9))) for _ in range(count)]

    for _ in range(60):
        size = rng.integers(1, 12)
        groups = rng.choice([f"a{text}z" for text in texts(3)], size)
        columns = {"g": groups, "ok": rng.integers(2, size=size), "x": 3, "n": 20}
        frame = pd.DataFrame(columns | {"text": texts(size)}).sample(
            frac=1, axis=1, random_state=rng
        )
        content = written(frame, writer, delimiter)
        by_position = {option: f"@{list(frame).index(name) + 1}" for option, name in XN.items()}
        for options in (XN, by_position):
            back = io.StringIO(through(annotate, content, **options), newline="")
            assert list(csv.reader(back, delimiter=delimiter, strict=True)) == [
                [*frame, "low", "high"],
                *([*map(str, [*row, *FIRST])] for row in frame.to_numpy().tolist()),
            ], content
        counts = io.StringIO(through(tally, content, outcome="ok", by="g"), newline="")
        expected = frame.groupby("g", sort=False)["ok"].agg(["sum", "count"]).astype(str)
        assert [tuple(row[:3]) for row in csv.reader(counts)][1:] == [*expected.itertuples()]


@pytest.mark.parametrize(
    ("content", "counts", "warns"),
    [
        ('g\tok\ttext\na\t1\t"t:\nq\t1\tz"\na\t0\tfine\n', "a,1,2", True),
        ('g,ok,text\na,1,"Is it?\nWell, no, it is not"\n', "a,1,1", False),
        ('g,ok,text\na,1,"Is it?\nWell, no, it is not"\nEnd of log\n', "a,1,1", False),
    ],
)
def test_quoted_lines_that_look_like_rows(content, counts, warns, caplog):
    (row,) = through(tally, content, outcome="ok", by="g").splitlines()[1:]
    assert row.startswith(counts)
    assert caplog.text.count("Line 2 starts a quoted cell") == warns


def test_the_advice_for_a_mark_that_is_text():
    content = 'g\tok\n"""a"\t1\nb 5"\t0\n'
    assert len(through(tally, content, outcome="ok", by="g").splitlines()) == 3


@pytest.mark.parametrize("number", ["1.", "1.1"])
def test_numbering_says_nothing_of_the_decimal_mark(number):
    content = f"Nr;x;n\n{number};1.000;2.000\n2.;3;20\n"
    with pytest.raises(ValueError, match="--decimal ,"):
        through(annotate, content, **XN)
    assert "0,47;0,53" in through(annotate, content, **XN, decimal=",", decimals=2)


@pytest.mark.parametrize("cell", ["3/20 (15.0)", "3/20 [15%]", "15% (3/20)", "15.0 (3 of 20)"])
def test_a_count_with_its_percentage(cell):
    assert through(annotate, f"f\n{cell}\n", fraction="f").endswith("{!r},{!r}\n".format(*FIRST))


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_keeps_its_text(indent, tmp_path):
    records = [{"id": "}]", "s": {"x": 3}, "n": 20}, {}]
    content = json.dumps(records, indent=indent) + "\n"
    assert json.loads(through(annotate, content, successes="s.x", trials="n")) == [
        records[0] | FIRST._asdict(),
        {"low": None, "high": None},
    ]
    annotate(io.BytesIO(content.encode()), tmp_path / "t.parquet", successes="s.x", trials="n")
    assert pl.read_parquet(tmp_path / "t.parquet").rows() == [("}]", '{"x": 3}', 20, *FIRST)]
    annotate(io.BytesIO(b"x,n\n3,20\n3,20"), tmp_path / "t.json", **XN)
    assert pl.read_json(tmp_path / "t.json").rows() == [(3, 20, *FIRST)] * 2


@pytest.mark.parametrize("end", ["", ",", ", 3]", ', {"x"', "] x", " {}]"])
def test_a_broken_json_array(end):
    with pytest.raises(ValueError, match="cut short"):
        through(annotate, '[{"x": 3, "n": 20}' + end, **XN)


def test_a_json_array_past_the_limit():
    with pytest.raises(ValueError, match=r"limit.*JSON Lines"):
        through(annotate, '[{"x": 3}' + " " * _json.MAX_ARRAY_BYTES + "]", **XN)


@pytest.mark.parametrize("stored", [True, False])
@pytest.mark.parametrize("year", [1, 2020, 9999])
def test_sparks_timestamps(year, stored, tmp_path):
    moment, file = datetime.datetime(year, 12, 31), tmp_path / "t.parquet"
    table = pa.table({"x": [3], "n": [20], "t": [moment], "many": [[moment]]})
    pq.write_table(table, file, use_deprecated_int96_timestamps=True, store_schema=stored)
    annotate(file, file, **XN)
    assert pq.read_table(file).select(range(4)).to_pylist() == table.to_pylist()
    assert pq.read_schema(file).field("t").type == pa.timestamp("us")


def test_int96_keeps_the_nanoseconds_that_it_has(tmp_path):
    table = pa.table({"x": [3], "n": [20], "t": pa.array([10**18 + 1], pa.timestamp("ns"))})
    pq.write_table(table, file := tmp_path / "t.parquet", use_deprecated_int96_timestamps=True)
    annotate(file, file, **XN)
    assert pq.read_table(file).select(range(3)) == table


def test_a_variant_is_not_lost_in_silence(tmp_path, caplog):
    lookalike = "{'metadata': 'a'::blob, 'value': 'b'::blob} s"
    query = duckdb.sql(f"SELECT 3 x, 20 n, {{'a': 1}}::variant v, {lookalike}")
    query.to_parquet(str(file := tmp_path / "t.parquet"))
    if int(pa.__version__.split(".")[0]) < 22:
        with pytest.raises(ValueError, match="upgrade pyarrow"):
            annotate(file, tmp_path / "out.parquet", **XN)
    else:
        annotate(file, tmp_path / "out.parquet", **XN)
        assert [message.split("'")[1] for message in caplog.messages] == ["v"]


@pytest.mark.parametrize("out", ["t.jsonl", "t.json"])
def test_json_keeps_its_values_in_its_other_form(out, tmp_path):
    records = [{"x": 3, "n": 20, "a": a} for a in ({"a": [1]}, [], "", True, 1, 10**30)]
    text = json.dumps(records) if out == "t.jsonl" else "\n\n".join(map(json.dumps, records))
    annotate(io.BytesIO(text.encode()), tmp_path / out, **XN)
    expected = [json.dumps(record | FIRST._asdict()) for record in records]
    assert [
        line.rstrip(",") for line in (tmp_path / out).read_text().strip("[]\n").split("\n")
    ] == expected


def test_parquets_values_as_text_without_pandas(tmp_path):
    moment, nanoseconds = 1_577_836_800_000_000_001, pa.timestamp("ns", "UTC")
    columns = {
        "days": ([[datetime.date(2020, 1, 1)]], None, '["2020-01-01"]'),
        "record": ([{"a": "é", "b": None}], None, '{"a": "é", "b": null}'),
        "bytes": ([b"ab\\\xff"], None, r"ab\x5c\xff"),
        "whole": ([moment - 1], pa.timestamp("ns"), "2020-01-01 00:00:00"),
        "moment": ([moment], nanoseconds, "2020-01-01 00:00:00.000000001+00:00"),
        "time": ([1_000_001_002], pa.time64("ns"), "00:00:01.000001002"),
        "span": ([5], pa.duration("ns"), "0:00:00.000000005"),
        "nested": (
            [{"t": [moment, None]}],
            pa.struct({"t": pa.list_(nanoseconds)}),
            '{"t": ["2020-01-01T00:00:00.000000001+00:00", null]}',
        ),
        "map": (
            [[("k", 5)]],
            pa.map_(pa.string(), pa.timestamp("ns")),
            '[["k", "1970-01-01T00:00:00.000000005"]]',
        ),
    }
    arrays = {name: pa.array(values, kind) for name, (values, kind, _) in columns.items()}
    pq.write_table(pa.table(arrays | {"x": [3], "n": [20], "ok": [1]}), tmp_path / "t.parquet")
    code = f"""
import sys
class NoPandas:
    def find_spec(name, *_):
        if name == "pandas":
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, NoPandas)
from binomci_generator import annotate, tally
for out in ("t.csv", "t.xlsx", "t.jsonl"):
    annotate("t.parquet", out, **{XN})
tally("t.parquet", "tally.csv", outcome="ok", by="moment")
"""
    python(code, cwd=tmp_path)
    expected = tuple(text for *_, text in columns.values())
    assert pl.read_csv(tmp_path / "t.csv", infer_schema=False).row(0)[:-5] == expected
    cells = list(openpyxl.load_workbook(tmp_path / "t.xlsx").active.values)[1]
    assert tuple(map(str, cells[:-5])) == expected
    assert json.loads((tmp_path / "t.jsonl").read_bytes())["nested"] == json.loads(expected[-2])
    assert expected[4] in (tmp_path / "tally.csv").read_text()


def test_a_header_that_is_merged_over_two_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["g", "Counts", None, "ok"], [None, "x", "n"], ["a", 3, 20, 1]):
        book.active.append(row)
    for cells in ("A1:A2", "B1:C1", "D1:D2"):
        book.active.merge_cells(cells)
    book.save(file := tmp_path / "t.xlsx")
    annotate(file, tmp_path / "t.csv", **XN)
    assert pl.read_csv(tmp_path / "t.csv").to_dicts() == [
        {"g": "a", "x": 3, "n": 20, "ok": 1, **FIRST._asdict()}
    ]
    tally(file, tmp_path / "t.csv", outcome="ok", by=["g", "x"], counts="n")
    assert pl.read_csv(tmp_path / "t.csv").row(0)[:4] == ("a", 3, 20, 20)
    annotate(file, file, successes="ok", trials="n")
    assert openpyxl.load_workbook(file).active["E2"].value == "low"


def test_parquets_own_metadata(tmp_path, caplog):
    file = tmp_path / "t.parquet"
    pl.DataFrame({"x": [3], "n": [20]}).write_parquet(file, metadata={"run": "7"})
    annotate(file, file, **XN)
    assert pl.read_parquet_metadata(file)["run"] == "7"
    kept = "3 x, 20 n, now() a, DATE '2020-01-01' b, 'c' c, 1.5 d, TIME '10:00' e, [1] f, NULL g"
    duckdb.sql(f"SELECT {kept}, INTERVAL 3 DAY span, TIMETZ '10:00:00+02' zoned").to_parquet(
        str(file)
    )
    annotate(file, out := tmp_path / "out.parquet", **XN)
    before, after = (duckdb.read_parquet(str(own)) for own in (file, out))
    # An older pyarrow gives every time a zone, and a newer one none.
    types = zip(before.columns, before.types, after.types, strict=False)
    changed = [name for name, old, new in types if old != new and name != "g"]
    assert changed in (["span", "zoned"], ["e", "span"])
    assert [message.split("'")[1] for message in caplog.messages] == changed


def test_excels_corners(tmp_path):
    source, book = tmp_path / "t.parquet", tmp_path / "t.xlsx"
    cells = {"x": [3], "n": [20], "text": ["_x0041_"], "day": [datetime.date(1850, 1, 1)]}
    pq.write_table(pa.table(cells), source)
    annotate(source, book, **XN)
    assert openpyxl.load_workbook(book).active["D2"].value == "1850-01-01"
    annotate(book, tmp_path / "t.csv", **XN, prefix="p")
    assert pl.read_csv(tmp_path / "t.csv")["text"][0] == "_x0041_"
    plain = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    macros = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(tmp_path / "t.xlsm", "w") as new:
        assert any(b"_x005F_x0041_" in old.read(name) for name in old.namelist())
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(plain, macros))
    with pytest.raises(ValueError, match=r"macros.*\.xlsm"):
        annotate(tmp_path / "t.xlsm", tmp_path / "u.xlsx", **XN, prefix="p")
    annotate(tmp_path / "t.xlsm", tmp_path / "u.xlsm", **XN, prefix="p")
    assert openpyxl.load_workbook(tmp_path / "u.xlsm").active["G2"].value == FIRST.low


@pytest.mark.parametrize("kind", ["csv", "ndjson", "parquet"])
def test_a_mistake_in_a_stream_leaves_its_copy_closed(kind):
    getattr(pl.DataFrame({"g": ["a"] * 2, "t": 1, "y": 1}), f"write_{kind}")(stream := io.BytesIO())
    before = psutil.Process().open_files()
    with pytest.raises(ValueError, match="twice") as error:
        tally(io.BytesIO(stream.getvalue()), stream, outcome="y", by="g", against="a", pairs="t")
    assert error.tb  # which keeps every unfinished pass alive
    assert not [
        file for file in set(psutil.Process().open_files()) - {*before} if "input" in file.path
    ]
