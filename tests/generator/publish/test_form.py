"""Typing in the page's form, the address that holds it, and the page on a phone."""

import re

import pytest

import binomci
from browsing import expect, shown_digits
from running import binomci as run

# The text of every number that starts on one line and ends on another.
BROKEN_NUMBERS = """() => {
    const broken = [], walker = document.createTreeWalker(document.querySelector("main"), 4);
    while (walker.nextNode()) {
        const node = walker.currentNode;
        if (!node.parentElement.closest("#answer, #procedure")) continue;
        for (const match of node.data.matchAll(/\\d[\\d.]*%?/g)) {
            const range = new Range();
            range.setStart(node, match.index);
            range.setEnd(node, match.index + match[0].length);
            if (range.getClientRects().length > 1) broken.push(match[0]);
        }
    }
    return broken;
}"""


def test_the_decimals_can_be_chosen_and_are_kept_in_the_address(page, address):
    # Schilling and Doi's interval for 3 of 20 is 0.04217 to 0.37221.
    page.goto(address)
    page.check("#percent")
    page.select_option("#decimals", "1")
    for step in (lambda: None, page.reload):
        step()
        expect(page.locator("#interval")).to_have_text("4.2% to 37.3%")
        expect(page.locator("#rows [aria-current] td")).to_have_text(["3", "4.2%", "37.3%"])
        assert page.url.endswith("&percent=on&decimals=1")
    page.goto(f"{address}?decimals=2")
    expect(page.locator("#interval")).to_have_text("0.04 to 0.38")
    page.goto(f"{address}?decimals=0&percent")
    expect(page.locator("#interval")).to_have_text("4% to 38%")


@pytest.mark.parametrize("level", ["0.9999999", "99.99999", "99.99999%25", "0.9999999&alpha=1e-7"])
def test_a_level_in_the_address_is_used(page, address, level):
    page.goto(f"{address}?level={level}&x=3&n=20")
    assert shown_digits(page, 3, 20) == pytest.approx(binomci.interval(3, 20, alpha=1e-7), 1e-12)
    expect(page.locator("#message")).to_be_hidden()


def test_percentages_can_be_turned_off_in_the_address(page, address):
    for value, is_on in (("false", False), ("0", False), ("No", False), ("TRUE", True)):
        page.goto(f"{address}?percent={value}")
        shown_digits(page, 3, 20)
        assert page.is_checked("#percent") == ("%" in page.inner_text("#interval")) == is_on
        expect(page.locator("#message")).to_be_hidden()


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("<b>conf</b>=0.99", "“<b>conf</b>” in the address was ignored, because it is not method,"),
        ("percent=maybe", "“maybe” is not true or false"),
        ("decimals=99", "“99” is not from 0 to 12"),
        ("x=3&x=4", "“x=4” in the address was ignored, because x is given twice"),
        ("level=95&alpha=1e-7", "“alpha” in the address was ignored"),
    ],
)
def test_a_part_of_the_address_that_is_not_used_gets_a_message(page, address, query, words):
    page.goto(f"{address}?{query}")
    assert shown_digits(page, 3, 20) == binomci.interval(3, 20)
    expect(page.locator("#message")).to_contain_text(words)
    page.fill("#x", "4")
    expect(page.locator("#message")).to_be_hidden()


