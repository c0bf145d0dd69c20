"""Exact measures of coverage, length and error, and the sample sizes that follow from them."""

from binomci._compatibility._former_modules import forward_former_modules as _forward_former_modules
from binomci._compatibility._public_names import name_publicly as _name_publicly
from binomci._errors._missing_scipy import needing_scipy as _needing_scipy

with _needing_scipy("binomci.evaluation"):
    from binomci.evaluation._measures._differences import DifferenceSummary, FullDifferenceSummary
    from binomci.evaluation._measures._further import (
        FullSummary,
        coverage_variance,
        estimate_bias,
        estimate_mse,
        geometric_mean_length,
        integrated_absolute_error,
    )
    from binomci.evaluation._measures._poisson import poisson_interval, poisson_limit
    from binomci.evaluation._measures._report import explain
    from binomci.evaluation._measures._sides import (
        Sides,
        Width,
        conditional,
        local_average,
        random_sample_size,
        relative_half_widths,
        standardized_width,
    )
    from binomci.evaluation._measures._summary import Summary, coverage, summarize
    from binomci.evaluation._measures._violations import (
        Violation,
        monotonicity_violations_in_n,
        monotonicity_violations_in_x,
        nesting_violations,
    )
    from binomci.evaluation._measures._wald import wald_rule_of_thumb, wald_threshold
    from binomci.evaluation._planning._demonstration import Demonstration, plan_to_demonstrate
    from binomci.evaluation._planning._group_sizes import GroupSizes, group_sizes
    from binomci.evaluation._planning._paired_size import PairedSize, paired_size
    from binomci.evaluation._planning._power import paired_power, power
    from binomci.evaluation._planning._sample_size import (
        sample_size,
        smallest_n_for_coverage,
        trials_to_demonstrate,
    )
    from binomci.evaluation._typed import compare, compare_differences

__all__ = [
    "Demonstration",
    "DifferenceSummary",
    "FullDifferenceSummary",
    "FullSummary",
    "GroupSizes",
    "PairedSize",
    "Sides",
    "Summary",
    "Violation",
    "Width",
    "compare",
    "compare_differences",
    "conditional",
    "coverage",
    "coverage_variance",
    "estimate_bias",
    "estimate_mse",
    "explain",
    "geometric_mean_length",
    "group_sizes",
    "integrated_absolute_error",
    "local_average",
    "monotonicity_violations_in_n",
    "monotonicity_violations_in_x",
    "nesting_violations",
    "paired_power",
    "paired_size",
    "plan_to_demonstrate",
    "poisson_interval",
    "poisson_limit",
    "power",
    "random_sample_size",
    "relative_half_widths",
    "sample_size",
    "smallest_n_for_coverage",
    "standardized_width",
    "summarize",
    "trials_to_demonstrate",
    "wald_rule_of_thumb",
    "wald_threshold",
]

for _name in __all__:
    _name_publicly(__name__, globals()[_name])
_forward_former_modules(__name__)
