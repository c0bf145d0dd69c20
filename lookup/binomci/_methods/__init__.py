"""What can be asked for: the methods, their names, levels and sides."""

from binomci._methods._decimals import format_interval
from binomci._methods._levels import percent, resolve_alpha
from binomci._methods._record import Method
from binomci._methods._registry import (
    Request,
    check_n,
    cost_per_row,
    find_method,
    methods,
    refuse_fraction,
    resolve_request,
    solver_name,
    whole_number,
)

__all__ = [
    "Method",
    "Request",
    "check_n",
    "cost_per_row",
    "find_method",
    "format_interval",
    "methods",
    "percent",
    "refuse_fraction",
    "resolve_alpha",
    "resolve_request",
    "solver_name",
    "whole_number",
]
