"""Record what programs can rely on in the installed binomci, for tests/test_releases.py.

Usage: python scripts/record_release.py tests/releases/COMMIT
"""

import inspect
import json
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import binomci
import binomci_generator
from binomci._kinds._catalogue import KINDS

MODULES = ("binomci", "binomci.evaluation", "binomci.plot", "binomci_generator")
CALLS = (
    *(
        f"binomci.interval({counts}, method={method!r})"
        for method in ("lco", "wilson", "jeffreys")
        for counts in (
            *("3, 20", "3, 2000", "3.0, 2000.0", "np.int32(3), 20", "np.array(3), 20", "0, 0"),
            *("[3], 20", "np.array([[3]]), [20, 2000]", "np.ma.array([3], mask=[True]), 20"),
            *("pd.Series([3]), 20", "[3], pd.Series([20])", "pd.DataFrame([[3]]), 20"),
            *("pl.Series([3]), 20", "pa.array([3]), 20"),
        )
    ),
    "binomci.interval(pd.DataFrame([[3]]), 20, keep_labels=True)",
    "binomci.interval(pl.Series([3]), 20, keep_labels=True)",
    "binomci.interval(pl.col('x'), 20)",
    "binomci.interval_from_outcomes([1, 0, 1], clusters=[1, 2, 2])",
    "binomci.methods()",
    "binomci.Tables().holdings()[0]",
    "binomci.procedure(5).low",
    "binomci.procedure(5).interval([1, 2])",
    "binomci.procedure(5, method='lco-adjusted').adjusted_level",
    "binomci.minimize_rmse(2)",
    "binomci.evaluation.compare(5)['lco']",
    "binomci.evaluation.conditional(binomci.procedure(5), 0.2)",
    "binomci.evaluation.coverage(binomci.procedure(5), [0.2])",
    "binomci.evaluation.explain(1, 5)",
    "binomci.evaluation.nesting_violations(21)[0]",
    "binomci.evaluation.poisson_interval(3)",
    "binomci.evaluation.sample_size(0.5)",
    "binomci.evaluation.standardized_width(binomci.procedure(5), 0.2)",
    "binomci.evaluation.trials_to_demonstrate(0.5)",
    *(
        f"binomci.{function}({first}, {rest})"
        for function, rest in (
            *(("difference", "20, 7, 20"), ("difference", "2000, 7, 20")),
            *(("ratio", "20, 7, 20"), ("odds_ratio", "20, 7, 20")),
            *(("paired_difference", "4, 20"), ("paired_difference", "4, 2000")),
            *(("population_interval", "20, 100"), ("anytime_interval", "20")),
            ("p_value", "20, 0.1"),
        )
        for first in ("3", "3.0", "None", "[3]", "pd.Series([3])", "pl.Series([3])", "pl.col('x')")
    ),
    "binomci.interval(3, 20).rounded(2)",
    "binomci.interval([3], 20).rounded(2)",
    "binomci.population_interval(3, 20, 100).rounded(2)",
    "binomci.interval_from_scores([1, 0.5])",
    "binomci.evaluation.compare_differences(2, 2, 'wald')['wald']",
    *(
        f"binomci.{function}({first}, {rest})"
        for function, rest in (
            *(("contrast", "20, 7, 20"), ("contrast", "20, 7, 20, method='score'")),
            *(("paired_contrast", "4, 20"), ("stratified_contrast", "20, 7, 20")),
            *(("anytime_difference", "20, 7, 20"), ("anytime_ratio", "20, 7, 20")),
        )
        for first in ("3", "3.0", "None", "[3]", "pd.Series([3])", "pl.Series([3])", "pl.col('x')")
    ),
    "binomci.contrast(3, 20, 7, 20).interval",
    "binomci.stratified_contrast([[3, 4]], 20, 7, 20)",
    "binomci.stratified_contrast(pd.DataFrame([[3, 4]]), 20, 7, 20, keep_labels=True)",
    "binomci.difference_from_scores([1, 0.5], [0, 0.5])",
    *(f"binomci.evaluation.power({p}, 0.5, 9, 9)" for p in ("0.7", "[0.7]", "pd.Series([0.7])")),
    "binomci.evaluation.group_sizes(0.9, 0.2)",
    "binomci.evaluation.plan_to_demonstrate(0.5, 0.9)",
    "binomci.evaluation.compare_differences(2, 2, 'wald', extra=True)['wald']",
)
PICKLED = (
    "binomci.interval(3, 20)",
    "binomci.interval",
    "binomci.procedure(4)",
    "binomci.Tables(live=False)",
    "binomci.Tables().holdings()[0]",
    "binomci.evaluation.summarize(binomci.procedure(4))",
    "binomci.evaluation.conditional(binomci.procedure(4), 0.2)",
    "binomci.evaluation.standardized_width(binomci.procedure(4), 0.2)",
    "binomci.evaluation.nesting_violations(21)[0]",
    "binomci.OutOfRangeError('no table')",
    "binomci.DamagedTableError('cut')",
    "binomci.DamagedTableWarning('cut')",
    "binomci.FormatVersionError('new')",
    "binomci.methods()['wilson']",
    "binomci.evaluation.compare(4, 'lco', extra=True)['lco']",
    "binomci.evaluation.compare_differences(2, 2, 'wald')['wald']",
    "binomci.methods('ratio')['katz']",
    "binomci.difference",
    "binomci.ratio",
    "binomci.odds_ratio",
    "binomci.paired_difference",
    "binomci.anytime_interval",
    "binomci.interval_from_outcomes",
    "binomci.interval_from_scores",
    "binomci.p_value",
    "binomci.population_interval",
    "binomci_generator.GenerationError('lost')",
    "binomci_generator.Report({'a': 1}, 2, 3)",
    "binomci_generator.Verdict(['a'], 1, 2)",
    "binomci.ApproximationWarning('few')",
    "binomci.SlowCallWarning('slow')",
    "binomci.Contrast(0.25, -0.125, 0.5, 0.0625, 0.0, 'melded', 0.95, 'two-sided')",
    "binomci.Tables(live='quick')",
    "binomci.methods('stratified-odds-ratio')['conditional']",
    "binomci.contrast",
    "binomci.paired_contrast",
    "binomci.stratified_contrast",
    "binomci.anytime_difference",
    "binomci.anytime_ratio",
    "binomci.difference_from_scores",
    "binomci.register",
    "binomci.pairwise_contrasts({'a': 3, 'b': 9, 'c': 0}, [9, 9, 0])",
    "binomci.evaluation.power",
    "binomci.evaluation.group_sizes(0.9, 0.2)",
    "binomci.evaluation.plan_to_demonstrate(0.5, 0.9)",
    "binomci.evaluation.compare_differences(2, 2, 'wald', extra=True)['wald']",
)
# For each kind that takes a method: its function, small counts with their edges, and a large row.
COUNTS = {
    "proportion": ("interval", "[0, 1, 3, 9], 9", "700, 5000"),
    "difference": ("difference", "[0, 1, 5, 7], 7, [0, 4, 1, 0], 4", "700, 5000, 30, 400"),
    "ratio": ("ratio", "[0, 1, 5, 7], 7, [0, 4, 1, 0], 4", "700, 5000, 30, 400"),
    "odds-ratio": ("odds_ratio", "[0, 1, 5, 7], 7, [0, 4, 1, 0], 4", "700, 5000, 30, 400"),
    "paired-difference": ("paired_difference", "[0, 1, 5, 9], [0, 4, 1, 0], 9", "70, 30, 5000"),
    "population": ("population_interval", "[0, 1, 3, 9], 9, 40", "700, 5000, 10**6"),
}
OTHER_NUMBERS = (
    "binomci.difference([14, 56], [20, 70], [7, 48], [20, 80])",
    "binomci.difference([14, 56], [20, 70], [7, 48], [20, 80], side='lower')",
    "binomci.ratio(14, 20, 7, 20)",
    "binomci.odds_ratio(14, 20, 7, 20)",
    "binomci.paired_difference(14, 4, [80, 800])",
    "binomci.paired_difference(14, 4, [80, 800], side='upper')",
    "binomci.anytime_interval(12, 50)",
    "binomci.anytime_interval([0, 12, 700], [9, 50, 10**9], planned=500)",
    "binomci.interval_from_scores([1, 0.5, 0.75, 1, 0.25, 0])",
    "binomci.interval_from_outcomes([1, 0, 1, 1, 0, 1], weights=[1, 2, 3, 1, 2, 3])",
    "binomci.interval_from_outcomes([1, 0, 1, 1, 0, 0], clusters=[1, 1, 2, 2, 3, 3])",
    *(
        f"binomci.p_value([0, 5, 700], [9, 20, 5000], 0.15, method={method!r})"
        for method in ("sterne", "blaker", "exact-score", "exact-lr", "cp", "mid-p", "wilson")
    ),
    *(
        f"binomci.{function}([0, 14, 700], [9, 20, 5000], [3, 7, 30], [9, 20, 400]{options})"
        for function in ("anytime_difference", "anytime_ratio")
        for options in ("", ", planned=(500, 100), side='lower', alpha=0.01")
    ),
    "binomci.difference_from_scores([1, 0.5, 0.75, 1, 0.25], [0, 0.5, 0.25, 1, 0.5])",
    *(
        f"binomci.{function}([14, 3], [20, 30], [7, 1], [20, 25], kind={kind!r})"
        for function in ("contrast", "stratified_contrast")
        for kind in ("difference", "ratio", "odds-ratio")
    ),
    "binomci.paired_contrast(14, 4, [80, 800])",
)
# Powers and sample sizes.
PLANS = (
    *(
        f"binomci.evaluation.{call}{options})"
        for call in ("power(0.7, 0.4, [20, 90], [30, 90]", "group_sizes(0.7, 0.4")
        for options in (
            *("", ", method='score'", ", method='exact'", ", kind='ratio'", ", kind='odds-ratio'"),
            ", null=-0.1, side='lower', alpha=0.025",
        )
    ),
    "binomci.evaluation.group_sizes(0.7, 0.5, power=0.9, allocation=2, method='score')",
    "binomci.evaluation.plan_to_demonstrate(0.95, 0.99, power=0.95, confidence_level=0.9)",
    "binomci.evaluation.plan_to_demonstrate(0.8, 0.9, method='wilson')",
    "binomci.evaluation.plan_to_demonstrate(0.8, 0.9, side='two-sided')",
    "binomci.evaluation.sample_size(0.2)",
    "binomci.evaluation.sample_size(0.2, p=0.1)",
    "binomci.evaluation.trials_to_demonstrate(0.99, failures=2)",
    "binomci.evaluation.trials_to_demonstrate(0.99, population=1000)",
)
# The folders of tables that a release leaves, by name, with the options that generate each.
TABLES: dict[str, dict[str, Any]] = {
    "ratio": {"kind": "ratio", "methods": ["exact", "katz"]},
    "ratio-compact": {"kind": "ratio", "methods": "miettinen-nurminen", "compact": True},
    "odds-ratio": {"kind": "odds-ratio", "methods": "conditional"},
    "odds-ratio-compact": {"kind": "odds-ratio", "methods": "woolf", "compact": True},
}


