"""A folder that other runs, other users and other programs also write to."""

import errno
import json
import os

import pytest

from binomci_generator import generate, verify
from running import contents, edit_manifest, needs_posix

LOCK = ".lock-whole-0123456789ab.tmp"


def test_a_killed_run_blocks_nobody_on_a_disk_without_flock(tmp_path, monkeypatch):
    def no_flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(
        pytest.importorskip("fcntl", reason="it needs POSIX's flock"), "flock", no_flock
    )
    (tmp_path / LOCK).write_text("4321\nanother-node\n")
    generate(tmp_path, max_n=3, jobs=1)
    assert verify(tmp_path, jobs=1).problems == []


@needs_posix("owners of files")
def test_another_users_lock_counts_as_held(tmp_path, monkeypatch):
    def denied(path, *arguments, opened=os.open, **options):
        if str(path).endswith(LOCK):
            raise PermissionError(errno.EACCES, "Permission denied")
        return opened(path, *arguments, **options)

    (tmp_path / LOCK).touch()
    monkeypatch.setattr(os, "open", denied)
    with pytest.raises(ValueError, match=f"another generate.*{LOCK}"):
        generate(tmp_path, max_n=3, jobs=1)
    assert [*contents(tmp_path)] == [LOCK]


@pytest.mark.parametrize(
    "change",
    [
        lambda manifest: manifest.update(format="other-tables"),
        lambda manifest: manifest.update(owner="the pipeline"),
        lambda manifest: manifest["files"][0].update(path="mine.parquet"),
        "// my app\n{name: 1}",
        json.dumps({"needs": ["binomci-tables"]}),
    ],
)
def test_a_manifest_with_anything_of_anothers_is_kept(tmp_path, change):
    generate(tmp_path, max_n=3, jobs=1)
    if callable(change):
        edit_manifest(tmp_path, change)
    else:
        (tmp_path / "manifest.json").write_text(change)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match="move it away"):
        generate(tmp_path, max_n=4, jobs=1)
    assert contents(tmp_path) == before
    (tmp_path / "manifest.json").unlink()
    generate(tmp_path, max_n=4, jobs=1)
    assert verify(tmp_path, jobs=1).problems == []