@pytest.mark.parametrize(("level", "label"), [("0.99", "99%"), ("0.05", "5%"), ("high", "“high”")])
def test_a_missing_level_is_named_as_a_level(page, address, level, label):
    page.goto(f"{address}?level={level}")
    expect(page.locator("#message")).to_contain_text(f"no table here at the level {label}. Choose")
    expect(page.locator("#alpha")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#interval")).to_be_hidden()
    assert "alpha" not in page.inner_text("#message")


@pytest.mark.parametrize("n", [140, 500])
def test_trying_again_works_after_being_offline(page, address, n):
    page.goto(address)
    shown_digits(page, 3, 20)
    page.context.set_offline(True)
    try:
        page.fill("#n", str(n))
        expect(page.locator("#message")).to_contain_text("Check your connection, and try again")
        assert not re.search(r"\.bin|\.m?js|server", page.inner_text("#message"))
    finally:
        page.context.set_offline(False)
    page.click("#retry")
    assert shown_digits(page, 3, n) == pytest.approx(binomci.interval(3, n), rel=1e-13)


def test_a_page_on_a_disk_says_what_it_needs(window, site):
    if window.context.browser.browser_type.name != "chromium":
        pytest.skip("Firefox, as Playwright starts it, lets such a page read its files")
    window.goto((site / "index.html").as_uri() + "?n=500")
    expect(window.locator("#message")).to_contain_text("only when this page is on a web server")


@pytest.mark.parametrize("percent", ["on", "off"])
@pytest.mark.parametrize(("x", "n"), [("5,000,000", "10,000,000"), ("1e14", "1e15"), ("7", "2000")])
def test_on_a_phone_no_number_is_broken_or_cut_off(page, address, x, n, percent):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{address}?method=wilson&x={x}&n={n}&percent={percent}")
    expect(page.locator("#interval")).to_be_visible()
    assert page.evaluate(BROKEN_NUMBERS) == []
    for box in ("#x", "#n", "#scroller", "html"):
        assert page.eval_on_selector(box, "box => box.scrollWidth <= box.clientWidth"), box


def test_the_labels_of_the_plot_keep_their_size_at_any_width(page, address):
    sizes = "all => all.map(t => parseFloat(getComputedStyle(t).fontSize) * t.getScreenCTM().a)"
    page.goto(address)
    shown_digits(page, 3, 20)
    for width in (360, 700, 1200):
        before = page.get_attribute("#plot", "viewBox")
        page.set_viewport_size({"width": width, "height": 700})
        expect(page.locator("#plot")).not_to_have_attribute("viewBox", before)
        assert min(page.locator("#plot text").evaluate_all(sizes)) >= 13.5


def test_the_curve_is_kept_while_x_is_typed(page, address):
    page.goto(f"{address}?x=&n=2000")
    page.fill("#x", "1")
    shown_digits(page, 1, 2000)
    page.evaluate("""() => {
        const compute = coveragePoints;
        window.curves = 0;
        coveragePoints = (...limits) => (window.curves++, compute(...limits));
        document.querySelector("#plot .curve").id = "first";
    }""")
    page.locator("#x").press_sequentially("234")
    shown_digits(page, 1234, 2000)
    assert (page.evaluate("curves"), page.get_attribute("#plot .curve", "id")) == (0, "first")
    page.select_option("#method", "wilson")
    expect(page.locator("#details")).to_contain_text("Wilson")
    assert (page.evaluate("curves"), page.get_attribute("#plot .curve", "id")) == (1, None)


@pytest.mark.parametrize(
    ("text", "x"), [("3.0", 3), ("1,234", 1234), ("1,234.00", 1234), ("2e3", 2000)]
)
def test_no_error_is_shown_on_the_way_to_a_right_count(page, address, text, x):
    page.goto(f"{address}?n=5000")
    shown_digits(page, 3, 5000)
    page.evaluate("""() => {
        window.said = [];
        const message = document.getElementById("message");
        const observer = new MutationObserver(() => said.push(message.textContent));
        observer.observe(message, { childList: true });
    }""")
    page.fill("#x", "")
    page.locator("#x").press_sequentially(text)
    shown_digits(page, x, 5000)
    assert page.evaluate("said") == []


@pytest.mark.parametrize(
    ("field", "text", "last_key"),
    [("x", "21", "Enter"), ("x", "1,2", "Tab"), ("n", "0", "Enter"), ("n", "many", None)],
)
def test_a_wrong_count_is_marked_once_the_typing_stops(page, address, field, text, last_key):
    page.goto(address)
    shown_digits(page, 3, 20)
    page.fill(f"#{field}", text)
    expect(page.locator("#interval")).to_be_hidden()
    if last_key:
        page.keyboard.press(last_key)
        assert text in page.inner_text("#message")
    expect(page.locator("#message")).to_contain_text(text)
    expect(page.locator("[aria-invalid=true]")).to_have_id(field)
    page.fill(f"#{field}", "9")
    expect(page.locator("[aria-invalid=true]")).to_have_count(0)


@pytest.mark.parametrize("query", ["", "?x=3&n=500"])
def test_an_address_that_ends_in_downloads_lands_there(page, address, query):
    page.set_viewport_size({"width": 1440, "height": 1000})
    page.goto(f"{address}{query}#downloads")
    expect(page.locator("#interval")).to_be_visible()
    assert page.locator("#downloads").bounding_box()["y"] == pytest.approx(0, abs=2)


def test_a_site_for_two_groups_shows_its_files_at_once(window, site, address):
    run("publish", "--out", site.parent / "ratio", "--kind", "ratio", "--level", 95, "--max-n", 2)
    window.goto(f"{address}../ratio/")
    expect(window.locator(".files a:visible")).to_have_text(["CSV", "Parquet"])
    expect(window.locator("blockquote")).to_contain_text(f"binomci {binomci.__version__}")
