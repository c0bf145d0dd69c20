"""Reading the published page in a browser."""

from running import driver

TITLE = '<img src=x onerror="document.title=1"> $x & </title></script> “tables”'


def expect(locator):
    return driver().expect(locator)


def shown_digits(page, x, n):
    expect(page.locator("#details")).to_contain_text(f"{x} of {n} at")
    return tuple(map(float, page.inner_text("#details").split("All digits: ")[1].split(" to ")))
