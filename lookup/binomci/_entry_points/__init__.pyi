# What type checkers see: the form of a result follows that of the counts. The bodies are checked
# in their own files, and test_types.py holds these parameters to theirs.
# mypy: disable-error-code="override, overload-overlap"

from collections.abc import Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from binomci._entry_points import _tables
from binomci._entry_points._tables import Holding as Holding
from binomci._methods._registry import Side
from binomci._results._contrast import Contrast
from binomci._results._interval import Interval
from binomci._results._procedure import Array, Scalar

_Many: TypeAlias = Scalar | Array
_Strata: TypeAlias = Scalar | Sequence[Scalar]
_No: TypeAlias = Literal[False]
_Floats: TypeAlias = NDArray[np.float64]

class _Expression(Protocol):
    def over(self, *args: Any, **kwargs: Any) -> Any: ...
    def map_batches(self, *args: Any, **kwargs: Any) -> Any: ...

_Expr = TypeVar("_Expr", bound=_Expression)

class _Level(TypedDict, total=False):
    confidence_level: float | None
    alpha: float | None
    side: Side

class _Choice(_Level, total=False):
    method: str

class _Solving(_Choice, total=False):
    workers: int

class _Drawing(_Solving, total=False):
    rng: Any

class _Planning(_Level, total=False):
    planned: int | None

class _PlanningTwo(_Level, total=False):
    planned: int | Sequence[int] | None

class _Testing(TypedDict, total=False):
    method: str
    side: Side

class _Hypothesis(_Level, total=False):
    null: float | None
    method: str | None

class _Stratifying(_Hypothesis, total=False):
    kind: str

class _Pairing(_Hypothesis, total=False):
    workers: int

class _Contrasting(_Pairing, total=False):
    kind: str

class _Surveying(_Level, total=False):
    weights: Any
    clusters: Any
    method: str | None

# fmt: off
class Tables(_tables.Tables):
    @overload
    def interval(self, x: Scalar, n: Scalar, *,
            keep_labels: bool = ..., **kw: Unpack[_Drawing]) -> Interval[float]: ...
    @overload
    def interval(self, x: _Many, n: _Many, *,
            keep_labels: _No = ..., **kw: Unpack[_Drawing]) -> Interval[_Floats]: ...
    @overload
    def interval(self, x: _Expr, n: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Drawing]) -> Interval[_Expr]: ...
    @overload
    def interval(self, x: object, n: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Drawing]) -> Interval[Any]: ...

    @overload
    def difference(self, x1: Scalar, n1: Scalar, x2: Scalar, n2: Scalar, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[float]: ...
    @overload
    def difference(self, x1: _Many, n1: _Many, x2: _Many, n2: _Many, *,
            keep_labels: _No = ..., **kw: Unpack[_Solving]) -> Interval[_Floats]: ...
    @overload
    def difference(self, x1: _Expr, n1: object, x2: object, n2: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[_Expr]: ...
    @overload
    def difference(self, x1: object, n1: object, x2: object, n2: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[Any]: ...

    @overload
    def ratio(self, x1: Scalar, n1: Scalar, x2: Scalar, n2: Scalar, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[float]: ...
    @overload
    def ratio(self, x1: _Many, n1: _Many, x2: _Many, n2: _Many, *,
            keep_labels: _No = ..., **kw: Unpack[_Solving]) -> Interval[_Floats]: ...
    @overload
    def ratio(self, x1: _Expr, n1: object, x2: object, n2: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[_Expr]: ...
    @overload
    def ratio(self, x1: object, n1: object, x2: object, n2: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[Any]: ...

    @overload
    def odds_ratio(self, x1: Scalar, n1: Scalar, x2: Scalar, n2: Scalar, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[float]: ...
    @overload
    def odds_ratio(self, x1: _Many, n1: _Many, x2: _Many, n2: _Many, *,
            keep_labels: _No = ..., **kw: Unpack[_Solving]) -> Interval[_Floats]: ...
    @overload
    def odds_ratio(self, x1: _Expr, n1: object, x2: object, n2: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[_Expr]: ...
    @overload
    def odds_ratio(self, x1: object, n1: object, x2: object, n2: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[Any]: ...

    @overload
    def paired_difference(self, first_only: Scalar, second_only: Scalar, n: Scalar, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[float]: ...
    @overload
    def paired_difference(self, first_only: _Many, second_only: _Many, n: _Many, *,
            keep_labels: _No = ..., **kw: Unpack[_Solving]) -> Interval[_Floats]: ...
    @overload
    def paired_difference(self, first_only: _Expr, second_only: object, n: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[_Expr]: ...
    @overload
    def paired_difference(self, first_only: object, second_only: object, n: object, *,
            keep_labels: bool = ..., **kw: Unpack[_Solving]) -> Interval[Any]: ...

@overload
def anytime_interval(x: Scalar, n: Scalar, *,
        keep_labels: bool = ..., **kw: Unpack[_Planning]) -> Interval[float]: ...
@overload
def anytime_interval(x: _Many, n: _Many, *,
        keep_labels: _No = ..., **kw: Unpack[_Planning]) -> Interval[_Floats]: ...
@overload
def anytime_interval(x: _Expr, n: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Planning]) -> Interval[_Expr]: ...
@overload
def anytime_interval(x: object, n: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Planning]) -> Interval[Any]: ...

@overload
def anytime_difference(x1: Scalar, n1: Scalar, x2: Scalar, n2: Scalar, *,
        keep_labels: bool = ..., **kw: Unpack[_PlanningTwo]) -> Interval[float]: ...
@overload
def anytime_difference(x1: _Many, n1: _Many, x2: _Many, n2: _Many, *,
        keep_labels: _No = ..., **kw: Unpack[_PlanningTwo]) -> Interval[_Floats]: ...
@overload
def anytime_difference(x1: _Expr, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_PlanningTwo]) -> Interval[_Expr]: ...
@overload
def anytime_difference(x1: object, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_PlanningTwo]) -> Interval[Any]: ...

@overload
def anytime_ratio(x1: Scalar, n1: Scalar, x2: Scalar, n2: Scalar, *,
        keep_labels: bool = ..., **kw: Unpack[_PlanningTwo]) -> Interval[float]: ...
@overload
def anytime_ratio(x1: _Many, n1: _Many, x2: _Many, n2: _Many, *,
        keep_labels: _No = ..., **kw: Unpack[_PlanningTwo]) -> Interval[_Floats]: ...
@overload
def anytime_ratio(x1: _Expr, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_PlanningTwo]) -> Interval[_Expr]: ...
@overload
def anytime_ratio(x1: object, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_PlanningTwo]) -> Interval[Any]: ...

@overload
def population_interval(x: Scalar, n: Scalar, population: Scalar, *,
        keep_labels: bool = ..., **kw: Unpack[_Choice]) -> Interval[int]: ...
@overload
def population_interval(x: _Many, n: _Many, population: _Many, *,
        keep_labels: _No = ..., **kw: Unpack[_Choice]) -> Interval[_Floats]: ...
@overload
def population_interval(x: _Expr, n: object, population: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Choice]) -> Interval[_Expr]: ...
@overload
def population_interval(x: object, n: object, population: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Choice]) -> Interval[Any]: ...

@overload
def p_value(x: Scalar, n: Scalar, p: Scalar, *,
        keep_labels: bool = ..., **kw: Unpack[_Testing]) -> float: ...
@overload
def p_value(x: _Many, n: _Many, p: _Many, *,
        keep_labels: _No = ..., **kw: Unpack[_Testing]) -> _Floats: ...
@overload
def p_value(x: _Expr, n: object, p: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Testing]) -> _Expr: ...
@overload
def p_value(x: object, n: object, p: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Testing]) -> Any: ...

@overload
def contrast(x1: Scalar, n1: Scalar, x2: Scalar, n2: Scalar, *,
        keep_labels: bool = ..., **kw: Unpack[_Contrasting]) -> Contrast[float]: ...
@overload
def contrast(x1: _Many, n1: _Many, x2: _Many, n2: _Many, *,
        keep_labels: _No = ..., **kw: Unpack[_Contrasting]) -> Contrast[_Floats]: ...
@overload
def contrast(x1: _Expr, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Contrasting]) -> Contrast[_Expr]: ...
@overload
def contrast(x1: object, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Contrasting]) -> Contrast[Any]: ...

