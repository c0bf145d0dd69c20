"""The site, in headless Chromium against a server on loopback."""

import hashlib
import json
import re

import duckdb
import numpy as np
import pandas
import polars as pl
import pytest

import binomci
import slow
from browsing import TITLE, expect, shown_digits
from running import binomci as run


@pytest.mark.parametrize(
    ("method", "alpha", "x", "n"),
    [
        ("lco", 0.05, 3, 20),
        ("lco", 1e-7, 150, 150),
        ("cloglog", 0.05, 0, 1),
        ("cloglog", 1e-7, 7, 91),
    ],
)
def test_the_numbers_are_binomcis(page, address, method, alpha, x, n):
    page.goto(f"{address}?method={method}&alpha={alpha}&x={x}&n={n}")
    own = binomci.procedure(n, method=method, alpha=alpha)
    assert shown_digits(page, x, n) == binomci.interval(x, n, method=method, alpha=alpha)
    table = [row.split("\t") for row in page.locator("#rows tr").all_inner_texts()]
    assert page.inner_text("#interval") == " to ".join(table[x][1:])
    _, low, high = ([float(cell) for cell in column] for column in zip(*table, strict=True))
    assert [*low, *high] == pytest.approx([*own.low, *own.high], abs=1e-6)
    assert method != "lco" or ((low <= own.low).all() and (high >= own.high).all())
    least = float(re.search(r"minimum is ([\d.]+)%", page.inner_text("#caption"))[1])
    assert least == pytest.approx(100 * slow.least_coverage(own.low, own.high), abs=0.006)
    assert page.get_attribute("#plot .curve", "d").count("L") > 4 * n


@pytest.mark.parametrize(("x", "n"), [(3, 151), (700, 2000), (0, 3 * 10**12), (10**14, 10**15)])
def test_beyond_its_table_the_page_computes_lco_and_says_so(page, address, x, n):
    page.goto(f"{address}?x={x}&n={n}")
    low, high = binomci.interval(x, n)
    assert shown_digits(page, x, n) == pytest.approx((low, high), rel=1e-12, abs=0)
    expect(page.locator("#details")).to_contain_text("Computed in your browser")
    shown = [float(text) for text in page.inner_text("#interval").split(" to ")]
    assert low - 1 / n <= shown[0] <= low < high <= shown[1] <= high + 3 / n
    assert ("minimum is 95.00%" in page.inner_text("#caption")) == (n <= 2000)


@pytest.mark.parametrize(
    ("rounding", "method", "shown"),
    [  # R's binom.test(3, 20) and prop.test(3, 20, correct = FALSE)
        ("nearest", "clopper-pearson", "0.032071 to 0.378927"),  # 0.03207094 to 0.37892683
        ("outward", "wilson", "0.052368 to 0.360419"),  # 0.05236875 to 0.36041886
    ],
)
def test_the_page_rounds_as_it_was_asked_to(window, site, address, rounding, method, shown):
    options = "--method", method, "--alpha", 0.05, "--max-n", 20, "--rounding", rounding
    run("publish", "--out", site.parent / rounding, *options)
    window.goto(f"{address}../{rounding}/?method={method}&x=3&n=20")
    expect(window.locator("#interval")).to_have_text(shown)
    assert ("rounded outward" in window.inner_text("#details")) == (rounding == "outward")
    assert ("can lose the guarantee" in window.inner_text("#details")) == (rounding == "nearest")


def test_the_module_can_be_imported_in_a_browser(page, address):
    page.goto(address)
    code = """async () => {
        const { interval } = await import("./binomci.mjs");
        try { interval(21, 20); } catch (error) {
            return [interval(300, 50000, { confidenceLevel: 0.99 }), error.name];
        }
    }"""
    expected = binomci.interval(300, 50_000, alpha=0.01)._asdict()
    assert page.evaluate(code) == [pytest.approx(expected, rel=1e-13), "RangeError"]


def test_a_server_that_does_not_know_mjs_and_one_that_fails(page, address):
    page.route(
        "**/*.mjs",
        lambda route: route.fulfill(
            response=route.fetch(), content_type="application/octet-stream"
        ),
    )
    page.goto(f"{address}?x=3&n=151")
    assert shown_digits(page, 3, 151) == pytest.approx(binomci.interval(3, 151), rel=1e-13)
    page.route("**/binomci.js", lambda route: route.abort())
    page.reload()
    expect(page.locator("#message")).to_contain_text("could not be loaded")
    expect(page.locator("#interval")).to_be_hidden()


def test_the_keyboard_is_enough_and_the_address_can_be_shared(page, address):
    page.goto(address)
    for key in ("Tab", "Tab", "c", "Tab", "Tab", "4", "1", "Tab", "9", "9", "Enter"):
        page.keyboard.press(key)
    expected = binomci.interval(41, 99, method="cloglog")
    assert shown_digits(page, 41, 99) == expected
    assert page.url == f"{address}?method=cloglog&alpha=0.05&x=41&n=99"
    page.reload()
    assert shown_digits(page, 41, 99) == expected


