import os
import shutil

import pytest

from binomci_generator import generate
from running import LARGE, contents, driver, with_path

QUIET = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"

_FAULTY_SOLVER = """
import os, binomci._routing._live as live
solve = live.solve_procedures
def faulty(method, alpha, n_min, n_max):
    if alpha == 0.07 and n_min > 1:
        {fault}
    return solve(method, alpha, n_min, n_max)
live.solve_procedures = faulty
"""


@pytest.fixture(scope="session")
def one_worker(tmp_path_factory):
    """What one process writes for LARGE."""
    folder = tmp_path_factory.mktemp("one-worker")
    generate(folder, **LARGE, jobs=1)
    return contents(folder)


@pytest.fixture
def with_fault(tmp_path):
    """An environment whose Python processes run a statement when they reach a later piece."""

    def environment(fault):
        (tmp_path / "site").mkdir()
        (tmp_path / "site" / "sitecustomize.py").write_text(_FAULTY_SOLVER.format(fault=fault))
        return with_path(tmp_path / "site")

    return environment


@pytest.fixture(scope="module")
def window():
    """A page in a headless browser. One serves a whole file, since opening it is slow.

    The browser is Chromium, unless BINOMCI_TEST_FIREFOX is the path of a Firefox.
    """
    with driver().sync_playwright() as playwright:
        if firefox := os.environ.get("BINOMCI_TEST_FIREFOX"):
            browser = playwright.firefox.launch(channel="moz-firefox", executable_path=firefox)
        else:
            program = shutil.which("chromium") or shutil.which("google-chrome")
            browser = playwright.chromium.launch(executable_path=program, args=QUIET.split())
        driver().expect.set_options(timeout=30_000)
        yield browser.new_page()
        browser.close()