@overload
def paired_contrast(first_only: Scalar, second_only: Scalar, n: Scalar, *,
        keep_labels: bool = ..., **kw: Unpack[_Pairing]) -> Contrast[float]: ...
@overload
def paired_contrast(first_only: _Many, second_only: _Many, n: _Many, *,
        keep_labels: _No = ..., **kw: Unpack[_Pairing]) -> Contrast[_Floats]: ...
@overload
def paired_contrast(first_only: _Expr, second_only: object, n: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Pairing]) -> Contrast[_Expr]: ...
@overload
def paired_contrast(first_only: object, second_only: object, n: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Pairing]) -> Contrast[Any]: ...

@overload
def stratified_contrast(x1: _Strata, n1: _Strata, x2: _Strata, n2: _Strata, *,
        keep_labels: bool = ..., **kw: Unpack[_Stratifying]) -> Contrast[float]: ...
@overload
def stratified_contrast(x1: _Expr, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Stratifying]) -> Contrast[_Expr]: ...
@overload
def stratified_contrast(x1: object, n1: object, x2: object, n2: object, *,
        keep_labels: bool = ..., **kw: Unpack[_Stratifying]) -> Contrast[Any]: ...

@overload
def interval_from_outcomes(outcomes: _Expr, **kw: Unpack[_Surveying]) -> Interval[_Expr]: ...
@overload
def interval_from_outcomes(outcomes: object, **kw: Unpack[_Surveying]) -> Interval[float]: ...

@overload
def interval_from_scores(scores: _Expr, **kw: Unpack[_Level]) -> Interval[_Expr]: ...
@overload
def interval_from_scores(scores: object, **kw: Unpack[_Level]) -> Interval[float]: ...

@overload
def difference_from_scores(first: _Expr, second: object,
        **kw: Unpack[_Level]) -> Interval[_Expr]: ...
@overload
def difference_from_scores(first: object, second: object,
        **kw: Unpack[_Level]) -> Interval[float]: ...
# fmt: on

default_tables: Tables
interval = default_tables.interval
procedure = default_tables.procedure
difference = default_tables.difference
paired_difference = default_tables.paired_difference
ratio = default_tables.ratio
odds_ratio = default_tables.odds_ratio
