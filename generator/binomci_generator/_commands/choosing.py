"""The commands for choosing a method."""

import json
import math
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from binomci_generator._commands import options, results
from binomci_generator._commands.options import level_options, number, proportion, whole
from binomci_generator._commands.terminal import working

_Trials = Annotated[int, Argument(parser=whole, metavar="N", help="Trials.")]
_EXTRA_COLUMNS = {
    "integrated_absolute_error": ("absolute error", "#.3g"),
    "coverage_variance": ("variance", "#.3g"),
    "geometric_mean_length": ("geometric length", "#.3g"),
}
_PICTURES = (
    "coverage, ladder, errors, width or steps at N trials; "
    "or coverage-against-n, measure-against-n or limits-against-n up to N."
)


def methods(
    kind: Annotated[
        str,
        Option(
            metavar="K",
            help="Or difference, ratio, odds-ratio, paired-difference, population, anytime, "
            "anytime-difference, anytime-ratio, stratified-difference, stratified-ratio, "
            "stratified-odds-ratio or scores.",
        ),
    ] = "proportion",
    as_json: options.Json = False,
) -> None:
    """List the methods, with the recommended ones first."""
    import binomci
    from binomci._methods._listing import recommended
    from binomci._words._text_tables import aligned

    records = binomci.methods(kind).values()
    if as_json:
        public = ({k: v for k, v in vars(m).items() if not k.startswith("_")} for m in records)
        print(json.dumps(list(public), indent=1))
        return
    first, rest = recommended(records)
    rows = [("method", "strict", "max n", "summary")]
    for m in (*first, *rest):
        aliases = f" (also {', '.join(m.aliases)})" if m.aliases else ""
        reach = f"{m.max_n:g}".replace("e+0", "e").replace("e+", "e")
        rows.append((m.name, "yes" if m.strict else "", reach, m.summary + aliases))
    header, *lines = aligned(rows).splitlines()
    print("Recommended", header, *lines[: len(first)], sep="\n")
    if rest:
        print("\nOther methods", header, *lines[len(first) :], sep="\n")


def compare(
    n: _Trials,
    n2: Annotated[
        int | None, Argument(parser=whole, metavar="[N2]", help="A second group, for a difference.")
    ] = None,
    method: options.Methods = None,
    level: options.Level = None,
    alpha: options.Alpha = None,
    as_csv: Annotated[bool, Option("--csv", help="Print CSV, with every digit.")] = False,
    as_json: options.Json = False,
    extra: Annotated[
        bool, Option("--extra", help="Add absolute error, variance and geometric mean length.")
    ] = False,
) -> None:
    """Compare methods by length and coverage at N trials, or for two groups."""
    from binomci import evaluation
    from binomci._methods._levels import resolve_alpha
    from binomci._words._text_tables import aligned

    if as_csv and as_json:
        raise ValueError("got both --csv and --json; give one of them")
    if extra and n2 is not None:
        raise ValueError("--extra is for one proportion; leave it out, or give one size")
    alpha = resolve_alpha(**level_options(level, alpha))
    with working("Comparing") as progress:
        asked: dict[str, Any] = {"methods": method or None, "alpha": alpha, "progress": progress}
        summaries: dict[str, Any]
        if n2 is None:
            asked["extra"] = extra
            sizes, summaries = {"n": n}, evaluation.compare(n, **asked)
        else:
            asked["extra"] = True
            sizes, summaries = {"n1": n, "n2": n2}, evaluation.compare_differences(n, n2, **asked)
    records = [{"method": m, "alpha": alpha, **sizes, **s._asdict()} for m, s in summaries.items()]
    if as_json:
        print(json.dumps(list(map(results.as_json, records)), indent=1))
    elif as_csv:
        print(",".join(records[0]), *(",".join(map(str, r.values())) for r in records), sep="\n")
    else:
        decimals = max(2, math.ceil(-math.log10(alpha)))
        columns = {
            "mean_length": ("mean length", "#.3g"),
            "min_coverage": ("min coverage", f".{decimals}%"),
            "mean_coverage": ("mean coverage", f".{decimals}%"),
            "max_one_sided_error": ("worst side", f".{decimals}%"),
            "deficit": ("deficit", f".{decimals}%"),
            "rmse": ("RMSE", "#.3g"),
        } | _EXTRA_COLUMNS
        columns = {field: column for field, column in columns.items() if field in records[0]}
        rows = [("method", *(heading for heading, _ in columns.values()))]
        for name, summary in summaries.items():
            cells = (format(getattr(summary, field), form) for field, (_, form) in columns.items())
            rows.append((name, *cells))
        print(aligned(rows, numbers_from=1))


def plot(
    n: _Trials,
    out: Annotated[Path, Option(metavar="FILE", help="A .png, .svg or .pdf file.")],
    kind: Annotated[str, Option(metavar="K", help=_PICTURES)] = "coverage",
    method: options.Methods = None,
    level: options.Level = None,
    alpha: options.Alpha = None,
    odds_ratio: Annotated[
        float, Option(parser=number, metavar="NUMBER", help="Above 1, errors are local averages.")
    ] = 1.0,
    p: Annotated[
        float | None,
        Option("--p", parser=proportion, metavar="NUMBER", help="For coverage-against-n."),
    ] = None,
    x: Annotated[
        int | None, Option("--x", parser=whole, metavar="NUMBER", help="For limits-against-n.")
    ] = None,
    measure: Annotated[
        str | None,
        Option(metavar="NAME", help="For measure-against-n: a column of `compare --extra --csv`."),
    ] = None,
) -> None:
    """Draw coverage, intervals, errors or widths, at N trials or against n."""
    from binomci import plot
    from binomci._storage._urls import path_to_write
    from binomci_generator._system._atomic import replacing

    if (extension := path_to_write(out).suffix.lower()) not in (".png", ".svg", ".pdf"):
        raise ValueError(f"{out} has no known extension; use .png, .svg or .pdf")
    asked: dict[str, Any] = {"odds_ratio": odds_ratio, "p": p, "x": x, "measure": measure}
    with working("Drawing"):
        figure = plot.side_by_side(
            n, method or "lco", kind=kind, **(level_options(level, alpha) | asked)
        )
    with replacing(out) as stream:
        figure.savefig(stream, format=extension[1:], dpi=200)
