"""Pictures of procedures, on matplotlib axes."""

try:
    from binomci.plot._panels import coverage, ladder, one_sided_errors, side_by_side
except ModuleNotFoundError as _error:
    if _error.name == "scipy":
        raise
    raise ModuleNotFoundError(
        "plots need binomci's 'plot' extra; install it with: pip install matplotlib"
    ) from _error

__all__ = ["coverage", "ladder", "one_sided_errors", "side_by_side"]
