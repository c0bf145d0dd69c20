"""Run binomci beside SciPy, statsmodels and astropy, and print ratios as Markdown tables.

Usage: python scripts/benchmark.py [speed] [live] [light] [cores] [memory] [scale] [optimisers]
                                   [cliffs] [groups] [proved] [lengths] [exact] [sampling] [sql]
                                   [trials] [tests] [plans]
Each run is paired with one of its peer, because a shared machine's speed drifts. Times and ratios
are medians, with the range of the ratios in brackets. Memory needs Linux.
"""

import compileall
import itertools
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import polars_stats
import psutil
from astropy.stats import binom_conf_interval
from scipy.special import betaincinv
from statsmodels.stats.proportion import proportion_confint

import binomci
import binomci_generator
from benchmark_sampling import exact, groups, lengths, proved, sampling
from benchmark_sql import sql
from benchmark_trials import plans, tests, trials
from racing import HEADER, RNG, Rows, counts, duration, one_by_one, race, seconds

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "binomci_generator"]
STATSMODELS_ROWS = """
import numpy as np
from statsmodels.stats.proportion import proportion_confint
sizes = np.arange(1, 3001)
x = np.concatenate([np.arange(n + 1) for n in sizes])
proportion_confint(x, np.repeat(sizes, sizes + 1), method="beta")
"""
IMPORTS = "import timeit, arro3.io, binomci"
RESIDENT = """
import numpy as np, psutil, arro3.io, binomci
{before}
start = psutil.Process().memory_info().rss
for work in ({works},):
    work()
    print((psutil.Process().memory_info().rss - start) / 1e6)
"""


def python(code: str, program: str | Path = sys.executable) -> str:
    """What a new process prints."""
    return subprocess.check_output([program, "-c", code], text=True)


def generate(max_n: int, jobs: int) -> None:
    """A whole process that builds LCO at one level."""
    with tempfile.TemporaryDirectory() as out:
        options = f"generate --alpha 0.05 --max-n {max_n} --jobs {jobs} --out".split()
        subprocess.run([*COMMAND, *options, out], check=True, capture_output=True)


def speed() -> Rows:
    """Time against the peers."""
    yield HEADER
    binomci.interval(0, np.arange(1, 1002))  # loading is timed in a row of its own
    beta = partial(proportion_confint, method="beta")
    ours, theirs = one_by_one(binomci.interval, 100_000, 1, 1000), one_by_one(beta, 1000, 1, 1000)
    yield race("One table hit", ours, "statsmodels `beta`", theirs, (100_000, 1000))

    x, n = counts(10**6, 1, 1000)
    ours, flat = partial(binomci.interval, x, n), RNG.random((2, 502_000))
    yield race("A million hits", ours, "statsmodels `beta`", partial(beta, x, n), runs=11)

    def indexing() -> object:
        rows = n * (n + 1) // 2 + x
        return flat[0][rows], flat[1][rows]

    yield race("A million hits", ours, "bare numpy indexing", indexing, runs=20)
    for name, peer in (
        ("wald", "normal"),
        ("wilson", "wilson"),
        ("agresti-coull", "agresti_coull"),
    ):
        ours = partial(binomci.interval, x, n, method=name)
        theirs = partial(proportion_confint, x, n, method=peer)
        yield race(f"A million `{name}`", ours, "statsmodels", theirs, runs=20)
    ours = partial(binomci.interval, x, n, method="wilson")
    yield race("A million `wilson`", ours, "astropy", partial(binom_conf_interval, x, n, 0.95))

    for name in ("sterne", "blaker"):
        ours = one_by_one(partial(binomci.interval, method=name), 300, 201, 10**4, "log")
        theirs = one_by_one(partial(proportion_confint, method="binom_test"), 10, 201, 10**4, "log")
        label = f"Live `{name}`, n from 200 to 10⁴"
        yield race(label, ours, "statsmodels `binom_test`", theirs, (300, 10))


