"""What an export says about how it was made."""

import hashlib
import json
import shlex
from importlib import resources

import duckdb
import polars as pl
import pyarrow.parquet as pq
import pytest

import binomci
from binomci_generator import export, generate
from running import binomci as run
from running import edit_manifest, table_files


def record(file):
    if file.suffix == ".parquet":
        return json.loads(pq.read_metadata(file).metadata[b"binomci"])
    package = json.loads(file.with_name(f"{file.name}.datapackage.json").read_text())
    return package["resources"][0]["binomci"]


def run_again(command, folder):
    folder.mkdir()
    for line in command.split(" && "):
        jobs = ["--jobs", 1] * line.startswith("binomci generate")
        run(*shlex.split(line)[1:], *jobs, cwd=folder)


def test_parquet_states_everything_and_other_programs_can_read_it(tmp_path):
    file = tmp_path / "t.parquet"
    export(file, methods=["LCO", "wilson"], alphas=1 - 0.95, n=[20, 5], decimals=3)
    shared = {"solver_revisions": [1], "confidence_level": 0.95, "alpha": 0.05, "n": [5, 20]}
    assert record(file) == {
        "version": binomci.__version__,
        "kind": "proportion",
        "side": "two-sided",
        "decimals": 3,
        "tables": [
            {"method": "lco", "source": "Schilling and Doi (2014)", "rounding": "outward"} | shared,
            {"method": "wilson", "source": "Wilson (1927)", "rounding": "nearest"} | shared,
        ],
        "command": "binomci export --out table.parquet --method lco --method wilson --alpha 0.05 "
        "--n 5 --n 20 --decimals 3",
    }
    metadata = dict(duckdb.sql(f"SELECT key, value FROM parquet_kv_metadata('{file}')").fetchall())
    assert json.loads(metadata[b"binomci"]) == record(file)
    assert metadata[b"description"].startswith(b"Two-sided 95% confidence intervals for a binomial")
    assert pl.read_parquet(file).height == 2 * (6 + 21)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("private-path")
    generate(root / "uneven", methods="lco", alphas=[0.05, 0.2], max_n=30, jobs=1)
    generate(root / "uneven", methods="mid-p", alphas=0.1, max_n=7, jobs=1)
    generate(root / "compact", methods="jeffreys", alphas=0.07, max_n=9, compact=True, jobs=1)
    generate(root / "ratios", kind="ratio", methods="koopman", alphas=0.1, max_n=4, jobs=1)
    return root


@pytest.mark.parametrize(
    "options",
    [
        "--max-n 9",
        "--method rmse-convex --method blaker --level 99 --min-n 98",
        "--method lco --side upper --level 97.5% --n 7 --decimals 2 --rounding nearest",
        "--kind difference --n 3 --n2 4 --n2 2 --alpha 0.05",
        "--tables uneven",
        "--tables uneven --n 6",
        "--tables uneven --side lower",
        "--tables uneven --method lco --alpha 0.05 --max-n 40",
        "--tables compact",
        "--tables ratios --side lower --alpha 0.05 --min-n 2",
    ],
)
@pytest.mark.parametrize("ending", ["parquet", "csv --describe"])
def test_the_stated_command_gives_the_same_bytes(options, ending, folders, tmp_path):
    ending, *flags = ending.split()
    file = tmp_path / f"table.{ending}"
    options = options.replace("--tables ", f"--tables {folders.as_posix()}/")
    run("export", "--out", file, *shlex.split(options), *flags)
    written = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert not any(b"private-path" in content for content in written.values())
    run_again(record(file)["command"], tmp_path / "again")
    assert {name: (tmp_path / "again" / name).read_bytes() for name in written} == written


def test_the_name_of_the_file_is_not_in_its_bytes(tmp_path):
    for name in ("a.parquet", "b.parquet"):
        export(tmp_path / name, max_n=3)
    assert (tmp_path / "a.parquet").read_bytes() == (tmp_path / "b.parquet").read_bytes()


def test_the_revision_is_that_of_the_rows(tmp_path):
    folder, file = tmp_path / "old", tmp_path / "t.parquet"
    generate(folder, kind="paired-difference", methods="tango", alphas=0.05, max_n=3, jobs=1)
    edit_manifest(folder, lambda manifest: manifest["files"][0].update(revision=1))
    for sizes, revisions in (({}, [1]), ({"max_n": 4}, [1, 2]), ({"n": 4}, [2])):
        export(file, tables=folder, **sizes)
        assert record(file)["tables"][0]["solver_revisions"] == revisions
        is_explained = b"has revision 2" in pq.read_metadata(file).metadata[b"description"]
        assert is_explained == (1 in revisions)
    table_files(folder)[0].write_bytes(b"")
    with pytest.warns(binomci.DamagedTableWarning):
        export(file, tables=folder)
    assert record(file)["tables"][0]["solver_revisions"] == [2]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("My table.csv", {}),
        ("t.csv.gz", {"kind": "paired-difference", "side": "lower", "methods": "wald"}),
        ("t.csv", {"kind": "odds-ratio", "decimals": 2}),
    ],
)
def test_the_description_of_a_csv_file_is_a_valid_data_package(name, options, tmp_path):
    frictionless = pytest.importorskip("frictionless", reason="this environment lacks it")
    profiles = resources.files(pytest.importorskip("dplib")) / "profiles"
    jsonschema = pytest.importorskip("jsonschema")
    export(tmp_path / name, max_n=3, **options)
    plain = (tmp_path / name).read_bytes()
    assert [file.name for file in tmp_path.iterdir()] == [name]
    export(tmp_path / name, max_n=3, describe=True, **options)
    assert (tmp_path / name).read_bytes() == plain
    description = tmp_path / f"{name}.datapackage.json"
    package = json.loads(description.read_text())
    assert package["resources"][0]["hash"] == f"sha256:{hashlib.sha256(plain).hexdigest()}"
    for version in ("1.0", "2.0"):
        schema = json.loads((profiles / version / "datapackage.json").read_text("utf-8"))
        assert list(jsonschema.Draft7Validator(schema).iter_errors(package)) == []
    report = frictionless.validate(str(description))
    assert report.valid, report.flatten(["message"])


def test_a_description_that_is_left_behind_gets_a_warning(tmp_path):
    options = "export", "--out", tmp_path / "t.csv", "--max-n"
    assert "Warning" not in run(*options, 2, "--describe").stderr
    assert "Warning" not in run(*options, 2).stderr
    assert "Delete it, or export again with --describe" in run(*options, 3).stderr


def test_only_csv_needs_a_description(tmp_path):
    said = run("export", "--out", tmp_path / "t.parquet", "--describe", fails=True)
    assert "--describe is for CSV, and a .parquet file holds its own" in said.stderr
    assert not [*tmp_path.iterdir()]
