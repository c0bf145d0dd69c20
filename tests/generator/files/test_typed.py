"""Excel and Parquet files, and conversions."""

import datetime
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

import binomci
from binomci_generator import annotate
from running import peak_megabytes

COLUMNS = {"successes": "hits", "trials": "tries"}
LIMITS = binomci.interval(3, 20)
DAY = datetime.datetime(2024, 2, 1)


@pytest.fixture
def workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        book.add_worksheet("Notes").write("A1", "keep me")
        sheet, bold = book.add_worksheet("Data & more"), book.add_format({"bold": True})
        sheet.write("A1", "A title")
        sheet.write_row("A3", ["id", "Hits ", "tries", "day"], bold)
        sheet.write_row("A4", ["007", 3])
        sheet.write_formula("C4", "=10*2", value=20)
        sheet.write_datetime("D4", DAY, book.add_format({"num_format": "yyyy-mm-dd"}))
        for cell in ("E4", "H4"):
            sheet.write_blank(cell, None, bold)
        sheet.write_string("A6", "=1+1")
        sheet.write_row("B6", ["3,0", "20"])
        sheet.write_row("A7", ["none", None, 5])
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "='Data & more'!$B$4:$B$7"})
        sheet.insert_chart("J2", chart)
    return tmp_path / "in.xlsx"


def test_a_workbook_gains_two_columns_and_loses_nothing(workbook, tmp_path):
    annotate(workbook, tmp_path / "out.xlsx", **COLUMNS)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)["Data & more"]
    assert [row[:6] for row in sheet.values][2:] == [
        ("id", "Hits ", "tries", "day", "low", "high"),
        ("007", 3, 20, DAY, *LIMITS),
        (None,) * 6,
        ("=1+1", "3,0", "20", None, *LIMITS),
        ("none", None, 5, None, None, None),
    ]
    assert (sheet["A1"].value, sheet["A3"].font.b, sheet["A6"].data_type) == ("A title", True, "s")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Data & more"]["C4"].value == "=10*2"
    with zipfile.ZipFile(workbook) as old, zipfile.ZipFile(tmp_path / "out.xlsx") as new:
        changed = [name for name in old.namelist() if old.read(name) != new.read(name)]
    assert changed == ["xl/worksheets/sheet2.xml"]


def test_a_workbook_converts(workbook, tmp_path, caplog):
    annotate(workbook, tmp_path / "out.parquet", **COLUMNS)
    first, second, _ = (
        tuple(r.values()) for r in pq.read_table(tmp_path / "out.parquet").to_pylist()
    )
    assert (first, second) == (("007", 3, 20, DAY, *LIMITS), ("=1+1", 3, 20, None, *LIMITS))
    annotate(workbook, tmp_path / "out.tsv", **COLUMNS)
    assert f"=1+1\t3\t20\t\t{LIMITS.low}\t{LIMITS.high}" in (tmp_path / "out.tsv").read_text()
    assert "write to .xlsx" in caplog.text


def save(path, *sheets):
    book = openpyxl.Workbook(write_only=True)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in (["hits", "tries"], *rows):
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ([[[1, 2]], [[1, 2]]], "--sheet"),
        ([[[1, 2], [], [5, 2]]], "row 4: x=5"),
        ([[[DAY, 2]]], "row 2: hits is '2024"),
        ([[[True, 2]]], "row 2: hits is 'True'"),
        ([[["=1+1", 2]]], "row 2: hits is a formula with no stored result"),
    ],
)
def test_a_workbook_that_cannot_be_used(tmp_path, sheets, words):
    with pytest.raises(ValueError, match=words):
        annotate(save(tmp_path / "in.xlsx", *sheets), tmp_path / "out.xlsx", **COLUMNS)
    assert not (tmp_path / "out.xlsx").exists()


def test_a_sheet_can_be_chosen(tmp_path):
    file = save(tmp_path / "in.xlsx", [[1, 2]], [[3, 20]])
    annotate(file, file, sheet="Sheet1", **COLUMNS)
    first, second = (frame.iloc[0].tolist() for frame in pd.read_excel(file, None).values())
    assert (first, second) == ([1, 2], [3, 20, *LIMITS])


def test_text_never_becomes_a_formula_in_excel(tmp_path):
    texts = ["=1+1", "+1", "@SUM(A1)", "#N/A", "007"]
    (tmp_path / "in.csv").write_text("=id,hits,tries\n" + "".join(f"{t},3,20\n" for t in texts))
    annotate(tmp_path / "in.csv", tmp_path / "out.xlsx", **COLUMNS)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        (t, "s") for t in ["=id", *texts]
    ]
    assert [cell.value for cell in sheet[2]][1:] == [3, 20, *LIMITS]