def test_only_the_data_needed_is_fetched(page, address):
    fetched = []
    page.on("response", lambda response: fetched.append(response))
    page.goto(f"{address}?x=5&n=140")
    shown_digits(page, 5, 140)
    assert sum(".bin" in response.url for response in fetched) == 1
    assert sum(int(response.headers["content-length"]) for response in fetched) < 100_000


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("x=21&n=20", "more successes (21) than trials (20)"),
        ("x=2.5&n=20", "whole number"),
        ("x=-1&n=20", "whole number"),
        ("x=&n=20", "Type the number of successes"),
        ("method=cloglog&x=1&n=151", "n from 1 to 150"),
        ("x=0&n=0", "n from 1 to 10^15"),
        ("x=0&n=1000000000000001", "n from 1 to 10^15"),
        ("x=<b>1</b>&n=5", "<b>1</b>"),
        ("method=constructor", "no method “constructor”"),
        ("alpha=0.5", "has no table here at the level 50%"),
    ],
)
def test_wrong_input_gets_a_plain_message(page, address, query, words):
    page.goto(f"{address}?{query}")
    expect(page.locator("#message")).to_contain_text(words)
    expect(page.locator("#interval")).to_be_hidden()


def test_a_cut_file_shows_no_number(page, address):
    page.route("**/*.bin", lambda route: route.fulfill(body=bytes(4096)))
    page.goto(address)
    expect(page.locator("#message")).to_contain_text("could not be loaded")


def test_the_title_stays_text_and_a_phone_needs_no_sideways_scroll(page, address):
    page.set_viewport_size({"width": 340, "height": 700})
    page.goto(address)
    shown_digits(page, 3, 20)
    assert page.title() == page.inner_text("h1") == TITLE
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


@pytest.mark.parametrize(("x", "n", "alpha"), [(3, 20, 0.05), (0, 10**9, 1e-7), (700, 700, 0.05)])
def test_wilson_is_offered_without_a_table(page, address, x, n, alpha):
    page.goto(f"{address}?method=wilson&alpha={alpha}&x={x}&n={n}")
    expected = binomci.interval(x, n, method="wilson", alpha=alpha)
    assert shown_digits(page, x, n) == pytest.approx(expected, rel=1e-13, abs=0)
    assert page.inner_text("#method option:checked") == "Wilson (score)"
    assert "no guarantee" in page.inner_text("#purpose")
    assert page.evaluate("criticalZ(0.5)") == pytest.approx(0.6744897501960817, 1e-14)  # SciPy's


def test_the_estimate_percentages_and_a_short_page(page, address):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(address)
    page.check("#percent")
    expect(page.locator("#interval")).to_have_text(f"{binomci.interval(3, 20):.4%}")
    expect(page.locator("#estimate")).to_have_text("Estimate: 15.0000%")
    expect(page.locator("#more")).to_contain_text("all 21 rows")
    expect(page.locator(".files").first).to_be_hidden()
    page.reload()
    expect(page.locator("#percent")).to_be_checked()


def test_counts_may_be_written_as_for_the_command(page, address):
    page.goto(address)
    page.fill("#x", "1,234")
    page.fill("#n", "56,789")
    assert shown_digits(page, 1234, 56789) == pytest.approx(binomci.interval(1234, 56789), 1e-12)
    page.fill("#n", "1e6")
    shown_digits(page, 1234, 1_000_000)
    for text in ("2,5", "0,123", "1,23,456", "1.000", "1.25e1"):
        page.fill("#x", text)
        page.keyboard.press("Enter")
        expect(page.locator("#message")).to_contain_text(f"“{text}” is not")


def test_back_returns_to_the_last_lookup(page, address):
    def agree(x, n):
        shown_digits(page, x, n)
        assert f"x={x}&n={n}" in page.url
        assert (page.input_value("#x"), page.input_value("#n")) == (str(x), str(n))

    page.goto(address)
    page.click("text=download the tables")
    page.locator("#n").press_sequentially("1")  # before the 20
    agree(3, 120)
    page.fill("#x", "")
    page.locator("#x").press_sequentially("45")
    agree(45, 120)
    for move, x, n in ((page.go_back, 3, 120), (page.go_back, 3, 20), (page.go_forward, 3, 120)):
        move()
        agree(x, n)


def test_a_level_that_a_method_lacks_stays_chosen(page, uneven):
    page.goto(f"{uneven}?alpha=0.001")
    page.select_option("#method", "blaker")
    expect(page.locator("#message")).to_contain_text("Blaker has no table here")
    expect(page.locator("#interval")).to_be_hidden()
    assert page.inner_text("#alpha option:checked") == "99.9%"
    assert "method=blaker&alpha=0.001" in page.url
    page.select_option("#method", "lco")
    assert shown_digits(page, 3, 20) == binomci.interval(3, 20, alpha=0.001)


