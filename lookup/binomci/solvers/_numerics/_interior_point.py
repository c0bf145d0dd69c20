"""A primal-dual interior-point step for a separable objective with hinge penalties.

The problem is to minimise f(v) + sum of penalty * max(-r, 0) over sparse linear rows r(v). A
constraint is a row with a prohibitive penalty. SciPy's optimisers are not used because their
results follow the BLAS library's threads and processor, and a table must not.
"""

from typing import NamedTuple

import numpy as np

from binomci._arrays import Floats, Integers


class Rows(NamedTuple):
    """Linear functions of a few variables each."""

    columns: Integers
    coefficients: Floats
    offsets: Floats

    def times(self, v: Floats) -> Floats:
        """The rows' change for a change v of the variables."""
        sums: Floats = (self.coefficients * v[self.columns]).sum(axis=1)
        return sums

    def transposed_times(self, y: Floats, size: int) -> Floats:
        """The gradient of the sum of the rows weighted by y."""
        terms = (self.coefficients * y[:, None]).ravel()
        return np.asarray(np.bincount(self.columns.ravel(), terms, size), np.float64)


class Duals(NamedTuple):
    """A row equals `above - below`; its multiplier is `share` of its penalty, and `rest` is not."""

    above: Floats
    below: Floats
    share: Floats
    rest: Floats

    @classmethod
    def central(cls, r: Floats, penalty: Floats, barrier: float) -> "Duals":
        """The point of the central path for rows with the values r."""
        scale = barrier / penalty
        larger = (np.abs(r) + 2 * scale + np.sqrt(r * r + 4 * scale * scale)) / 2
        smaller = scale / (1 - scale / larger)
        above, below = np.where(r > 0, larger, smaller), np.where(r > 0, smaller, larger)
        return cls(above, below, scale / above, scale / below)


def newton_step(
    v: Floats,
    slope: Floats,
    curvature: Floats,
    rows: Rows,
    penalty: Floats,
    duals: Duals,
    barrier: float,
    reach: Floats,
    order: Integers,
) -> tuple[Floats, Duals]:
    """Move toward the central path, by at most `reach`. In `order` the system is banded."""
    above, below, share, rest = duals
    scale = barrier / penalty
    stiffness = penalty / (above / share + below / rest)
    shortfall = scale / share - scale / rest - (rows.times(v) + rows.offsets)

    position = np.argsort(order)[rows.columns]
    matrix = np.diag(curvature[order])
    products = rows.coefficients[:, :, None] * rows.coefficients[:, None, :]
    np.add.at(
        matrix, (position[:, :, None], position[:, None, :]), products * stiffness[:, None, None]
    )
    force = rows.transposed_times(penalty * share + stiffness * shortfall, v.size) - slope
    move = np.empty_like(v)
    move[order] = _solve_banded(matrix, force[order], int(np.ptp(position, axis=1).max()))

    gain = stiffness * (shortfall - rows.times(move)) / penalty
    changes = (
        (scale - above * gain) / share - above,
        (scale + below * gain) / rest - below,
        gain,
        -gain,
    )
    pressure = max((-change / value).max() for change, value in zip(changes, duals, strict=True))
    length = 1 / max(1, pressure / 0.99, (np.abs(move) / reach).max())
    return v + length * move, Duals(*(d + length * c for d, c in zip(duals, changes, strict=True)))


def _solve_banded(matrix: Floats, force: Floats, width: int) -> Floats:
    """Gaussian elimination, in place, of a positive definite band matrix."""
    for k in range(force.size):
        band = slice(k + 1, k + 1 + width)
        factors = matrix[k, band] / matrix[k, k]
        matrix[band, band] -= factors[:, None] * matrix[k, band]
        force[band] -= factors * force[k]
    for k in reversed(range(force.size)):
        band = slice(max(k - width, 0), k)
        force[k] /= matrix[k, k]
        force[band] -= matrix[band, k] * force[k]
    return force
