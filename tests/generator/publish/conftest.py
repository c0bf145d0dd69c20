"""A published site, served on loopback, and a browser's page that watches for faults."""

import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from binomci_generator import generate, publish
from browsing import TITLE
from running import binomci as run


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("www") / "some" / "path"
    options = ["--method", "lco", "--method", "cloglog", "--alpha", 0.05, "--alpha", 1e-7]
    run("publish", "--out", folder, *options, "--max-n", 150, "--title", TITLE)
    return folder


class Uncached(SimpleHTTPRequestHandler):
    def end_headers(self):
        self.send_header("Cache-Control", "no-store")
        super().end_headers()


@pytest.fixture(scope="module")
def address(site):
    handler = partial(Uncached, directory=site.parent.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/some/path/"
        server.shutdown()


@pytest.fixture
def page(window, address):
    faults, size = [], window.viewport_size
    listeners = {
        # Firefox reports a module that it refuses, even though the page then loads the copy.
        "pageerror": lambda error: "MIME type" in error.message or faults.append(error),
        "request": lambda request: request.url.startswith(address) or faults.append(request),
    }
    for event, listener in listeners.items():
        window.on(event, listener)
    yield window
    window.unroute_all(behavior="ignoreErrors")
    window.goto("about:blank")
    window.set_viewport_size(size)
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert faults == []


@pytest.fixture(scope="module")
def uneven(site, address):
    """Blaker has 95% to n = 30 and 99% to n = 9, and LCO alone has 99.9%."""
    tables = site.parent / "tables"
    for methods, alphas, max_n in (
        ("lco", [0.05, 0.001], 30),
        ("blaker", 0.05, 30),
        ("blaker", 0.01, 9),
    ):
        generate(tables, methods=methods, alphas=alphas, max_n=max_n, jobs=1)
    publish(site / "uneven", tables=tables)
    yield f"{address}uneven/"
    shutil.rmtree(site / "uneven")
