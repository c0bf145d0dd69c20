from collections.abc import Callable, Iterable
from typing import Literal, TypedDict, Unpack, overload

from binomci.evaluation._differences import DifferenceSummary, FullDifferenceSummary
from binomci.evaluation._measures import FullSummary
from binomci.evaluation._summary import Summary

class _Options(TypedDict, total=False):
    confidence_level: float | None
    alpha: float | None
    progress: Callable[[int, int], None] | None

@overload
def compare(
    n: int,
    methods: Iterable[str] | None = None,
    *,
    extra: Literal[False] = False,
    **options: Unpack[_Options],
) -> dict[str, Summary]: ...
@overload
def compare(
    n: int,
    methods: Iterable[str] | None = None,
    *,
    extra: Literal[True],
    **options: Unpack[_Options],
) -> dict[str, FullSummary]: ...
@overload
def compare_differences(
    n1: int,
    n2: int,
    methods: Iterable[str] | None = None,
    *,
    extra: Literal[False] = False,
    **options: Unpack[_Options],
) -> dict[str, DifferenceSummary]: ...
@overload
def compare_differences(
    n1: int,
    n2: int,
    methods: Iterable[str] | None = None,
    *,
    extra: Literal[True],
    **options: Unpack[_Options],
) -> dict[str, FullDifferenceSummary]: ...
