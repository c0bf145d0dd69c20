"""Arrays keep their digits beside a SciPy whose betainc does not, as on Windows."""

import mpmath as mp
import numpy as np
import pytest

from binomci._arrays import _betainc
from running import python

# What a long double of 53 bits does to the sum that SciPy takes for few events; or a loss in all.
LOSSY = """
import numpy as np, scipy.special as special
sound = special.betainc
def lossy(a, b, p):
    summed = (np.where(p * (a + b) < a, b, a) < 40) & (a % 1 == 0) & (b % 1 == 0)
    return sound(a, b, p) * (1 + 4e-17 * (a + b) * ({rows}))
special.betainc = lossy
import binomci
from binomci._arrays._betainc import IS_ACCURATE
x, n = np.meshgrid([1, 2, 17, 38, 39, 40, 300], [400, 10**6, 920440165])
for method in {methods}:
    singly = [binomci.interval(*row, method=method) for row in zip(x.flat, n.flat)]
    arrays = binomci.interval(x.ravel(), n.ravel(), method=method)
    np.testing.assert_allclose(arrays, np.transpose(singly), rtol=1e-12)
print(IS_ACCURATE)
"""


@pytest.mark.parametrize(("rows", "mended"), [("summed", True), ("True", False)])
def test_a_probe_finds_the_loss(rows, mended):
    code = LOSSY.format(rows=rows, methods=["cp", "lco", "jeffreys"])
    assert python(code).strip() == str(mended)


def test_this_scipy_needs_no_slow_route():
    assert _betainc.IS_ACCURATE


@pytest.mark.parametrize("few", [2, 7, 39])
@pytest.mark.parametrize("n", [300, 920440165])
def test_the_sum_that_stands_in(few, n):
    small = np.array([0.5, 1.1, 3]) * few / n
    for a, b, points in ((few, n, small), (n, few, 1 - small)):
        with mp.workdps(60):
            below = [
                mp.fsum(
                    mp.binomial(n + few - 1, k) * s**k * (1 - s) ** (n + few - 1 - k)
                    for k in range(few)
                )
                for s in (mp.mpf(p) if a == few else 1 - mp.mpf(p) for p in points)
            ]
            both = np.array([below, [1 - chance for chance in below]], float)
        for complement in (False, True):
            found = _betainc._mended(a * 1.0, b * 1.0, points, complement)
            assert found == pytest.approx(both[int((a == few) != complement)], rel=1e-13, abs=0)