@pytest.mark.parametrize(
    "hits",
    [
        pa.array([3, None], pa.uint8()),
        pa.array([3, None], pa.float32()),
        pa.array([Decimal("3.00"), None]),
        pa.array(["3", ""]).dictionary_encode(),
    ],
    ids=lambda array: str(array.type),
)
def test_parquet_keeps_its_types(tmp_path, hits):
    columns = {"id": ["007", None], "hits": hits, "tries": [20, 5], "tags": [[1], []]}
    table = pa.table(columns, metadata={"owner": "me"})
    pq.write_table(table, tmp_path / "in.parquet")
    annotate(tmp_path / "in.parquet", tmp_path / "out.parquet", **COLUMNS)
    out = pq.read_table(tmp_path / "out.parquet")
    assert out.drop_columns(["low", "high"]).equals(table)
    assert out.schema.metadata[b"owner"] == b"me"
    assert (out["low"].to_pylist(), out["high"].to_pylist()) == tuple([v, None] for v in LIMITS)
    annotate(tmp_path / "in.parquet", tmp_path / "out.xlsx", **COLUMNS)
    assert pd.read_excel(tmp_path / "out.xlsx")["high"][0] == LIMITS.high


def test_a_pandas_index_survives(tmp_path):
    pd.DataFrame({"hits": [3], "tries": [20]}, index=["a"]).to_parquet(tmp_path / "t.parquet")
    annotate(tmp_path / "t.parquet", tmp_path / "t.parquet", **COLUMNS)
    assert pd.read_parquet(tmp_path / "t.parquet").loc["a"].tolist() == [3, 20, *LIMITS]


def annotated_sheet(tmp_path, prepare):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(
            [["id", "hits", "tries"], ["a", 3, 20], ["b", "<5", 9], ["c", 3, 20]], 1
        ):
            sheet.write_row(i, 0, row)
        prepare(sheet)
    annotate(tmp_path / "in.xlsx", tmp_path / "out.xlsx", **COLUMNS)
    return openpyxl.load_workbook(tmp_path / "out.xlsx").active


def add_table(sheet):
    sheet.add_table("A2:C5", {"columns": [{"header": name} for name in ("id", "hits", "tries")]})


def test_a_table_takes_in_the_limits(tmp_path):
    sheet = annotated_sheet(tmp_path, lambda s: (add_table(s), s.write("H3", "a note")))
    (table,) = sheet.tables.values()
    assert table.ref == table.autoFilter.ref == "A2:E5"
    assert table.column_names == [cell.value for cell in sheet[2][:5]]
    assert (sheet["D3"].value, sheet["E3"].value, sheet["D4"].value) == (*LIMITS, None)
    with pytest.raises(ValueError, match="insert two empty columns"):
        annotated_sheet(tmp_path, lambda s: (add_table(s), s.write("E3", "a note")))


def test_a_filter_takes_in_the_limits(tmp_path):
    assert annotated_sheet(tmp_path, lambda s: s.autofilter("A2:C5")).auto_filter.ref == "A2:E5"
    with zipfile.ZipFile(tmp_path / "out.xlsx") as archive:
        assert b"$A$2:$E$5" in archive.read("xl/workbook.xml")


@pytest.mark.parametrize(
    ("prepare", "columns"),
    [
        (lambda sheet: sheet.merge_range("B1:D1", "2024"), "EF"),
        (lambda sheet: sheet.merge_range("C4:E4", "none"), "FG"),
        (lambda sheet: sheet.set_column("D:XFD", None, None, {"hidden": True}), "DE"),
        (lambda sheet: sheet.write("XFA2", "a note"), "DE"),
    ],
)
def test_the_limits_can_be_seen(tmp_path, prepare, columns):
    sheet = annotated_sheet(tmp_path, prepare)
    assert tuple(sheet[f"{column}3"].value for column in columns) == LIMITS
    hidden = [range(d.min, d.max + 1) for d in sheet.column_dimensions.values() if d.hidden]
    assert not [run for run in hidden for column in columns if sheet[f"{column}3"].column in run]


@pytest.mark.parametrize(("far", "out"), [("XFA1", "out.csv"), ("ALL1048576", "out.xlsx")])
def test_one_far_cell_takes_little_memory(tmp_path, far, out):
    book = openpyxl.Workbook()
    for row in [["hits", "tries"], *[[3, 20]] * 6000]:
        book.active.append(row)
    book.active[far] = " "
    book.save(tmp_path / "in.xlsx")
    options = ["--successes", "hits", "--trials", "tries", "--out"]
    assert peak_megabytes("annotate", tmp_path / "in.xlsx", *options, tmp_path / out) < 400


def test_dates_and_control_characters_come_out_as_text(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["day", "note", "hits", "tries"])
        sheet.write_row("A2", [DAY, "a\rb", 3, 20])
    annotate(tmp_path / "in.xlsx", tmp_path / "out.csv", **COLUMNS)
    assert b'\n2024-02-01,"a\rb",3,20,' in (tmp_path / "out.csv").read_bytes()
