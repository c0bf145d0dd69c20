"""Every entry point keeps each of its options, whatever container holds its counts.

The result for a container must be that for plain arrays. Each option must also change that result,
or else a path that dropped the option would pass.
"""

import inspect
import pickle
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from astropy.utils.masked import Masked
from numpy.testing import assert_allclose

import binomci
from binomci.evaluation import paired_power, power
from binomci.solvers._solver import Solver

pytestmark = pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")

LEVEL = [{"confidence_level": 0.8}, {"alpha": 0.3}, {"side": "lower"}, {"side": "upper"}]
SOLVING = [*LEVEL, {"method": "wald"}]
TESTING = [*SOLVING, {"null": 0.125}]
KINDS = [{"kind": "ratio"}, {"kind": "odds-ratio"}]
PLANS = [*LEVEL, {"planned": 40}]
# These options leave the numbers as they are, and have tests of their own below.
NEUTRAL = {"keep_labels", "workers"}

# Each second row is beyond the shipped tables.
ONE_GROUP = [9, 300], [20, 2000]
TWO_GROUPS = [5, 50], [7, 70], [2, 20], [6, 60]
PAIRS = [9, 40], [2, 15], [20, 200]
SCORES = [1.0, 0.5, 0.75, 1.0, 0.25, 0.5]


class Case(NamedTuple):
    function: object
    columns: tuple
    options: list
    aggregates: bool = False
    keywords: tuple = ()
    """The names of the last columns, if they are not positional."""


CASES = {
    "interval": Case(binomci.interval, ONE_GROUP, SOLVING),
    "Tables.interval": Case(binomci.Tables().interval, ONE_GROUP, SOLVING),
    "difference": Case(binomci.difference, TWO_GROUPS, SOLVING),
    "ratio": Case(binomci.ratio, TWO_GROUPS, SOLVING),
    "odds_ratio": Case(binomci.odds_ratio, TWO_GROUPS, SOLVING),
    "paired_difference": Case(binomci.paired_difference, PAIRS, SOLVING),
    "contrast": Case(binomci.contrast, TWO_GROUPS, TESTING + KINDS),
    "paired_contrast": Case(binomci.paired_contrast, PAIRS, TESTING),
    "stratified_contrast": Case(
        binomci.stratified_contrast,
        TWO_GROUPS,
        [*LEVEL, {"method": "mh"}, {"null": 0.125}, *KINDS],
        aggregates=True,
    ),
    "anytime_interval": Case(binomci.anytime_interval, ONE_GROUP, PLANS),
    "anytime_difference": Case(
        binomci.anytime_difference, TWO_GROUPS, [*PLANS, {"planned": (9, 90)}]
    ),
    "anytime_ratio": Case(binomci.anytime_ratio, TWO_GROUPS, [*PLANS, {"planned": (9, 90)}]),
    "population_interval": Case(
        binomci.population_interval,
        (*ONE_GROUP, [500, 9000]),
        [*LEVEL, {"method": "equal-tailed"}],
    ),
    "p_value": Case(binomci.p_value, (*ONE_GROUP, [0.3, 0.16]), [*LEVEL[2:], {"method": "wilson"}]),
    "power": Case(
        partial(power, method="wald"),
        ([0.7, 0.6], [0.4, 0.3], [7, 30], [6, 25]),
        [*LEVEL, {"method": "newcombe"}, {"null": 0.125}, *KINDS],
    ),
    "paired_power": Case(
        partial(paired_power, method="wald"),
        ([0.4, 0.3], [0.1, 0.2], [9, 30]),
        [*LEVEL, {"method": "tango"}, {"null": 0.125}],
    ),
    "interval_from_outcomes": Case(
        binomci.interval_from_outcomes, ([1, 0, 1, 1, 0, 1],), SOLVING, True
    ),
    "interval_from_outcomes of a survey": Case(
        binomci.interval_from_outcomes,
        ([1, 0, 1, 1, 0, 1], [1, 2, 3, 1, 2, 5], [1, 1, 2, 3, 4, 4]),
        [*LEVEL, {"method": "wilson"}],
        aggregates=True,
        keywords=("weights", "clusters"),
    ),
    "interval_from_scores": Case(binomci.interval_from_scores, (SCORES,), LEVEL, True),
    "difference_from_scores": Case(
        binomci.difference_from_scores, (SCORES, SCORES[::-1]), LEVEL, True
    ),
}


def lazy_array(values):
    return pytest.importorskip("dask.array", reason="this environment lacks Dask").asarray(values)


def lazy_series(values):
    dd = pytest.importorskip("dask.dataframe", reason="this environment lacks Dask")
    return dd.from_pandas(pd.Series(values), npartitions=1)


CONTAINERS = {
    "list": list,
    "floats": lambda values: np.array(values, float),
    "masked array": np.ma.array,
    "astropy": Masked,
    "pandas Series": pd.Series,
    "pandas DataFrame": lambda values: pd.DataFrame([values]),
    "xarray": xr.DataArray,
    "polars Series": pl.Series,
    "polars DataFrame": lambda values: pl.DataFrame([values], orient="row"),
    "Arrow": pa.array,
    "chunked Arrow": lambda values: pa.chunked_array([values]),
    "Dask array": lazy_array,
    "Dask Series": lazy_series,
}


