from collections.abc import Callable, Iterable
from typing import Literal, TypeAlias, TypedDict, Unpack, overload

from binomci.evaluation._measures._differences import DifferenceSummary, FullDifferenceSummary
from binomci.evaluation._measures._further import FullSummary
from binomci.evaluation._measures._summary import Summary

class _Options(TypedDict, total=False):
    confidence_level: float | None
    alpha: float | None
    progress: Callable[[int, int], None] | None

_Names: TypeAlias = Iterable[str] | None

@overload
def compare(
    n: int, methods: _Names = None, *, extra: Literal[False] = ..., **kw: Unpack[_Options]
) -> dict[str, Summary]: ...
@overload
def compare(
    n: int, methods: _Names = None, *, extra: Literal[True], **kw: Unpack[_Options]
) -> dict[str, FullSummary]: ...
@overload
def compare(
    n: int, methods: _Names = None, *, extra: bool, **kw: Unpack[_Options]
) -> dict[str, Summary] | dict[str, FullSummary]: ...
@overload
def compare_differences(
    n1: int, n2: int, methods: _Names = None, *, extra: Literal[False] = ..., **kw: Unpack[_Options]
) -> dict[str, DifferenceSummary]: ...
@overload
def compare_differences(
    n1: int, n2: int, methods: _Names = None, *, extra: Literal[True], **kw: Unpack[_Options]
) -> dict[str, FullDifferenceSummary]: ...
@overload
def compare_differences(
    n1: int, n2: int, methods: _Names = None, *, extra: bool, **kw: Unpack[_Options]
) -> dict[str, DifferenceSummary] | dict[str, FullDifferenceSummary]: ...
