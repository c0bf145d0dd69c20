"""verify on whole exported files: their limits, their rounding and their level."""

import os
import re
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import slow
from binomci_generator import export, generate, verify
from running import binomci as run
from running import edit_manifest, peak_megabytes
from verifying import checked, edit_lines

TABLES = [
    ("proportion", "lco"),
    ("proportion", "rmse"),
    ("proportion", "wald"),
    ("difference", "short-exact"),
    ("difference", "exact"),
    ("difference", "miettinen-nurminen"),
    ("ratio", "exact"),
    ("ratio", "miettinen-nurminen"),
    ("odds-ratio", "conditional"),
    ("odds-ratio", "miettinen-nurminen"),
    ("paired-difference", "short-exact"),
]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("t.csv", {}),
        ("t.csv.gz", {"decimals": 3}),
        ("t.csv", {"decimals": 15, "describe": True}),
        ("t.csv", {"decimals": 1, "side": "lower"}),
        ("t.parquet", {"decimals": 2, "side": "upper"}),
    ],
    ids=str,
)
@pytest.mark.parametrize(("kind", "method"), TABLES)
def test_every_kind_of_export_passes_with_no_option(kind, method, name, options, tmp_path):
    method = "mid-p" if method == "rmse" and "side" in options else method
    rows = export(tmp_path / name, kind=kind, methods=method, alphas=0.1, max_n=3, **options)
    report = []
    assert verify(tmp_path / name, jobs=1, report=report.append) == ([], 1, rows)
    assert kind == "proportion" or f"of the kind {kind}," in report[0]
    assert "The limits are the method's" in report[1]
    is_strict = method in ("lco", "short-exact", "exact", "conditional")
    assert ("The level of 90% is proved" in report[-1]) == is_strict


@pytest.mark.parametrize("name", ["t.csv", "t.parquet"])
def test_lco_rounded_to_the_nearest_fails_and_the_advice_mends_it(name, tmp_path):
    exporting = "export", "--out", tmp_path / name, "--n", 20, "--level", 95, "--decimals", 3
    run(*exporting, "--rounding", "nearest")
    said = run("verify", tmp_path / name, fails=True).stdout
    table = getattr(pd, f"read_{name[2:]}")(tmp_path / name)
    assert f"is 94.2% ({slow.least_coverage(table.low, table.high):.5f})" in said
    assert "Rounding is the cause" in said
    run(*exporting, "--rounding", "outward")
    assert "OK: 21 rows in 1 file." in run("verify", tmp_path / name).stdout


def test_the_level_is_proved_without_a_solver(tmp_path, monkeypatch):
    export(tmp_path / "t.csv", kind="odds-ratio", max_n=3, alphas=0.05, decimals=3)
    pd.read_csv(tmp_path / "t.csv").drop(columns="method").to_csv(tmp_path / "t.csv")
    monkeypatch.setattr("binomci._routing._live.solver_of", None)
    problems, report = checked(tmp_path / "t.csv", kind="odds-ratio")
    assert (problems, "The level of 95% is proved" in report) == ([], True)


@pytest.mark.parametrize("decimals", [3, None])
@pytest.mark.parametrize(("kind", "method"), TABLES)
def test_any_change_of_the_last_digit_is_found_at_its_line(kind, method, decimals, tmp_path):
    file, rng = tmp_path / "t.csv", np.random.default_rng(0)
    export(file, kind=kind, methods=method, alphas=0.05, n=3, decimals=decimals)
    sound = [line.split(",") for line in file.read_text().splitlines()]
    cells = [(i, j) for i in range(1, len(sound)) for j in (-2, -1) if sound[i][j] != "inf"]
    for i, j in rng.permutation(cells)[:3]:
        lines = [list(line) for line in sound]
        moved = float(lines[i][j]) + (1e-3 if decimals else 1e-7) * (1 if j == -1 else -1)
        lines[i][j] = f"{moved:.3f}" if decimals else repr(moved)
        file.write_text("\n".join(map(",".join, lines)))
        (problem,), _ = checked(file)
        assert re.match(rf".*t\.csv: line {i + 1} \(n.*\): the file has .* gives", problem)


def test_a_limit_moved_inward_is_not_blamed_on_rounding(tmp_path):
    export(file := tmp_path / "t.csv", n=20, alphas=0.05, decimals=3)
    file.write_text(file.read_text().replace("20,3,0.042", "20,3,0.0525"))
    (differs, too_low), report = checked(file)
    assert "line 5 (n=20, x=3): the file has 0.0525 to 0.373" in differs
    assert "rounded outward to 3 decimals, gives 0.042 to 0.373" in differs
    assert too_low.endswith("just below p = 0.0525, which is below the level of 95%")
    assert "line 5 (n=20, x=3)" in too_low
    assert "differ from the method's in 1 row" in report


def test_a_description_fixes_the_rounding(tmp_path):
    options = {"methods": "wilson", "n": 9, "alphas": 0.05, "decimals": 3}
    export(file := tmp_path / "t.csv", describe=True, rounding="outward", **options)
    export(file, **options)
    checksum, *rows = checked(file)[0]
    assert ["rounded outward to 3 decimals, gives" in problem for problem in rows] == [True] * 5
    assert "move the description away" in checksum
    (tmp_path / "t.csv.datapackage.json").unlink()
    assert checked(file)[0] == []


