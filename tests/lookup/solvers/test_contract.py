"""What the solver of every registered method must do, whatever its kind.

The folders for one group and for two groups have the further rules of their own kinds.
"""

import numpy as np
import pytest
import scipy.special
from numpy.testing import assert_allclose, assert_array_equal

import binomci
from binomci._kinds._catalogue import KINDS
from binomci._methods._registry import Request
from binomci._routing._live import solve_one, solve_rows, solver_of
from binomci.solvers._solver import Solver

METHODS = [method for kind in KINDS for method in binomci.methods(kind).values()]
# Some rows for each design, by the names of its counts. They have the edges and a repeat.
ROWS = {
    ("x", "n"): [(0, 1), (1, 1), (0, 4), (1, 4), (3, 4), (4, 4), (1, 4)],
    ("x1", "n1", "x2", "n2"): [
        (0, 1, 1, 1),
        (3, 3, 0, 2),
        (1, 2, 2, 3),
        (0, 3, 0, 2),
        (1, 2, 2, 3),
    ],
    ("first_only", "second_only", "n"): [(0, 0, 1), (3, 0, 3), (1, 2, 3), (0, 1, 3), (1, 2, 3)],
    ("x", "n", "population"): [(0, 1, 1), (2, 12, 30), (5, 5, 9), (0, 7, 1000), (2, 12, 30)],
    ("scores",): [([0.0, 0.0, 0.0],), ([1.0, 0.5, 0.25],), ([1.0, 1.0, 1.0],)],
}
PLANS = {"anytime": [(), (30,)]} | dict.fromkeys(
    ("anytime-difference", "anytime-ratio"), ((), (30, 30), (5, 90))
)


def each(holds=lambda method: True):
    requests = [
        Request(method, 0.1, "two-sided", planned)
        for method in filter(holds, METHODS)
        for planned in PLANS.get(method.kind, [()])
    ]
    names = ["-".join(map(str, (r.method.kind, r.method.name, *r.planned))) for r in requests]
    return pytest.mark.parametrize("asked", requests, ids=names)


def columns(method):
    design = KINDS[method.kind].design
    counts = [np.array(column) for column in zip(*ROWS[design.counts], strict=True)]
    if design.stratified:
        return [np.transpose([column, np.roll(column, 1)]) for column in counts]
    if method.randomized:  # a solver is given the draw of each row
        return [*counts, np.broadcast_to(solver_of(method).draws(counts[-1])[1], counts[0].shape)]
    return counts


def solved(asked, counts, threads=1):
    return np.array(solver_of(asked.method).rows(asked, counts, threads))


def ends_of_the_range(method, counts):
    kind = KINDS[method.kind]
    return kind.least, counts[2] if kind.name == "population" else kind.greatest


@each()
def test_the_limits_are_in_order_and_in_range(asked):
    assert isinstance(solver_of(asked.method), Solver)
    counts = columns(asked.method)
    (low, high), (least, greatest) = solved(asked, counts), ends_of_the_range(asked.method, counts)
    assert ((least <= low) & (low <= high) & (high <= greatest)).all()
    assert (low < high).any()


@each()
def test_a_row_depends_on_no_other_row_thread_or_error_state(asked, monkeypatch):
    counts = columns(asked.method)
    together = solved(asked, counts)
    alone = [solved(asked, [column[[i]] for column in counts]) for i in range(len(counts[0]))]
    assert_array_equal(np.hstack(alone), together)
    monkeypatch.setattr("binomci.solvers._solver._LEAST_WORK", 1)
    with np.errstate(all="raise"), scipy.special.errstate(all="raise"):
        assert_array_equal(solved(asked, counts, threads=3), together)


@each()
def test_one_side_is_that_limit_of_both_and_the_end_of_the_range(asked):
    counts = columns(asked.method)
    (low, high), (least, greatest) = solved(asked, counts), ends_of_the_range(asked.method, counts)
    lower, upper = (solved(asked._replace(side=side), counts) for side in ("lower", "upper"))
    assert_array_equal(lower, np.broadcast_arrays(low, greatest))
    assert_array_equal(upper, np.broadcast_arrays(least, high))


@each()
def test_no_rows_give_no_limits(asked):
    assert solved(asked, [column[:0] for column in columns(asked.method)]).shape == (2, 0)


def takes_plain_numbers(method):
    is_a_matrix = KINDS[method.kind].design.stratified or method.kind == "scores"
    return not (is_a_matrix or method.randomized)


@each(takes_plain_numbers)
@pytest.mark.parametrize("side", ["two-sided", "lower", "upper"])
def test_one_row_of_plain_numbers_agrees_with_arrays(asked, side):
    asked, counts = asked._replace(side=side), columns(asked.method)
    one_by_one = [solve_one(asked, *row) for row in np.transpose(counts).tolist()]
    assert_allclose(np.transpose(one_by_one), solve_rows(asked, counts), rtol=1e-11)
