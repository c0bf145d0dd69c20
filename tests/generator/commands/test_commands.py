import csv
import io
import json
import os
import re

import pytest

import binomci as library
from expected import rows
from running import binomci, on_a_terminal, python, with_path

MANY_LEVELS = " ".join(f"--alpha {i / 1000}" for i in range(1, 400))


def test_version():
    assert (
        binomci("--version").stdout
        == f"binomci {library.__version__}, table formats up to version 2\n"
    )


@pytest.mark.parametrize("encoding", ["cp1251", "gbk", "ascii"])
def test_output_under_a_code_page(encoding, tmp_path):
    options = {
        "env": {**os.environ, "PYTHONIOENCODING": encoding},
        "cwd": tmp_path,
        "encoding": encoding,
    }
    assert "agresti-coull" in binomci("methods", **options).stdout
    assert "To solve" in binomci("generate", "--out", "ń𝛼", "--dry-run", **options).stdout


@pytest.mark.parametrize(
    "command",
    ["generate t", "publish t", *(f"export t.{end}" for end in ("csv", "csv.gz", "parquet", "md"))],
)
def test_the_expected_size_comes_first_and_is_about_right(tmp_path, command):
    name, out = command.split()
    said = binomci(
        name, "--out", out, "--method", "lco", "--alpha", 0.05, "--max-n", 700, cwd=tmp_path
    ).stderr
    size = sum(file.stat().st_size for file in tmp_path.rglob("*") if file.is_file())
    assert float(re.match(r"Expected size: about (\S+) MB", said)[1]) == pytest.approx(
        size / 1e6, 0.25
    )


def test_interval_prints_a_strict_interval_outward():
    low, high = map(float, binomci("interval", 3, 20).stdout.split())
    exact = library.interval(3, 20)
    assert 0 <= exact.low - low < 1e-10
    assert 0 <= high - exact.high < 1e-10


def test_interval_as_json():
    options = ["--method", "Exact", "--level", "99.9%", "--side", "lower", "--json"]
    said = json.loads(binomci("interval", 2.5, 10, *options).stdout)
    assert (said["method"], said["alpha"], said["high"]) == ("clopper-pearson", 0.001, 1)
    assert said["low"] == library.interval(2.5, 10, method="exact", alpha=0.002).low
    assert json.loads(binomci("interval", 0, 0, "--json").stdout)["low"] is None


def test_methods():
    parts = binomci("methods").stdout.split("\n\n")
    first, rest = ([line.split()[0] for line in part.splitlines()] for part in parts)
    assert (first[:3], len(first[2:]), rest[0]) == (["Recommended", "method", "lco"], 7, "Other")
    assert sorted(first[2:] + rest[2:]) == sorted(library.methods())
    assert [m["name"] for m in json.loads(binomci("methods", "--json").stdout)] == [
        *library.methods()
    ]


def test_compare_gives_schilling_and_dois_table():
    table = {
        row["method"]: row
        for row in csv.DictReader(io.StringIO(binomci("compare", 20, "--csv").stdout))
    }
    printed = [
        row
        for row in rows("printed")
        if (row["table"], row["alpha"], row["quantity"]) == ("1", "0.05", "mean length")
    ]
    assert len(printed) == 6
    for row in printed:
        assert f"{float(table[row['method']]['mean_length']):.3f}" == row["printed"]
    (record,) = json.loads(binomci("compare", 1, "--method", "lco", "--json").stdout)
    assert (record["mean_length"], record["smoothness"]) == (pytest.approx(0.95), None)


