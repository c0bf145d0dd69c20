"""What publish writes to a folder, and what it leaves alone there."""

import hashlib
import html
import json
import re
import shlex
from importlib import resources

import pytest

import binomci
from binomci_generator import export, generate, publish
from running import binomci as run
from running import contents


@pytest.mark.parametrize("kind", ["proportion", "odds-ratio"])
def test_frictionless_validates_the_site(kind, tmp_path):
    frictionless = pytest.importorskip(
        "frictionless", reason="this environment lacks the validator"
    )
    publish(tmp_path, kind=kind, alphas=0.05, methods="exact", max_n=4)
    report = frictionless.validate(str(tmp_path / "datapackage.json"))
    assert (report.valid, len(report.tasks)) == (True, 2), report.flatten(["message"])


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_the_data_package_follows_the_specification(tmp_path, version):
    """The specification's own JSON Schemas come with dplib-py, its authors' library."""
    dplib = pytest.importorskip("dplib", reason="this environment lacks the schemas")
    jsonschema = pytest.importorskip("jsonschema", reason="this environment lacks the validator")
    schema = resources.files(dplib) / "profiles" / version / "datapackage.json"
    validator = jsonschema.Draft7Validator(json.loads(schema.read_text("utf-8")))
    publish(tmp_path, methods="lco", alphas=0.05, max_n=9)
    described = json.loads((tmp_path / "datapackage.json").read_text())
    assert [error.message for error in validator.iter_errors(described)] == []


def test_publishing_again_replaces_the_site_and_nothing_else(tmp_path):
    publish(tmp_path / "fresh", methods="lco", alphas=0.05, max_n=5)
    publish(tmp_path / "used", methods="wald", max_n=100)
    for folder in tmp_path.iterdir():
        (folder / "CNAME").write_text("mine")
    publish(tmp_path / "used", methods="lco", alphas=0.05, max_n=5)
    assert contents(tmp_path / "used") == contents(tmp_path / "fresh")


def test_without_a_method_the_options_only_narrow(tmp_path):
    publish(tmp_path, alphas=0.2, max_n=500)
    described = json.loads((tmp_path / "datapackage.json").read_text())["resources"]
    assert {resource["title"] for resource in described} == {
        "lco at 80%, for n up to 200",
        "clopper-pearson at 80%, for n up to 200",
    }
    with pytest.raises(ValueError, match="holds no table"):
        publish(tmp_path, alphas=0.123)


def test_the_page_of_another_site_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(ValueError, match=r"index\.html was not written by binomci"):
        publish(tmp_path, max_n=5)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("kind", ["difference", "ratio", "odds-ratio", "paired-difference"])
def test_a_site_for_two_proportions_has_the_exports_and_no_lookup(kind, tmp_path):
    site, options = tmp_path / "site", {"kind": kind, "max_n": 3}
    publish(site, methods="lco", alphas=0.05, max_n=5)
    publish(site, **options)
    page, sums = (site / "index.html").read_text("utf-8"), (site / "SHA256SUMS").read_text()
    described = json.loads((site / "datapackage.json").read_text())["resources"]
    assert len(described) == 6
    for resource in described:
        file = tmp_path / f"table.{resource['format']}"
        export(file, alphas=resource["binomci"]["tables"][0]["alpha"], **options)
        digest = hashlib.sha256(file.read_bytes()).hexdigest()
        assert contents(site)[resource["path"]] == digest
        assert f"{digest}  {resource['path']}" in sums
        assert all(words in page for words in (digest, f'href="{resource["path"]}"'))
        assert all(f"<dt>{field['name']}</dt>" in page for field in resource["schema"]["fields"])
    assert "<script" not in page
    assert not [path for path in contents(site) if path.endswith((".js", ".mjs", ".bin"))]


def test_only_the_lookup_can_be_rounded(tmp_path):
    said = run("publish", "--out", tmp_path, "--kind", "ratio", "--rounding", "nearest", fails=True)
    assert "--rounding is for the lookup" in said.stderr


@pytest.mark.parametrize(
    "options",
    [
        [
            "--alpha",
            0.2,
            "--max-n",
            4,
            "--title",
            "It's <b>$HOME</b>; `ls`",
            "--rounding",
            "nearest",
        ],
        ["--method", "wilson", "--method", "lco", "--max-n", 3],
        ["--tables", "private-path"],
        ["--tables", "private-path", "--alpha", 0.05],
    ],
)
def test_a_site_says_how_to_cite_it_and_how_to_make_it_again(options, tmp_path):
    for alpha, max_n in ((0.05, 3), (0.1, 2)):
        asked = {"kind": "ratio", "methods": "katz", "alphas": alpha, "max_n": max_n}
        generate(tmp_path / "private-path", jobs=1, **asked)
    run("publish", "--out", "first", *options, cwd=tmp_path)
    page = (tmp_path / "first" / "index.html").read_text("utf-8")
    for words in ("How to cite", f"binomci {binomci.__version__}", "revision 1", "two-sided"):
        assert words in page
    for path in contents(tmp_path / "first"):
        assert b"private-path" not in (tmp_path / "first" / path).read_bytes()
    command = html.unescape(re.search("<code>([^<]*binomci publish[^<]*)</code>", page)[1])
    for line in command.split(" && "):
        run(*shlex.split(line)[1:], *["--jobs", 1] * ("generate" in line), cwd=tmp_path)
    assert contents(tmp_path / "site") == contents(tmp_path / "first")