@pytest.mark.parametrize("decimals", [None, 2, 7])
@pytest.mark.parametrize("kind", ["proportion", "difference", "ratio"])
def test_an_export_that_pandas_has_shuffled_and_saved_again(kind, decimals, tmp_path):
    """That drops the metadata, and the zeros at the ends of numbers."""
    export(tmp_path / "t.parquet", kind=kind, max_n=3, decimals=decimals)
    table = pq.read_table(tmp_path / "t.parquet").to_pandas().sample(frac=1, random_state=0)
    table.to_parquet(tmp_path / "again.parquet")
    table.to_csv(tmp_path / "again.csv")
    for name in ("again.parquet", "again.csv"):
        problems, report = checked(tmp_path / name)
        assert (problems, report.count("The limits are the method's")) == ([], 3)


def test_a_level_is_asked_of_any_method(tmp_path):
    export(file := tmp_path / "t.csv", methods="wilson", n=20, alphas=0.05)
    assert "The method guarantees no level" in run("verify", file).stdout
    (problem,), _ = checked(file, confidence_level=0.95)
    assert problem.endswith("The method does not guarantee 95%")
    assert checked(file, alpha=0.2)[0] == []


def test_an_earlier_revision_is_reported(tmp_path):
    generate(
        tmp_path / "t", kind="paired-difference", methods="tango", alphas=0.05, max_n=2, jobs=1
    )
    edit_manifest(tmp_path / "t", lambda manifest: manifest["files"][0].update(revision=1))
    export(tmp_path / "t.parquet", tables=tmp_path / "t")
    (problem,), _ = checked(tmp_path / "t.parquet")
    assert "tango at 95% is from solver revision 1, and this binomci has revision 2" in problem
    assert "first run `binomci generate` there again" in problem


def test_processes_and_a_quick_check_agree(tmp_path):
    export(
        file := tmp_path / "t.csv",
        kind="difference",
        max_n=11,
        alphas=0.05,
        decimals=2,
        rounding="nearest",
    )
    problems, report = checked(file)
    assert len(problems) == 5
    assert verify(file, jobs=2).problems == problems
    assert "in a sample" not in report
    problems, report = checked(file, quick=True)
    assert "Rounding is the cause" in problems[0]
    assert report.count("in a sample of") == 2


def test_an_export_is_read_without_the_extra_for_files(tmp_path, monkeypatch):
    export(tmp_path / "t.csv.gz", max_n=2, side="lower")
    for module in ("clevercsv", "charset_normalizer", "openpyxl"):
        monkeypatch.setitem(sys.modules, module, None)
    assert checked(tmp_path / "t.csv.gz")[0] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("t.csv --kind ratio", "--kind 'ratio' does not fit t.csv, which has the columns n and x"),
        ("t.csv --level 5", "--level 5 is outside"),
        ("t.csv.datapackage.json", "only describes a table; give t.csv"),
        ("t.tex", "Export the same table to a .csv file"),
        ("--level 95", "--level is for a file or a site"),
    ],
)
def test_refusals(arguments, words, tmp_path):
    export(tmp_path / "t.csv", max_n=2, describe=True)
    export(tmp_path / "t.tex", max_n=2)
    assert words in run("verify", *arguments.split(), cwd=tmp_path, fails=True).stderr


@pytest.mark.lengthy
def test_memory_does_not_grow_with_the_file(tmp_path):
    peaks = []
    for max_n in (1000, 3200):
        export(tmp_path / "t.csv", max_n=max_n, alphas=0.05)
        peaks.append(peak_megabytes("verify", tmp_path / "t.csv"))
    assert peaks[1] < peaks[0] + 30


def test_an_export_whose_header_was_retyped_is_still_compared(tmp_path):
    export(file := tmp_path / "t.csv", max_n=2, alphas=0.05)
    edit_lines(file, lambda lines: lines.__setitem__(0, "Method, Alpha, N, X, Low, High"))
    assert "The limits are the method's" in checked(file)[1]


def test_the_name_of_another_method_is_shown_in_any_locale(tmp_path):
    export(file := tmp_path / "t.csv", max_n=2, alphas=0.05)
    file.write_text(file.read_text().replace("lco", "Zieliński"), "utf-8")
    assert checked(file)[1].startswith("Zieliński at 95%")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert run("verify", file, env=os.environ | ascii_only).stdout.startswith("Zieli")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alphas": 0.01, "n": 1, "decimals": 2}, "outward to 2 decimals"),
        ({"alphas": 1e-12, "max_n": 50, "decimals": 2}, "outward to 2 decimals"),
        ({"kind": "difference", "alphas": 0.001, "n": 1, "decimals": 1}, "outward to 1 decimal"),
        ({"kind": "odds-ratio", "alphas": 0.01, "n": 1, "decimals": 1, "side": "lower"}, "outward"),
        ({"alphas": 0.05, "n": 30, "decimals": 12}, "outward to 12 decimals"),
    ],
    ids=str,
)
def test_the_decimals_are_found_even_if_every_limit_is_an_end(options, words, tmp_path):
    export(tmp_path / "t.csv", **options)
    problems, report = checked(tmp_path / "t.csv")
    assert (problems, words in report) == ([], True)
    pd.read_csv(tmp_path / "t.csv").to_parquet(tmp_path / "t.parquet")
    assert checked(tmp_path / "t.parquet")[0] == []


def test_rounding_is_blamed_where_both_directions_fit_the_digits(tmp_path):
    export(tmp_path / "t.csv", alphas=1e-12, max_n=4, decimals=14, rounding="nearest")
    assert "Rounding is the cause" in checked(tmp_path / "t.csv")[0][0]


def test_an_export_cut_down_to_counts_and_limits_is_any_programs_table(tmp_path):
    export(file := tmp_path / "t.parquet", max_n=5, alphas=0.05)
    pq.write_table(pq.read_table(file).select(["n", "x", "low", "high"]), file)
    problems, report = checked(file, alpha=0.05)
    assert (problems, "The level of 95% is proved" in report) == ([], True)
