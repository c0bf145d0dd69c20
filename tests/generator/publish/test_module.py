"""The site's binomci.mjs, under Node."""

import json
import re
from math import nan

import numpy as np
import pytest
from numpy.testing import assert_allclose

import binomci
from binomci_generator import publish
from expected import rows
from running import node

CALLS = """
import * as module from "./binomci.mjs";
if (Object.keys(module).join() !== "interval") throw new Error("it exports more");
for (const call of [%s]) {
  try {
    const { low, high, ...rest } = module.interval(...call);
    console.log(JSON.stringify([low, high, ...Object.keys(rest)].map(String)));
  } catch (error) {
    console.log(JSON.stringify(`${error.name}: ${error.message}`));
  }
}
"""


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    """From calls to their limits or errors, with the module alone in a folder."""
    publish(site := tmp_path_factory.mktemp("site"), methods="lco", alphas=0.05, max_n=1)
    folder = tmp_path_factory.mktemp("project")
    (site / "binomci.mjs").rename(folder / "binomci.mjs")

    def answers(calls):
        lines = node(CALLS % ",\n".join(f"[{call}]" for call in calls), folder).splitlines()
        found = map(json.loads, lines)
        return [own if isinstance(own, str) else tuple(map(float, own)) for own in found]

    return answers


def test_reference_values(answers):
    cases = [row for row in (*rows("lco-exact"), *rows("huge-n")) if row["method"] == "lco"]
    found = answers("{x}, {n}, {{ alpha: {alpha} }}".format(**row) for row in cases)
    assert_allclose(found, [(float(row["low"]), float(row["high"])) for row in cases], rtol=1e-13)


def test_it_agrees_with_python_at_any_size(answers):
    rng = np.random.default_rng(0)
    n = (10 ** rng.uniform(0, 15, 1500)).astype(int)
    x = ((n + 1) ** rng.random(n.size)).astype(int) - 1
    x = np.where(rng.random(n.size) < 0.5, x, n - x)
    alpha = rng.choice([0.5, 0.3173, 0.1, 0.05, 1e-4, 1e-12], n.size)
    cases = list(zip(x.tolist(), n.tolist(), alpha.tolist(), strict=True))
    found = answers(f"{x}, {n}, {{ alpha: {a} }}" for x, n, a in cases)
    assert_allclose(found, [binomci.interval(x, n, alpha=a) for x, n, a in cases], rtol=1e-12)


def test_spellings_of_one_request_and_rows_with_no_interval(answers):
    same = ["57, 100", "0.57 * 100, 100.0", "57n, 100n, {}", "57, 100, { alpha: 1 - 0.95 }"]
    same += ["57, 100, { confidenceLevel: 0.95, alpha: undefined }", "57, 100, { alpha: null }"]
    (limits,) = set(answers(same))
    assert limits == pytest.approx(binomci.interval(57, 100), rel=1e-13)
    least = "3, 20, { confidenceLevel: 1 - 1e-12 }", "3, 20, { alpha: 1e-12 }"
    assert len(set(answers(least))) == 1
    assert_allclose(answers(["0, 0", "null, 20", "3, NaN", "null, 1e16"]), [(nan, nan)] * 4)


def pythons(x, n, options):
    with pytest.raises((ValueError, TypeError)) as error:
        binomci.interval(x, n, **options)
    text = f"{error.type.__name__}: {error.value}".replace("ValueError", "RangeError")
    return text.replace("confidence_level", "confidenceLevel").replace("a str,", "a string,")


def test_the_errors_are_pythons(answers):
    counts = [
        (21, 20),
        (1, 0),
        (-1, 20),
        (3, -20),
        (None, -1),
        (0, 0.5),
        (1, 10**15 + 1),
        ("3", 20),
    ]
    levels = [{"alpha": value} for value in (0.95, 5, 0, 1, 1e-13, "0.05")]
    levels += [{"confidence_level": value} for value in (95, 99.9, 0.05, 100, -1, "0.9")]
    levels += [{"confidence_level": 0.9, "alpha": 0.1}]
    cases = [(x, n, {}) for x, n in counts] + [(3, 20, options) for options in levels]
    # Python goes on to name functions that the module lacks.
    cases += (fractions := [(2.5, 20, {}), (0.15, 20, {}), (2, 20.5, {})])
    calls = (
        json.dumps(case)[1:-1].replace("confidence_level", "confidenceLevel") for case in cases
    )
    for case, found in zip(cases, answers(calls), strict=True):
        sentences = 1 if case in fractions else None
        assert found.split(". ")[:sentences] == pythons(*case).split(". ")[:sentences]


def test_mistakes_that_only_javascript_allows(answers):
    mistakes = {
        "3": "TypeError: n is undefined",
        "[1, 2], 20": "TypeError: x is an object",
        "true, 20": "TypeError: x=true is a boolean",
        "3, 20, 0.99": "TypeError: the options must be an object",
        "3, 20, { confidence_level: 0.99 }": "TypeError: there is no option 'confidence_level'",
        "3, 20, { side: 'lower' }": "TypeError: there is no option 'side'",
        "3, Infinity": "RangeError: n=Infinity is not a count",
        "3, 20, { alpha: NaN }": "RangeError: alpha=NaN is outside 1e-12 to 0.5$",
        "3, 20, { confidenceLevel: 1.96 }": "RangeError: confidenceLevel=1.96 is outside .*12$",
    }
    for words, found in zip(mistakes.values(), answers(mistakes), strict=True):
        assert re.match(words, found)
