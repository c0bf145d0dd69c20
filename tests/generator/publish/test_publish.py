"""What publish writes to a folder, and what it leaves alone there."""

import json
from importlib import resources

import pytest

from binomci_generator import publish
from running import contents


def test_frictionless_validates_the_site(tmp_path):
    frictionless = pytest.importorskip(
        "frictionless", reason="this environment lacks the validator"
    )
    publish(tmp_path, methods="lco", alphas=0.05, max_n=9)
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
