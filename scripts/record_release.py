"""Record what programs can rely on in the installed binomci, for tests/test_releases.py.

Usage: python scripts/record_release.py tests/releases/COMMIT
"""

import inspect
import json
import pickle
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import binomci
import binomci_generator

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
    "binomci_generator.GenerationError('lost')",
    "binomci_generator.Report({'a': 1}, 2, 3)",
    "binomci_generator.Verdict(['a'], 1, 2)",
)


def evaluate(expression: str) -> Any:
    """The value of one of the expressions above."""
    modules = {"binomci": binomci, "binomci_generator": binomci_generator}
    return eval(expression, {**modules, "np": np, "pd": pd, "pl": pl, "pa": pa})


def result_type(expression: str) -> list[str]:
    """The type of a result, and of each of its fields if it is a tuple."""
    value = evaluate(expression)
    return [type(part).__name__ for part in (value, *(value if isinstance(value, tuple) else ()))]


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


def commands() -> dict[str, list[str]]:
    """The options of each command, as its help lists them."""

    def listed(pattern: str, *command: str) -> list[str]:
        program = [sys.executable, "-m", "binomci_generator", *command, "--help"]
        return re.findall(pattern, subprocess.check_output(program, text=True), re.M)

    return {name: listed(r"^  (--[\w-]+)", name) for name in listed(r"^  ([a-z][\w-]*)  ")}


def main(folder: Path) -> None:
    """Write the interface and the pickles."""
    interface = {
        "names": names(),
        "commands": commands(),
        "methods": {name: list(method.aliases) for name, method in binomci.methods().items()},
        "results": {call: result_type(call) for call in CALLS},
        "pickles": {made: pickle.dumps(evaluate(made)).hex() for made in PICKLED},
    }
    folder.mkdir(parents=True, exist_ok=True)
    for part, entries in interface.items():
        lines = ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        (folder / f"{part}.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
