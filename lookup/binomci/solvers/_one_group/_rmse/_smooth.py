"""The least coverage RMSE that a search finds under a bound on the smoothness index.

The problem is not convex. An interior-point descent runs from `rmse`, from four classical
intervals, from the unsmoothed minimum and, for an index above 1, from geometric steps. Rounds of
seeded restarts around the best point follow, until several in a row gain next to nothing.
"""

from functools import partial
from random import Random

import numpy as np

from binomci._arrays._types import Floats, Limits
from binomci.solvers._numerics._special import exp, expit, log, logit, ndtri
from binomci.solvers._one_group._logit_solvers import WholeProcedure
from binomci.solvers._one_group._rmse._descent import COLD, HOT, descend, error, made_smooth
from binomci.solvers._one_group._rmse._published import classical_lower_limits, rmse
from binomci.solvers._one_group._rmse._squared_error import UNIFORM, Weight, smoothness_index
from binomci.solvers._one_group._rmse._unsmoothed import least_squared_error

# The search ends when so many rounds of restarts in a row have gained less than this share.
_RESTARTS, _PATIENCE, _GAIN = 32, 5, 1e-4
_MAX_ROUNDS = 20
# What a descent may still gain on a procedure that counts as a local minimum.
_SETTLED = 1e-6


@WholeProcedure
def rmse_convex(n: int, alpha: float) -> Floats:
    """The best procedure found whose steps between lower limits never shrink."""
    return logit(least_smooth_error(n, alpha, 1.0, UNIFORM)[0])


def least_smooth_error(n: int, alpha: float, smoothness: float, weight: Weight) -> Limits:
    """The lower limits, and those of the failures' proportion, that do best under both conditions.

    The problem is not convex. So the search descends from fixed starts, and then from seeded
    perturbations of the best point so far.
    """
    low, high = least_squared_error(n, alpha, weight)
    free = np.array([low] if weight.symmetric else [low, 1 - high[::-1]])
    if smoothness == 0 or min(map(smoothness_index, free)) > smoothness * (1 + 1e-9):
        return free[0], free[-1]
    cost = partial(error, alpha=alpha, weight=weight)

    def improved(best: Floats, guesses: list[Floats], heat: Floats | float) -> tuple[Floats, float]:
        starts = np.array([made_smooth(guess, smoothness) for guess in guesses])
        found = min(best, *descend(starts, heat, alpha, smoothness, weight), key=cost)
        return found, 1 - cost(found) / cost(best)

    guesses = [
        np.array([guess] * len(free)) for guess in _fixed_starts(n, alpha, smoothness, weight)
    ]
    guesses.append(free)
    best = min((made_smooth(guess, smoothness) for guess in guesses), key=cost)
    best, _ = improved(best, guesses * 3, np.repeat([COLD, HOT / 10, HOT], len(guesses)))
    # Python promises that this generator's uniform numbers never change, and numpy does not.
    uniform, idle = Random(n).random, 0
    # Large n has narrow valleys, so half of the restarts shrink with it.
    spread = np.resize([1, 1, min(1, 3 / n**0.5), min(1, 1.5 / n**0.5)], _RESTARTS)[:, None, None]
    for _ in range(_MAX_ROUNDS):
        scores = ndtri([uniform() for _ in range(2 * _RESTARTS * len(free))])
        # After a round with no gain, every other one goes twice as far.
        scale, tilt = (1 + idle % 2) * spread * scores.reshape(2, _RESTARTS, -1, 1)
        guesses = list(best * exp(0.05 * scale + 0.08 * tilt * (1 - best)))
        best, gain = improved(best, guesses, np.resize([COLD, HOT / 10], _RESTARTS))
        if (idle := 0 if gain > _GAIN else idle + 1) == _PATIENCE:
            break
    for _ in range(20):
        best, gain = improved(best, [best], COLD)
        if gain < _SETTLED / 100:
            break
    return best[0], best[-1]


def _fixed_starts(n: int, alpha: float, smoothness: float, weight: Weight) -> list[Floats]:
    guesses = [*classical_lower_limits(n, alpha)]
    if 0.001 <= alpha <= 0.2:
        guesses.append(expit(rmse.procedure_logits(n, alpha)))
    if smoothness <= 1 and (smoothness, weight) != (1, UNIFORM):
        guesses.append(expit(rmse_convex.procedure_logits(n, alpha)))
    if smoothness > 1:
        # Made that smooth, the others lie on a plateau where the coverage is 1.
        shape = np.append(0, exp(log(smoothness) * np.arange(1.0 - n, 1)).cumsum())
        geometric = [top * shape / shape[-1] for top in np.arange(1, 200) / 200]
        guesses += sorted(geometric, key=lambda low: error(low[None], alpha, weight))[:4]
    return guesses


def bettered(low: Floats, alpha: float, smoothness: float) -> tuple[int, float] | None:
    """If a descent improves on these limits: the x that moves most, and the share of error gone."""
    (end,) = descend(made_smooth(low[None], smoothness)[None], COLD, alpha, smoothness, UNIFORM)
    gain = 1 - error(end, alpha, UNIFORM) / error(low[None], alpha, UNIFORM)
    return (int(np.abs(end[0] - low).argmax()), gain) if gain > _SETTLED else None