def evaluate(expression: str) -> Any:
    """The value of one of the expressions above."""
    modules = {"binomci": binomci, "binomci_generator": binomci_generator}
    return eval(expression, {**modules, "np": np, "pd": pd, "pl": pl, "pa": pa})


def result_type(expression: str) -> list[str]:
    """The type of a result, and of each of its fields if it is a tuple or a contrast."""
    value = evaluate(expression)
    fields = _contrast_numbers(value) if isinstance(value, binomci.Contrast) else value
    return [type(part).__name__ for part in (value, *(fields if isinstance(fields, tuple) else ()))]


def _contrast_numbers(contrast: binomci.Contrast) -> tuple[Any, ...]:
    return contrast.estimate, contrast.low, contrast.high, contrast.p_value


def numbers(expression: str) -> Any:
    """The limits, p-values, powers or sizes that an expression gives, as lists."""
    value = evaluate(expression)
    if isinstance(value, binomci.Contrast):
        value = _contrast_numbers(value)
    return np.array(value, np.float64).tolist()


def _calls_of(method: binomci.Method) -> list[str]:
    function, small, large = COUNTS[method.kind]
    arguments = [small]
    if method.max_n >= 10**6:
        arguments += [large, f"{small}, alpha=1e-6"]
    if method.equal_tailed or method.strict:
        arguments += [f"{small}, alpha=0.2, side='lower'"]
    options = f"method={method.name!r}{', rng=1' if method.randomized else ''}"
    return [f"binomci.{function}({own}, {options})" for own in arguments]


