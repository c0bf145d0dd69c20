"""A primal-dual interior-point step for a separable objective with hinge penalties.

The problem is to minimise f(v) + sum of penalty * max(-r, 0) over sparse linear rows r(v). A
constraint is a row with a prohibitive penalty. The first axis of every array runs over independent
problems, which share the cost of numpy's calls. SciPy's optimisers are not used because their
results follow the BLAS library's threads and processor, and a table must not.
"""

from typing import NamedTuple

import numpy as np

from binomci._arrays._types import Floats, Integers


class Rows(NamedTuple):
    """Linear functions of a few variables each. `columns` index the flattened variables."""

    columns: Integers
    coefficients: Floats
    offsets: Floats

    def times(self, v: Floats) -> Floats:
        """The rows' change for a change v of the variables."""
        terms = self.coefficients * v.ravel()[self.columns]
        sums: Floats = sum(terms[..., i] for i in range(terms.shape[-1]))  # type: ignore[assignment]
        return sums

    def transposed_times(self, y: Floats, like: Floats) -> Floats:
        """The gradient of the sum of the rows weighted by y."""
        terms = (self.coefficients * y[..., None]).ravel()
        sums = np.bincount(self.columns.ravel(), terms, like.size)
        return np.asarray(sums, np.float64).reshape(like.shape)


class Duals(NamedTuple):
    """A row equals `above - below`; its multiplier is `share` of its penalty, and `rest` is not."""

    above: Floats
    below: Floats
    share: Floats
    rest: Floats

    @classmethod
    def central(cls, r: Floats, penalty: Floats, barrier: Floats) -> "Duals":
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
    barrier: Floats,
    reach: Floats,
    order: Integers,
) -> tuple[Floats, Duals]:
    """Move toward the central path, by at most `reach`. In `order` the system is banded."""
    above, below, share, rest = duals
    scale = barrier / penalty
    stiffness = penalty / (above / share + below / rest)
    shortfall = scale / share - scale / rest - (rows.times(v) + rows.offsets)
    force = rows.transposed_times(penalty * share + stiffness * shortfall, v) - slope

    (count, size), rank = v.shape, np.argsort(order)
    position = rank.ravel()[rows.columns]
    i, j = np.triu_indices(position.shape[-1])
    first, second = position[..., i], position[..., j]
    row, diagonal = np.minimum(first, second), np.abs(first - second)
    width = int(diagonal.max()) + 1
    # Two terms of a row in the same variable would meet on the main diagonal twice.
    entries = rows.coefficients[..., i] * rows.coefficients[..., j] * stiffness[..., None]
    entries *= 1 + ((diagonal == 0) & (i != j))
    place = (row * width + diagonal) * count + np.arange(count)[:, None, None]
    band = np.bincount(place.ravel(), entries.ravel(), (size + width) * width * count) * 1.0
    band = band.reshape(size + width, width, count)
    band[:size, 0] += np.take_along_axis(curvature, order, 1).T
    solution = _solve_banded(band, np.take_along_axis(force, order, 1).T)
    move = np.take_along_axis(solution.T, rank, 1)

    gain = stiffness * (shortfall - rows.times(move)) / penalty
    changes = (
        (scale - above * gain) / share - above,
        (scale + below * gain) / rest - below,
        gain,
        -gain,
    )
    pressure = np.max(
        [(-c / value).max(axis=1) for c, value in zip(changes, duals, strict=True)], 0
    )
    excess = np.maximum(pressure / 0.99, (np.abs(move) / reach).max(axis=1))
    length = 1 / np.maximum(excess, 1)[:, None]
    return v + length * move, Duals(*(d + length * c for d, c in zip(duals, changes, strict=True)))


def _solve_banded(band: Floats, force: Floats) -> Floats:
    """Gaussian elimination of positive definite matrices, whose entry (k, k + d) is band[k, d]."""
    size, width = len(force), band.shape[1]
    force = np.concatenate((force, np.zeros_like(band[size:, 0])))
    i, j = np.triu_indices(width - 1)
    for k in range(size):
        factors = band[k, 1:] / band[k, 0]
        band[k + 1 : k + width][i, j - i] -= factors[i] * band[k, 1:][j]
        force[k + 1 : k + width] -= factors * force[k]
    for k in reversed(range(size)):
        # A running sum has one order of addition, however many problems there are.
        known = (band[k, 1:] * force[k + 1 : k + width]).cumsum(axis=0)[-1:].sum(axis=0)
        force[k] = (force[k] - known) / band[k, 0]
    return force[:size]
