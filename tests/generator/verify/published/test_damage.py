"""verify on exported files that are damaged or incomplete."""

import gzip
import json
import re

import pyarrow.parquet as pq
import pytest

from binomci_generator import export
from running import binomci as run
from verifying import checked, edit_lines


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda lines: lines.pop(7),
            "the row n=3, x=1 of lco at 95% is missing; it belongs after line 7",
        ),
        (
            lambda lines: lines.pop(6),
            "the row n=3, x=0 of lco at 95% is missing; it belongs before line 7",
        ),
        (lambda lines: lines.pop(), "the row n=4, x=4 of lco at 95% is missing"),
        (
            lambda lines: lines.append(lines[3]),
            "line 16 repeats n=2, x=0 of lco at 95%, which line 4 has",
        ),
        (lambda lines: lines.append("lc"), "line 16 is not a whole row: 'lc'"),
        (
            lambda lines: lines.append("lco,0.05,5,0,0.000"),
            "line 16 has high='': that is not a limit",
        ),
        (
            lambda lines: lines.insert(2, "lco,0.05,5,6,0.1,0.2"),
            "line 3 has x=6, n=5: that outcome is impossible",
        ),
        (
            lambda lines: lines.insert(2, "lco,0.05,5,1.5,0.1,0.2"),
            "line 3 has x='1.5': that is not a count",
        ),
        (
            lambda lines: lines.insert(2, "lco,0.05,1e9,1,0.1,0.2"),
            "line 3 has n=1000000000: a table of this",
        ),
        (lambda lines: lines.insert(2, "lco,0.05,5,1,nan,0.2"), "line 3 has low='nan'"),
        (
            lambda lines: lines.insert(2, "lco,0.05,5,1,0.3,0.2"),
            "line 3 has low=0.3, high=0.2: low is above",
        ),
        (
            lambda lines: lines.insert(2, "lco,0.95,5,1,0.1,0.2"),
            "line 3 has alpha='0.95', which is not from",
        ),
        (lambda lines: lines.insert(2, "lco,0.05,5,1,0.1,0.2,7"), "line 3 has 7 cells"),
        (lambda lines: lines.__delitem__(slice(1, None)), "it has no rows"),
    ],
)
def test_damage_is_named_by_its_row(change, words, tmp_path):
    export(file := tmp_path / "t.csv", max_n=4, alphas=0.05, decimals=3)
    edit_lines(file, change)
    assert f"t.csv: {words}" in run("verify", file, fails=True).stdout


def test_a_csv_file_that_is_cut_anywhere_within_a_size_fails(tmp_path):
    export(file := tmp_path / "t.csv", max_n=2, alphas=0.05, decimals=3)
    whole = file.read_bytes()
    for length in range(whole.index(b"lco,0.05,2,0") + 1, whole.rindex(b"1.000") + 1):
        file.write_bytes(whole[:length])
        assert re.search(r"line \d", checked(file)[0][0]), whole[:length]


def test_a_whole_size_that_is_missing(tmp_path):
    options = {"max_n": 6, "alphas": [0.05, 0.1]}
    export(parquet := tmp_path / "t.parquet", **options)
    table = pq.read_table(parquet)
    for kept, words in (
        (table["n"].to_numpy() != 6, "the row n=6, x=0 of lco at 95% is missing"),
        (table["alpha"].to_numpy() != 0.1, "description says that it also has n = 1 to 6"),
    ):
        pq.write_table(table.filter(kept), parquet)
        assert words in checked(parquet)[0][0]
    export(csv := tmp_path / "t.csv", describe=True, **options)
    csv.write_text(re.sub("lco,0.05,4,.*\n", "", csv.read_text()))
    assert "the row n=4, x=0 of lco at 95% is missing" in checked(csv)[0][1]
    # With no description, the file may have been exported with --n.
    (tmp_path / "t.csv.datapackage.json").unlink()
    said = run("verify", csv)
    assert "lco at 95% lacks 1 size within its range, the first of them n = 4" in said.stderr
    assert "for n = 1 to 3 and 5 to 6" in said.stdout
    export(csv, n=[10, 20])
    assert "Warning" not in run("verify", csv).stderr


def test_rows_that_the_description_does_not_list(tmp_path):
    export(file := tmp_path / "t.csv", max_n=2, alphas=0.05, describe=True)
    export(file, max_n=3, alphas=[0.05, 0.1])
    _, size, table = checked(file)[0]
    assert "line 7 has n = 3, which the file's description does not list" in size
    assert "line 11 starts lco at 90%, which" in table


def test_compressed_files_that_are_damaged(tmp_path):
    for name in ("t.csv.gz", "t.parquet"):
        export(file := tmp_path / name, max_n=600, alphas=0.05, decimals=3)
        content = file.read_bytes()
        place = len(content) * 9 // 10
        file.write_bytes(
            content[:place] + bytes(40) + content[place + 40 :]
            if "parquet" in name
            else content[:place]
        )
        assert re.search(r"could be read as far as (line|row) \d{5}", checked(file)[0][0])
    file.write_bytes(content[:-9])
    assert "it is not sound Parquet" in checked(file)[0][0]
    (tmp_path / "t.csv.gz").write_bytes(
        gzip.compress(b"method,alpha,n,x,low,high\nlco,0.05,1,0,\xff,1\n")
    )
    assert "line 2 has low=" in checked(tmp_path / "t.csv.gz")[0][0]


@pytest.mark.parametrize(
    "change",
    [{"tables": 3}, {"kind": "other"}, {"decimals": "many"}, {"tables": [{"method": "lco"}]}],
    ids=str,
)
def test_a_damaged_description(change, tmp_path):
    export(file := tmp_path / "t.parquet", max_n=2)
    table = pq.read_table(file)
    record = json.loads(table.schema.metadata[b"binomci"]) | change
    pq.write_table(table.replace_schema_metadata({"binomci": json.dumps(record)}), file)
    assert "its description cannot be read" in checked(file)[0][0]