def _contrasts_of(method: binomci.Method) -> list[str]:
    """Return calls that test with this method: at no effect, and on one side at a margin."""
    kind = KINDS[method.kind]
    if not kind.default_with_p_value or method._untested:
        return []
    if kind.design.stratified:
        call = f"stratified_contrast([5, 2, 0], [7, 9, 4], [1, 1, 2], 6, kind={kind.base_kind!r}"
    elif method.kind == "paired-difference":
        call = f"paired_contrast({COUNTS[method.kind][1]}"
    else:
        call = f"contrast({COUNTS[method.kind][1]}, kind={method.kind!r}"
    margin = f", null={kind.no_effect - 0.25}, side='lower', alpha=0.025"
    return [f"binomci.{call}, method={method.name!r}{options})" for options in ("", margin)]


def _parameters(function: Any) -> list[list[str]]:
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def names() -> dict[str, Any]:
    """The parameters of each public function and method, and the fields and bases of each class."""
    found: dict[str, Any] = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if not inspect.isclass(value):
                found[path] = {"parameters": _parameters(value)}
                continue
            found[path] = {"bases": [base.__name__ for base in value.__mro__]}
            if hasattr(value, "_fields"):
                found[path]["fields"] = list(value._fields)
            elif not issubclass(value, BaseException):
                found[path]["parameters"] = _parameters(value)
            for member, content in vars(value).items():
                if not member.startswith("_"):
                    own = {"parameters": _parameters(content)} if callable(content) else {}
                    found[f"{path}.{member}"] = own
    return found