@pytest.mark.parametrize(
    ("query", "advised"),
    [
        ("method=blaker&x=1234&n=56789", ["LCO (length/coverage optimal)", "Wilson (score)"]),
        ("method=blaker&alpha=0.01&x=3&n=20", ["95%", "Wilson (score)"]),
        ("alpha=0.07", ["95%", "99.9%"]),
    ],
)
def test_each_choice_that_is_advised_answers(page, uneven, query, advised):
    for label in advised:
        page.goto(f"{uneven}?{query}")
        expect(page.locator("#message")).to_contain_text("Choose")
        advice = page.inner_text("#message").split("Choose ")[1].removesuffix(".")
        assert re.split(",? or ", re.sub("the (level|method) ", "", advice)) == advised
        field = "#alpha" if label.endswith("%") else "#method"
        assert page.inner_text(f"{field} option:checked") != label
        page.select_option(field, label=label)
        expect(page.locator("#interval")).to_be_visible()


@pytest.mark.parametrize(("alpha", "n"), [(0.01, 20), (0.05, 20), (0.001, 1)])
def test_the_plot_reaches_the_minimum(page, uneven, alpha, n):
    page.goto(f"{uneven}?method=wilson&alpha={alpha}&x=1&n={n}")
    shown_digits(page, 1, n)
    own = binomci.procedure(n, method="wilson", alpha=alpha)
    lowest = max(map(float, re.findall(r" ([\d.]+)", page.get_attribute("#plot .curve", "d"))))
    ticks = page.locator("#plot text", has_text="%").all()
    heights = [float(tick.get_attribute("y")) for tick in ticks]
    drawn = np.interp(lowest, heights, [float(tick.text_content()[:-1]) for tick in ticks])
    assert drawn == pytest.approx(100 * slow.least_coverage(own.low, own.high), abs=0.02)


@pytest.mark.parametrize("width", [340, 700, 1200])
@pytest.mark.parametrize(("x", "n"), [(123456, 10**6), (10**14, 10**15), (700, 2000)])
def test_no_column_is_cut_off(page, address, width, x, n):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto(f"{address}?method=wilson&x={x}&n={n}&percent=on")
    shown_digits(page, x, n)
    for box in ("#scroller", "html"):
        assert page.eval_on_selector(box, "box => box.scrollWidth <= box.clientWidth")


def test_a_slow_or_failed_load_says_so_and_can_be_tried_again(page, address):
    held = []
    page.route("**/*.bin", lambda route: held.append(route))
    page.goto(address)
    expect(page.locator("#answer")).to_contain_text("Loading the table")
    while not held:
        page.wait_for_timeout(10)
    held.pop().abort()
    expect(page.locator("#message")).to_contain_text("could not be loaded")
    page.unroute("**/*.bin")
    page.click("#retry")
    shown_digits(page, 3, 20)
    expect(page.locator("#retry")).to_be_hidden()
    page.route("**/lookup.js", lambda route: route.abort())
    page.reload()
    expect(page.locator("#answer")).to_contain_text("reload the page")


def test_the_method_is_named_beside_the_answer(page, address):
    page.goto(address)
    expect(page.locator("#answer")).to_contain_text("at 95% by LCO")
    page.select_option("#method", "wilson")
    expect(page.locator("#answer")).to_contain_text("at 95% by Wilson")


def test_downloads_are_as_described(site):
    described = json.loads((site / "datapackage.json").read_text())["resources"]
    html, sums = (site / "index.html").read_text("utf-8"), (site / "SHA256SUMS").read_text()
    assert len(described) == 8
    for resource in described:
        content = (site / resource["path"]).read_bytes()
        digest = hashlib.sha256(content).hexdigest()
        assert resource["hash"] == f"sha256:{digest}"
        assert resource.get("bytes") == (len(content) if resource["format"] == "csv" else None)
        assert f"{digest}  {resource['path']}" in sums
        assert digest in html
        table = getattr(pl, f"read_{resource['format']}")(content)
        asked = {"method": table["method"][0], "alpha": table["alpha"][0]}
        assert (
            table["low"].to_list() == binomci.interval(table["x"], table["n"], **asked).low.tolist()
        )
    assert "Schilling and Doi (2014)" in html


def test_the_lines_for_duckdb_and_pandas_read_the_downloads(page, address, site, monkeypatch):
    page.goto(address)
    lines = page.locator("pre").inner_text().splitlines()
    monkeypatch.chdir(site / "downloads")
    tables = [duckdb.sql(line).df() for line in lines if line.startswith("SELECT")]
    tables += [eval(line, {"pandas": pandas}) for line in lines if line.startswith("pandas.")]
    assert len(tables) == 3
    for table in tables:
        assert table[table.n == 20].high.tolist() == binomci.procedure(20).high.tolist()
