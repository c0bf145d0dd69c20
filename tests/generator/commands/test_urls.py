"""A URL is refused wherever a path is taken. Nothing here opens a connection."""

import io
import os

import pytest

import binomci
from binomci_generator import annotate, export, generate, publish, tally, verify
from running import binomci as run
from running import needs_posix, python

XN = {"successes": "x", "trials": "n"}
WRITING = {
    "generate": lambda url: generate(url, max_n=2),
    "dry run": lambda url: generate(url, dry_run=True),
    "export": lambda url: export(url, max_n=2),
    "publish": lambda url: publish(url, max_n=2),
    "annotate": lambda url: annotate(io.BytesIO(b"x,n\n1,2"), url, **XN),
    "tally": lambda url: tally(io.BytesIO(b"x\n1"), url, outcome="x"),
}
READING = {
    "Tables": binomci.Tables,
    "verify": verify,
    "spec": lambda url: generate("out", spec=url),
    "export": lambda url: export("out.csv", tables=url),
    "publish": lambda url: publish("out", tables=url),
    "annotate": lambda url: annotate(url, "out.csv", **XN),
    "tally": lambda url: tally(url, "out.csv", outcome="x"),
}


@pytest.fixture(autouse=True)
def nothing_is_written(tmp_path, monkeypatch):
    (folder := tmp_path / "here").mkdir()
    monkeypatch.chdir(folder)
    yield
    assert not [*folder.iterdir()]


@pytest.mark.parametrize("url", ["s3://bucket/t.csv", "dbfs:/t.csv", "zip::gs://bucket/t.csv"])
class TestFunctions:
    @pytest.mark.parametrize("name", WRITING)
    def test_writing(self, name, url):
        with pytest.raises(ValueError, match=r"is a URL.*write locally, and copy"):
            WRITING[name](url)

    @pytest.mark.parametrize("name", READING)
    def test_reading(self, name, url):
        with pytest.raises(FileNotFoundError, match=r"is a URL.*copy it here"):
            READING[name](url)


@pytest.mark.parametrize(
    "command", ["generate --out", "plot 5 --out", "generate --out out --spec", "verify"]
)
def test_commands_repeat_the_url(command):
    said = run(*command.split(), "s3://bucket/t.png", fails=True).stderr
    assert said.startswith("Error: s3://bucket")
    assert "URL" in said
    assert "resume" not in said


def test_the_variable():
    code = """
import warnings, binomci
with warnings.catch_warnings(record=True) as caught:
    assert binomci.procedure(5).source == "table"
print(*(warning.message for warning in caught), sep="\\n")
"""
    (said,) = python(code, env=os.environ | {"BINOMCI_TABLES": "s3://bucket/t"}).splitlines()
    assert said.startswith("s3://bucket/t of BINOMCI_TABLES is not used: it is a URL")


@needs_posix("colons in names")
def test_a_local_folder_of_such_a_name_still_opens(tmp_path, monkeypatch):
    generate(tmp_path / "s3:" / "t", alphas=0.07, max_n=2, jobs=1)
    monkeypatch.chdir(tmp_path)
    assert binomci.Tables("s3://t", live=False).procedure(2, alpha=0.07).source == "table"
