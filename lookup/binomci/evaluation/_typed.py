"""The functions whose type of result depends on an argument. `_typed.pyi` says how."""

from binomci.evaluation._measures._differences import compare_differences as compare_differences
from binomci.evaluation._measures._report import compare as compare
