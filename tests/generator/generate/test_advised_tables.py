"""The command that an OutOfRangeError advises makes the table that the call needs."""

import re

import pytest
from numpy.testing import assert_allclose

import binomci
from running import binomci as run

CALLS = [
    ("interval", (3, 20), {"confidence_level": 0.975}),
    ("interval", (3, 120), {"method": "agresti-coull"}),
    ("interval", (3, 20), {"alpha": 0.05 / 3, "side": "upper"}),
    ("interval", (3, [10, 130, 20]), {"alpha": 0.05 / 7}),
    ("interval", (3, 4), {"confidence_level": 0.75, "side": "lower"}),
    ("difference", (1, 3, 2, 5), {"method": "newcombe"}),
    ("difference", (1, [3, 22], 2, 5), {"method": "miettinen-nurminen", "side": "lower"}),
    ("difference", (1, 3, 2, 4), {"alpha": 0.03}),
    ("ratio", (1, 3, 2, 5), {}),
    ("odds_ratio", (1, 2, 1, 3), {}),
    ("odds_ratio", (1, [3, 4], 2, [5, 6]), {"alpha": 0.02}),
    ("paired_difference", (1, 2, 6), {"alpha": 0.03}),
]


@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
@pytest.mark.parametrize(("name", "counts", "options"), CALLS)
def test_following_the_advice_answers_the_call(name, counts, options, tmp_path):
    with pytest.raises(binomci.OutOfRangeError) as refusal:
        getattr(binomci.Tables(live=False), name)(*counts, **options)
    command, rows = re.search(r"`binomci (.*)` \((.*) rows\)", str(refusal.value)).groups()
    run(*command.split(), "--jobs", 1, cwd=tmp_path)
    tables = binomci.Tables(tmp_path / "FOLDER", live=False)
    found = getattr(tables, name)(*counts, **options)
    assert_allclose(found, getattr(binomci, name)(*counts, **options), rtol=1e-12)
    assert f"OK: {rows} rows" in run("verify", tmp_path / "FOLDER", "--jobs", 1).stdout


@pytest.mark.parametrize(
    ("name", "counts", "options"),
    [
        ("interval", (3, 10**6 + 1), {}),
        ("interval", (2.5, 7.5), {"method": "wilson"}),
        ("interval", (3, 4), {"confidence_level": 0.7, "side": "lower"}),
        ("difference", (1, [60, 201], 2, 5), {"method": "exact"}),
    ],
)
def test_no_table_is_advised_where_none_can_be_made(name, counts, options):
    with pytest.raises(binomci.OutOfRangeError, match=r"; pass live=True$"):
        getattr(binomci.Tables(live=False), name)(*counts, **options)