@pytest.mark.parametrize(
    ("name", "kind", "start"),
    [
        ("p.png", "coverage", b"\x89PNG"),
        ("p.svg", "ladder", b"<?xml"),
        ("p.pdf", "errors", b"%PDF"),
    ],
)
def test_plot(tmp_path, name, kind, start):
    binomci(
        "plot", 12, "--kind", kind, "--method", "lco", "--method", "wald", "--out", tmp_path / name
    )
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("interval 11 10", "x=11 is more than n=10"),
        ("interval -1 10", "x=-1"),
        ("interval three 10", "three"),
        ("interval 1 1e30", "above the limit"),
        ("interval 1 10 --level 0.05", "0.95"),
        ("interval 1 10 --level high", "'high'"),
        ("interval 1 10 --level 0.9 --alpha 0.1", "both"),
        ("interval 1 10 --methd wald", "--methd"),
        ("interval 2.5 10 --method wilson --explain", "whole number"),
        ("compare 0", "at least 1"),
        ("plot 5 --out p.gif", ".png"),
        ("sample-size", "--width"),
        ("generate --out t --shard 3/3", "0 <= I < K"),
        ("generate --out t --shard one", "I/K"),
        ("generate --out t --max-n 0", "at least 1"),
        ("generate --out t --max-n 1000000000", "limit for a table"),
        ("generate --out t --max-n 301 --method rmse-convex", "which is 300"),
        ("generate --out t --max-n 300 --kind difference", "exact reaches that n"),
        ("generate --out t --max-n 300 --kind difference --method melded", "larger n live"),
        ("generate --out t --jobs 0", "jobs"),
        ("generate --out t --spec absent.toml", "absent.toml: No such file"),
        *(
            (f"{command} --method lco --max-n 1000000 {MANY_LEVELS}", "TB, and its disk has")
            for command in ("generate --out t", "export --out t.csv", "publish --out t")
        ),
        ("verify absent", "not a folder"),
        ("export --out t.csv --tables absent", "manifest.json"),
        ("annotate absent.csv --successes a --trials b", "absent.csv: No such file"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_nothing(tmp_path, arguments, words):
    done = binomci(*arguments.split(), fails=True, cwd=tmp_path)
    assert words in done.stderr
    assert (done.stdout, [*tmp_path.iterdir()]) == ("", [])


def in_process(arguments, before="", after=""):
    return python(f"""
import sys
{before}
from binomci_generator.__main__ import main
sys.argv = ["binomci", *{arguments.split()!r}]
try:
    main()
except SystemExit as stop:
    print(stop.code)
{after}
""")


@pytest.mark.parametrize(
    ("arguments", "unused"), [("--help", ["numpy", "pyarrow"]), ("interval 3 20", [])]
)
def test_commands_load_nothing_that_they_do_not_use(arguments, unused):
    unused = [*unused, "scipy", "pandas", "joblib", "matplotlib", "rich", "distributed"]
    said = in_process(arguments, after=f"print([m for m in {unused} if m in sys.modules])")
    assert said.endswith("0\n[]\n")


@pytest.mark.parametrize(
    ("arguments", "package"),
    [
        ("plot 5 --out p.png", "matplotlib"),
        ("generate --out t --scheduler tcp://127.0.0.1:1", "distributed"),
        (f"annotate {__file__} --successes a --trials b", "clevercsv"),
    ],
)
def test_a_missing_extra_is_named(arguments, package):
    assert f"pip install {package}" in in_process(
        arguments, before=f"sys.modules[{package!r}] = None"
    )


def test_compare_with_extra_measures():
    plain, extra = (binomci("compare", 20, *more).stdout.splitlines() for more in ([], ["--extra"]))
    assert [line[: len(plain[0])] for line in extra] == plain
    assert extra[0].endswith("absolute error  variance  geometric length")
    (record,) = json.loads(binomci("compare", 174, "--method", "cp", "--extra", "--json").stdout)
    # Table 15 of the appendix that compares binomial intervals.
    assert record["geometric_mean_length"] == pytest.approx(0.11470, abs=5e-6)


@pytest.mark.parametrize(
    "options",
    ["coverage-against-n --p 0.2", "limits-against-n --x 5", "measure-against-n --measure deficit"],
)
def test_plots_against_n(options, tmp_path):
    binomci("plot", 30, "--out", tmp_path / "a.svg", "--kind", *options.split())
    assert "Trials $n$" in (tmp_path / "a.svg").read_text()


def test_a_long_wait_is_counted_on_a_terminal(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import time, binomci.evaluation._measures._report as report; solve = report.procedure\n"
        "report.procedure = lambda *given, **asked: time.sleep(0.3) or solve(*given, **asked)"
    )
    said = on_a_terminal("compare", 20, env=with_path(tmp_path))
    assert re.search(r"Comparing: \d+ s, \d of 7 done", said)
