"""Reading the files in reference/."""

import csv
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parent.parent


def rows(name):
    with (ROOT / "tests" / "reference" / f"{name}.csv").open(newline="") as stream:
        return list(csv.DictReader(stream))


def grouped(name, *keys):
    groups = defaultdict(list)
    for row in rows(name):
        groups[tuple(row[key] for key in keys)].append(row)
    return dict(groups)
