"""Pictures of estimates and of procedures, on matplotlib axes."""

import importlib as _importlib
import typing as _typing

from binomci._compatibility._former_modules import forward_former_modules as _forward_former_modules
from binomci._compatibility._public_names import name_publicly as _name_publicly
from binomci._concurrency._locks import importing as _importing

try:
    with _importing():
        from binomci.plot._contrasts import contrasts
        from binomci.plot._estimates import differences, proportions
except ModuleNotFoundError as _error:
    raise ModuleNotFoundError(
        "plots need binomci's 'plot' extra; install it with: pip install matplotlib"
    ) from _error

__all__ = [
    "contrasts",
    "coverage",
    "coverage_against_n",
    "differences",
    "expected_width",
    "ladder",
    "limits_against_n",
    "measure_against_n",
    "one_sided_errors",
    "proportions",
    "side_by_side",
    "steps",
]

_name_publicly(__name__, contrasts)
_name_publicly(__name__, differences)
_name_publicly(__name__, proportions)
_forward_former_modules(__name__)

if _typing.TYPE_CHECKING:
    from binomci.plot._against_n import coverage_against_n, limits_against_n, measure_against_n
    from binomci.plot._figure import side_by_side
    from binomci.plot._procedures import coverage, expected_width, ladder, one_sided_errors, steps
else:

    def __getattr__(name: str) -> object:
        # The pictures of procedures need SciPy, and error bars do not.
        if name in __all__:
            with _importing():
                pictures = _importlib.import_module("binomci.plot._figure")
            return _name_publicly(__name__, getattr(pictures, name))
        raise AttributeError(f"module 'binomci.plot' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