def parts(found):
    if isinstance(found, binomci.Contrast):
        return [found.estimate, found.low, found.high, found.p_value]
    return list(found) if isinstance(found, tuple) else [found]


def call(case, columns, options):
    positional = len(columns) - len(case.keywords)
    keywords = dict(zip(case.keywords, columns[positional:], strict=True))
    return parts(case.function(*columns[:positional], **keywords, **options))


def through(wrap, case, options):
    found = call(case, [wrap(column) for column in case.columns], options)
    return np.array([np.asarray(part, float).ravel() for part in found])


def through_a_query(case, options):
    frame = pl.DataFrame({f"c{i}": column for i, column in enumerate(case.columns)})
    return frame.select(call(case, [*map(pl.col, frame.columns)], options)).to_numpy().T


def through_scalars(case, options):
    """The second call for each row takes the quick path."""
    rows = [row for row in zip(*case.columns, strict=True) for _ in range(2)]
    found = np.transpose([call(case, row, options) for row in rows])
    assert_allclose(found[:, ::2], found[:, 1::2], rtol=1e-12)
    return found[:, ::2]


def parameters(case):
    return set(inspect.signature(case.function).parameters)


@pytest.mark.parametrize("name", CASES)
def test_each_option_changes_the_result(name):
    case = CASES[name]
    default = through(np.array, case, {})
    for options in case.options:
        assert not np.allclose(through(np.array, case, options), default, 1e-6, 0), options


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("container", CONTAINERS)
def test_containers_keep_each_option(name, container):
    case = CASES[name]
    for i, options in enumerate(case.options):
        # The options that leave the numbers alone take turns.
        neutral = {"keep_labels": i % 2 == 0, "workers": 1 + i % 2}
        extra = {option: neutral[option] for option in NEUTRAL & parameters(case)}
        found = through(CONTAINERS[container], case, options | extra)
        assert_allclose(found, through(np.array, case, options), rtol=1e-12, err_msg=str(options))


@pytest.mark.parametrize("name", CASES)
def test_polars_expressions_and_scalars_keep_each_option(name):
    case = CASES[name]
    for options in case.options:
        expected = through(np.array, case, options)
        assert_allclose(through_a_query(case, options), expected, rtol=1e-12, err_msg=str(options))
        if not case.aggregates:
            assert_allclose(
                through_scalars(case, options), expected, rtol=1e-9, err_msg=str(options)
            )


@pytest.mark.parametrize("name", CASES)
def test_a_pickled_expression_keeps_its_options(name):
    case, options = CASES[name], CASES[name].options[-1]
    frame = pl.DataFrame({f"c{i}": column for i, column in enumerate(case.columns)})
    query = pickle.loads(pickle.dumps(call(case, [*map(pl.col, frame.columns)], options)))
    assert_allclose(frame.select(query).to_numpy().T, through(np.array, case, options), rtol=1e-12)


@pytest.mark.parametrize("container", CONTAINERS)
def test_containers_keep_the_seed(container):
    def drawn(wrap, rng):
        return through(wrap, CASES["interval"], {"method": "song-chang-r", "rng": rng})

    assert drawn(CONTAINERS[container], 1).tolist() == drawn(np.array, 1).tolist()
    assert drawn(np.array, 1).tolist() != drawn(np.array, 2).tolist()


@pytest.mark.parametrize("name", [n for n in CASES if "keep_labels" in parameters(CASES[n])])
def test_keep_labels_is_kept(name):
    case = CASES[name]
    columns = [xr.DataArray([column], dims=("row", "site")) for column in case.columns]
    for keep_labels, expected in ((True, xr.DataArray), (False, np.ndarray)):
        assert {*map(type, call(case, columns, {"keep_labels": keep_labels}))} == {expected}


@pytest.mark.parametrize("name", [n for n in CASES if "workers" in parameters(CASES[n])])
def test_workers_reach_the_solver(name, monkeypatch):
    asked, rows = [], Solver.rows

    def recorded(solver, request, counts, threads=1):
        asked.append(threads)
        return rows(solver, request, counts, threads)

    monkeypatch.setattr(Solver, "rows", recorded)
    for run in (partial(through, pd.Series), through_a_query):
        asked.clear()
        run(CASES[name], {"method": "wald", "workers": 3})
        assert set(asked) == {3}


def test_no_entry_point_and_no_option_is_left_out():
    public = {name: getattr(binomci, name) for name in binomci.__all__}
    del public["pairwise_contrasts"]  # its rows are not those of its counts; see test_pairwise.py
    public |= {"power": power, "paired_power": paired_power}
    first_arguments = {"x", "x1", "first_only", "outcomes", "scores", "first", "p1", "p_first_only"}
    for name, function in public.items():
        signature = inspect.signature(function).parameters if inspect.isroutine(function) else {}
        if next(iter(signature), None) not in first_arguments:
            continue
        cases = [case for key, case in CASES.items() if key.split()[0] == name]
        tested = {
            option for case in cases for own in (*case.options, case.keywords) for option in own
        }
        options = {option for option, own in signature.items() if own.kind is own.KEYWORD_ONLY}
        assert options - NEUTRAL - {"rng"} == tested, name