def live() -> Rows:
    """LCO beyond its table. Each round has new counts, the same for both sides of an array."""
    yield HEADER
    beta = partial(proportion_confint, method="beta")
    binomci.interval([3], 5000), binomci.interval(3, 5000)  # the imports
    for sizes, span in (((1e3, 1e4), "10³ to 10⁴"), ((1e5, 1e9), "10⁵ to 10⁹")):
        ours = one_by_one(binomci.interval, 5000, *sizes, "binomial")
        theirs = one_by_one(beta, 1000, *sizes, "binomial")
        yield race(f"One interval, n from {span}", ours, "statsmodels `beta`", theirs, (5000, 1000))

    def quantiles(x: Any, n: Any) -> object:
        return betaincinv(x, n - x + 1, 0.025), betaincinv(x + 1, n - x, 0.975)

    def polars_quantiles(x: Any, n: Any) -> object:
        k, m = pl.col("x"), pl.col("n") - pl.col("x")
        low = polars_stats.Beta(k.clip(1), m + 1).ppf(0.025)
        high = polars_stats.Beta(k + 1, m.clip(1)).ppf(0.975)
        return pl.DataFrame({"x": x * 1.0, "n": n * 1.0}).select(low=low, high=high)

    spans = {"10³ to 10⁴": (1e3, 1e4), "10⁴ to 10⁵": (1e4, 1e5), "10⁵ to 10⁹": (1e5, 1e9)}
    for span, sizes in spans.items():
        for name, peer in (("`betaincinv`", quantiles), ("polars-stats", polars_quantiles)):
            rounds = [counts(100_000, *sizes, "binomial") for _ in range(5)]
            ours, theirs = (
                partial(next, itertools.starmap(call, rounds)) for call in (binomci.interval, peer)
            )
            yield race(f"100,000 rows, n from {span}", ours, name, theirs)
    threaded = partial(binomci.interval, workers=-1)
    for name, peer in (("`workers=1`", binomci.interval), ("polars-stats", polars_quantiles)):
        rounds = [counts(100_000, 1e3, 1e4, "binomial") for _ in range(15)]
        ours, theirs = (partial(next, itertools.starmap(call, rounds)) for call in (threaded, peer))
        yield race("100,000 rows, n from 10³ to 10⁴, `workers=-1`", ours, name, theirs, runs=15)
    label, ours = "`generate` to n = 3000, one core", partial(generate, 3000, 1)
    yield race(label, ours, "statsmodels `beta`, the call", partial(exec, STATSMODELS_ROWS, {}))


def cliffs() -> Rows:
    """The calls next to the quickest ones."""
    yield HEADER
    binomci.interval(0, np.arange(1, 201), side="upper"), binomci.interval([3], 5000, method="cp")

    def floats(x: int, n: int) -> object:
        return binomci.interval(x + 0.0, n + 0.0)

    calls = {'`side="upper"`': lambda x, n: binomci.interval(x, n, side="upper"), "floats": floats}
    for name, call in calls.items():
        ours = one_by_one(call, 100_000, 1, 200)
        plain = one_by_one(lambda x, n: binomci.interval(x, n), 100_000, 1, 200)
        yield race(f"One hit with {name}", ours, "A plain hit", plain, (100_000, 100_000))

    x, n = counts(100_000, 1e3, 1e4, "binomial")
    lower, upper = (
        partial(betaincinv, x, n - x + 1, 0.025),
        partial(betaincinv, x + 1, n - x, 0.975),
    )
    for side, theirs in (("lower", lower), ("upper", upper)):
        ours = partial(binomci.interval, x, n, side=side, alpha=0.025)
        yield race(
            f"100,000 {side} bounds, n from 10³ to 10⁴", ours, "One `betaincinv`", theirs, runs=9
        )
    for name in ("clopper-pearson", "jeffreys"):
        ours = partial(binomci.interval, x, n, method=name)
        yield race(f"100,000 `{name}` there", ours, "Two", lambda: (lower(), upper()), runs=9)


def light() -> Rows:
    """A new process of the light install, to its first answer, and the size of that install."""
    yield HEADER
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "bin" / "python"
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        install = ["--python", str(program), "install", "-q", str(ROOT / "lookup")]
        subprocess.run([sys.executable, "-m", "pip", *install], check=True)
        for kind, n in (("tabled", 20), ("live", 5000)):
            ours = partial(python, f"import binomci; binomci.interval(3, {n})", program)
            theirs = partial(
                python, f"import scipy.stats as s; s.binomtest(3, {n}).proportion_ci()"
            )
            yield race(f"New process, {kind}", ours, "SciPy `binomtest`", theirs, runs=9)
        files = (file for file in (Path(folder) / "lib").rglob("*") if file.is_file())
        size = sum(file.stat().st_size for file in files)
    yield "Installed, with numpy", f"{size / 1e6:.0f} MB", "", "", ""


def cores() -> Rows:
    """The gain from a second core, on a job that is long against the start of its workers."""
    yield HEADER
    label, ours = "`generate` to n = 10,000, two cores", partial(generate, 10_000, 2)
    yield race(label, ours, "one core", partial(generate, 10_000, 1), runs=3)


