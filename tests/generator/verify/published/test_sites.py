"""verify on published sites."""

import hashlib
import json
import shutil

import numpy as np
import pyarrow.parquet as pq
import pytest

from binomci_generator import publish, verify
from running import binomci as run
from running import contents

CSV, CHUNK = "downloads/lco-alpha-0.05.csv", "data/lco-alpha-0.05/1.bin"


@pytest.fixture(scope="module")
def sound_site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    publish(folder, methods=["lco", "wilson"], alphas=0.05, max_n=100)
    return folder


@pytest.fixture
def site(sound_site, tmp_path):
    return shutil.copytree(sound_site, tmp_path / "site")


def forge(site, path, content):
    """Replace a file, and make every checksum of the site match."""
    before = contents(site)
    (site / path).write_bytes(content)
    # site.json comes last, because it has the checksums of the other three.
    for name in ("datapackage.json", "SHA256SUMS", "index.html", "site.json"):
        text = (site / name).read_text("utf-8")
        for own, checksum in contents(site).items():
            text = text.replace(before[own], checksum)
        (site / name).write_bytes(text.encode())


def test_a_sound_site_passes(site):
    said = run("verify", site).stdout
    assert said.endswith("OK: 10,300 rows in 4 files.\n")
    assert "The level of 95% is proved" in said


@pytest.mark.parametrize("kind", ["difference", "ratio", "odds-ratio", "paired-difference"])
def test_a_site_for_two_proportions_passes(kind, tmp_path):
    publish(tmp_path, kind=kind, alphas=0.05, max_n=3)
    report = []
    assert verify(tmp_path, report=report.append).problems == []
    assert f"of the kind {kind}" in report[0]


def test_every_file_is_missed_and_every_change_is_seen(tmp_path):
    publish(tmp_path, methods="lco", alphas=0.05, max_n=3)
    for path in contents(tmp_path):
        content = (tmp_path / path).read_bytes()
        (tmp_path / path).unlink()
        assert f"{tmp_path / path} is missing" in verify(tmp_path).problems[0]
        (tmp_path / path).write_bytes(content[: len(content) // 2])
        assert any(str(tmp_path / path) in problem for problem in verify(tmp_path).problems)
        (tmp_path / path).write_bytes(content)
    assert verify(tmp_path).problems == []


def test_a_forged_number_is_found_in_each_form(site):
    limits = np.fromfile(site / CHUNK, "<f8")
    limits[2 * (2 + 3 + 1)] += 1e-9
    forge(site, CHUNK, limits.tobytes())
    forge(site, CSV, (site / CSV).read_bytes().replace(b"lco,0.05,2,0,0,", b"lco,0.05,2,0,0.1,"))
    text, chunk = verify(site).problems
    assert text.endswith("csv: line 4 (n=2, x=0) differs from lco-alpha-0.05.parquet")
    assert chunk.endswith("1.bin: the row n=3, x=1 differs from lco-alpha-0.05.parquet")


def test_another_methods_table_under_the_name_of_lco(site):
    wilson = pq.read_table(site / "downloads/wilson-alpha-0.05.parquet")
    lco = pq.read_table(file := site / CSV.replace("csv", "parquet"))
    pq.write_table(lco.set_column(4, "low", wilson["low"]), site.parent / "forged")
    forge(site, file.relative_to(site), (site.parent / "forged").read_bytes())
    problems = verify(site).problems
    assert "parquet: row 2 (n=1, x=1): the file has" in problems[0]
    assert any("below the level of 95%" in problem for problem in problems)
    assert not any("SHA-256" in problem for problem in problems)


def test_a_page_that_offers_more_than_the_downloads_hold(site):
    page = (site / "index.html").read_bytes()
    forge(site, "index.html", page.replace(b'"maxN":100', b'"maxN":101', 1))
    (problem,) = verify(site).problems
    assert "does not have every n from 1 to 101, as the page says" in problem


def test_a_site_with_no_provenance_as_binomci_0_3_wrote_it(site):
    for file in site.glob("downloads/*.parquet"):
        pq.write_table(pq.read_table(file).replace_schema_metadata(), site.parent / "bare")
        forge(site, file.relative_to(site), (site.parent / "bare").read_bytes())
    package, listing = (
        json.loads((site / n).read_text()) for n in ("datapackage.json", "site.json")
    )
    del listing["sha256"]
    for resource in package["resources"]:
        del resource["binomci"]
    (site / "datapackage.json").write_text(json.dumps(package))
    (site / "site.json").write_text(json.dumps(listing))
    assert verify(site).problems == []
    (site / CSV).write_bytes(b"".join((site / CSV).read_bytes().splitlines(True)[:-101]))
    sizes, checksum = verify(site).problems
    assert "does not have the sizes that lco-alpha-0.05.parquet has" in sizes
    assert checksum.endswith("is not the one in datapackage.json, SHA256SUMS, index.html")


def test_a_path_outside_the_site_is_not_read(site):
    (site.parent / "outside").write_text("private")
    digest = hashlib.sha256(b"private").hexdigest()
    listing = json.loads((site / "site.json").read_text())
    listing["files"].append("../outside")
    listing["sha256"]["../outside"] = digest
    (site / "site.json").write_text(json.dumps(listing))
    assert "no list of the site's files" in verify(site).problems[0]


def test_a_page_that_rounds_to_the_nearest_is_pointed_out(site, tmp_path):
    assert "rounded to the nearest" not in run("verify", site).stdout
    publish(tmp_path / "nearest", methods="lco", alphas=0.05, max_n=3, rounding="nearest")
    assert "The page shows lco rounded to the nearest" in run("verify", tmp_path / "nearest").stdout
