"""Checking the method and the level for weighted or clustered trials."""

from typing import Any

from binomci._methods._registry import Request, resolve_request


def is_gaffke(method: object, weighted: bool) -> bool:
    """Whether the method is Gaffke's bound on the mean of each cluster."""
    if (chosen := isinstance(method, str) and method.strip().lower() == "gaffke") and weighted:
        raise ValueError(
            "gaffke gives each cluster the same weight, so it cannot go with weights; leave out "
            "the method for Korn and Graubard's interval"
        )
    return chosen


def survey_request(method: str | None, confidence_level: Any, alpha: Any, side: str) -> Request:
    """The checked options for weighted or clustered trials."""
    request = resolve_request(method or "clopper-pearson", confidence_level, alpha, side)
    if not request.method.fractional:
        raise ValueError(
            f"{request.method.name} needs whole counts, and weights or clusters give none; "
            "leave out the method for Korn and Graubard's interval, which uses clopper-pearson"
        )
    return request