def memory() -> Rows:
    """Resident memory above that of the imports."""
    yield "After", "Added memory"
    first = python(RESIDENT.format(before="", works="lambda: binomci.interval(3, 20)"))
    yield "The first lookup", f"{float(first):.1f} MB"
    live = "lambda: all(binomci.interval(n // 3, n) for n in range(2000 + {}, 2000 + {}))"
    works = f"{live.format(0, 10**5)}, {live.format(10**5, 10**6)}"
    added = python(RESIDENT.format(before="binomci.interval(3, 1001)", works=works)).split()
    for count, size in zip((10**5, 10**6), added, strict=True):
        yield f"{count:,} live lookups at distinct n", f"{float(size):.1f} MB"


def cost(*arguments: object) -> str:
    """The wall time of a command, and the peak memory of its largest process."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(
        [*COMMAND, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            try:
                for member in (process, *process.children(recursive=True)):
                    status = Path(f"/proc/{member.pid}/status").read_text()
                    peak = max(peak, int(status.split("VmHWM:")[1].split()[0]))
            except (psutil.Error, OSError, IndexError):
                pass  # it has just ended
            time.sleep(0.1)
        if process.returncode:
            raise RuntimeError(f"binomci {arguments} failed")
    return f"{duration(time.perf_counter() - start)}, {peak * 1024 / 1e6:.0f} MB"


def scale() -> Rows:
    """Time and memory at one size and at ten times that size."""
    yield "Work", "Usual size", "Ten times the size"
    columns = []
    for rows, max_n in ((10**6, 3161), (10**7, 10_000)):
        x, n = counts(rows, 1, 1000)
        took = min(seconds(partial(binomci.interval, x, n)) for _ in range(5))
        with tempfile.TemporaryDirectory() as name:
            tables, file, out = (Path(name) / part for part in ("tables", "in.csv", "out.csv"))
            with file.open("w") as stream:
                stream.write("id,x,n\n")
                stream.writelines(map("{},{},{}\n".format, itertools.count(), x, n))
            cells = [
                duration(took),
                cost("generate", "--out", tables, "--alpha", 0.05, "--max-n", max_n),
            ]
            call = f"binomci.Tables({str(tables)!r}, live=False).interval(77, {max_n - 50})"
            timed = f"{IMPORTS}; print(timeit.timeit(lambda: {call}, number=1))"
            cells += [duration(float(python(timed))), cost("verify", tables)]
            cells += [cost("export", "--tables", tables, "--out", out), cost("verify", out)]
            shutil.rmtree(tables)
            of_counts = file, "--successes", "x", "--trials", "n", "--out", out
            cells += [cost("annotate", *of_counts), cost("tally", *of_counts)]
        columns.append(cells)
    labels = (
        "An array of 1 and 10 million hits",
        "`generate`, 5 and 50 million rows (n ≤ 10,000)",
        "The first lookup in that folder",
        "`verify` of that folder",
        "`export` of that folder to CSV",
        "`verify` of that CSV file",
        "`annotate`, 1 and 10 million CSV rows",
        "`tally --successes` of the same rows",
    )
    yield from zip(labels, *columns, strict=True)


def optimisers() -> Rows:
    """One live call of each RMSE optimiser, at a level that no table holds."""
    sizes = (20, 100, 300)
    yield "Method", *(f"n = {n}" for n in sizes)
    binomci.procedure(2, alpha=0.06, method="rmse-convex")  # the imports
    for name in ("rmse-unsmoothed", "rmse-convex"):
        calls = (partial(binomci.procedure, n, alpha=0.06, method=name) for n in sizes)
        yield f"`{name}`", *(duration(seconds(call)) for call in calls)


ONE_PROPORTION = speed, live, cliffs, light, cores, memory, scale, optimisers


def main(names: list[str]) -> None:
    """Print the tables that are asked for, or all."""
    others = groups, proved, lengths, exact, sampling, sql, trials, tests, plans
    parts = {part.__name__: part for part in (*ONE_PROPORTION, *others)}
    if unknown := set(names) - set(parts):
        sys.exit(f"unknown part {unknown.pop()!r}; choose from {', '.join(parts)}")
    # The peers were compiled when they were installed; a checkout may not be.
    for package in (binomci, binomci_generator):
        compileall.compile_dir(package.__path__[0], quiet=1)
    for name in names or parts:
        for number, row in enumerate(parts[name]()):
            print("|", " | ".join(row), "|", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")
        print()


if __name__ == "__main__":
    main(sys.argv[1:])