def _output(*arguments: str) -> str:
    return subprocess.check_output(
        [sys.executable, "-m", "binomci_generator", *arguments], text=True
    )


def commands(run: Callable[..., str] = _output) -> dict[str, list[str]]:
    """The options of each command, as its help lists them."""

    def listed(pattern: str, *command: str) -> list[str]:
        return re.findall(pattern, run(*command, "--help"), re.M)

    def options(command: str) -> list[str]:
        """An option may have several names, with commas between them."""
        return ", ".join(listed(r"^  (--[\w-]+(?:, --[\w-]+)*)", command)).split(", ")

    return {name: options(name) for name in listed(r"^  ([a-z][\w-]*)  ")}


def main(folder: Path) -> None:
    """Write the interface, the pickles, the numbers and some small tables."""
    methods = [method for kind in KINDS for method in binomci.methods(kind).values()]
    solved = [call for method in methods if method.kind in COUNTS for call in _calls_of(method)]
    tested = [call for method in methods for call in _contrasts_of(method)]
    public = [f"{module}.{name}" for module in MODULES for name in import_module(module).__all__]
    pickled = *PICKLED, *(name for name in public if inspect.isroutine(evaluate(name)))
    interface = {
        "version": {"binomci": binomci.__version__},
        "names": names(),
        "commands": commands(),
        "methods": {f"{method.kind} {method.name}": list(method.aliases) for method in methods},
        "limits": {call: numbers(call) for call in (*solved, *tested, *OTHER_NUMBERS, *PLANS)},
        "results": {call: result_type(call) for call in CALLS},
        "pickles": {made: pickle.dumps(evaluate(made)).hex() for made in pickled},
    }
    folder.mkdir(parents=True, exist_ok=True)
    for part, entries in interface.items():
        lines = ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        (folder / f"{part}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
    for name, options in TABLES.items():
        binomci_generator.generate(
            folder / "tables" / name, alphas=0.07, max_n=3, jobs=1, **options
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
