"""`annotate` with two groups in each row."""

import io
import json
import warnings

import numpy as np
import openpyxl
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl.worksheet.table import Table
from scipy import stats
from statsmodels.stats.contingency_tables import Table2x2

import binomci
from binomci_generator import annotate
from running import binomci as run

ARMS = {"successes": "a", "trials": "n", "successes2": "b", "trials2": "m"}
OPTIONS = [word for option, name in ARMS.items() for word in (f"--{option}", name)]
TRIALS = pl.DataFrame(
    [(14, 20, 7, 20), (0, 20, 0, 30), (9, 12, 0, 15), (60, 200, 41, 300), (0, 0, 3, 20)],
    list("anbm"),
    orient="row",
)


def annotated(text, **options):
    out = io.BytesIO()
    annotate(io.BytesIO(text.replace(" / ", "\n").encode()), out, **ARMS | options)
    return out.getvalue().decode()


def table(text=None, **options):
    return pl.read_csv(annotated(text or TRIALS.write_csv(), **options).encode())


@pytest.mark.filterwarnings("ignore::binomci.ApproximationWarning")
@pytest.mark.parametrize("options", [{}, {"method": "exact", "side": "lower", "alpha": 0.1}])
@pytest.mark.parametrize("name", ["difference", "ratio", "odds_ratio"])
def test_each_kind_has_the_numbers_of_its_function(name, options):
    found = table(kind=name.replace("_", "-"), **options)
    assert found.columns == [*"anbm", name, f"{name}_low", f"{name}_high"]
    limits = getattr(binomci, name)(*TRIALS.to_numpy().T, **options)
    assert_array_equal(found[:, -2:].cast(float).to_numpy().T, limits)
    estimates = {
        "difference": [0.35, 0, 0.75, 49 / 300, np.nan],
        "ratio": [2, np.nan, np.inf, 90 / 41, np.nan],
        "odds_ratio": [13 / 3, np.nan, np.inf, 111 / 41, np.nan],
    }
    assert_allclose(found[name].cast(float), estimates[name], rtol=1e-15)


def test_a_named_method_against_statsmodels():
    found = table("a,n,b,m / 14,20,7,20", kind="ratio", method="katz")
    assert_allclose(found.row(0)[-2:], Table2x2([[14, 6], [7, 13]]).riskratio_confint())


@pytest.mark.parametrize(("kind", "null"), [("difference", 0), ("ratio", 1), ("odds-ratio", 1)])
def test_a_p_value_is_fishers_by_default(kind, null):
    found = table(kind=kind, null=null, side="lower")
    tables = [[[a, n - a], [b, m - b]] for a, n, b, m in TRIALS.rows()[:4]]
    fisher = [stats.fisher_exact(own, alternative="greater").pvalue for own in tables]
    assert_allclose(found["p_value"], [*fisher, np.nan], rtol=1e-9)
    tested = binomci.contrast(*TRIALS.to_numpy().T, kind=kind, side="lower")
    assert_array_equal(found[:, -3], tested.low)


def test_a_rounded_p_value_is_never_zero_nor_smaller():
    # Twice the tail of SciPy's fisher_exact: 0.0561610 and 1.58215e-14.
    found = annotated("a,n,b,m / 14,20,7,20 / 25,25,0,25", null=0, decimals=1, percent=True)
    assert found.splitlines()[1] == "14,20,7,20,35.0,-0.8,63.6,0.0562"
    assert found.splitlines()[2].endswith(",1.59e-14")


def test_failures_and_one_column_of_trials_for_both():
    expected = (0.35, *binomci.difference(14, 20, 7, 20))
    failures = {"trials": None, "failures": "n", "trials2": None, "failures2": "m"}
    assert table("a,n,b,m / 14,6,7,13", **failures).row(0)[-3:] == expected
    assert table("a,n,b,m / 14,20,7,13", trials2=None, failures2="m").row(0)[-3:] == expected
    assert table("a,n,b / 14,20,7", trials2="@2").row(0)[-3:] == expected
    with pytest.raises(ValueError, match="--successes and --successes2 both name 'a'"):
        table(successes2="a")


def test_all_four_columns_settle_the_decimal_mark():
    expected = binomci.difference(300, 1200, 250, 1100)
    found = annotated("a;n;b;m / 300;1.200;250,0;1100").splitlines()[1]
    assert found.split(";")[-2:] == [repr(limit).replace(".", ",") for limit in expected]
    # 250 of 1.1 is impossible, though either reading fits the first group.
    found = annotated("a\tn\tb\tm / 300\t1200\t250\t1.100").splitlines()[1]
    assert found.split("\t")[-2:] == [repr(limit).replace(".", ",") for limit in expected]


def test_the_second_group_is_checked_like_the_first(caplog):
    text = "a,n,b,m / 3,20,<5,20 / 3,20,,20 / 3,20,21,20 / 3,20,2O,20 / 3,20,0.5,20 / 3,20,4,20"
    faults = (
        r"3 rows:\n  line 4: x2=21 is more than n2=20.*\n  line 5: b is '2O'.*\n  line 6: x2=0.5"
    )
    with pytest.raises(ValueError, match=faults):
        annotated(text)
    lines = annotated(text, skip_invalid=True).splitlines()[1:]
    assert [line.endswith(",,,") for line in lines] == [True] * 5 + [False]
    assert "line 2: b is '<5'" in caplog.text
    with pytest.raises(ValueError, match="m=-1 is not a count"):
        annotated("a,n,b,m / 3,20,4,-1", trials2=None, failures2="m")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials2": None}, "--successes2 with --trials2 or --failures2"),
        ({"successes": None, "proportion": "a"}, "give --successes with --trials"),
        ({"successes2": None, "trials2": None, "kind": "ratio"}, "--kind is for a comparison"),
        ({"successes2": None, "trials2": None, "null": 0}, "--null is for a comparison"),
        ({"kind": "paired-difference"}, "tally --pairs"),
        ({"kind": "ratio", "percent": True}, "leave out --percent"),
        ({"kind": "ratio", "null": 0}, "no effect is 1"),
        ({"method": "lco"}, "unknown method 'lco' of kind difference"),
        ({"method": "short-exact", "null": 0}, "short-exact has no p-value"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        table(**options)


def test_describe_names_the_method_of_each_row():
    found = table(describe=True, confidence_level=0.95)
    assert found.columns[-2:] == ["method", "level"]
    assert found["method"].to_list() == ["short-exact"] * 3 + ["miettinen-nurminen", None]
    assert found["level"].to_list() == [0.95] * 4 + [None]
    found = table(describe=True, null=-0.1, side="lower", alpha=0.07, decimals=1, prefix="ni_")
    assert found.columns[-4:] == ["ni_method", "ni_level", "ni_side", "ni_null"]
    assert found.row(0)[-4:] == ("melded", 0.93, "lower", -0.1)
    found = table(successes2=None, trials2=None, describe=True, side="upper")
    assert found.row(0)[-3:] == ("clopper-pearson", 0.95, "upper")


@pytest.mark.parametrize("out", ["csv", "jsonl", "json", "xlsx", "parquet"])
@pytest.mark.parametrize("kind", ["csv", "ndjson", "json", "excel", "parquet"])
def test_infinity_no_estimate_and_names_in_every_kind_of_file(tmp_path, kind, out):
    getattr(TRIALS, f"write_{kind}")(tmp_path / "in.any")
    path = tmp_path / f"out.{out}"
    annotate(tmp_path / "in.any", path, **ARMS, kind="ratio", method="exact", describe=True)
    if out == "xlsx":
        found = [*openpyxl.load_workbook(path).active.values][1:]
    elif out.startswith("json"):
        text = path.read_text()
        text = text if out == "json" else f"[{','.join(text.splitlines())}]"
        found = [[*row.values()] for row in json.loads(text, parse_constant=pytest.fail)]
    else:
        found = getattr(pl, f"read_{out}")(path).rows()
    infinity = "inf" if out in ("jsonl", "json", "xlsx") else np.inf
    low = binomci.ratio(9, 12, 0, 15, method="exact").low
    assert [tuple(found[i]) for i in (1, 2, 4)] == [
        (0, 20, 0, 30, None, 0, infinity, "exact", 0.95),
        (9, 12, 0, 15, infinity, low, infinity, "exact", 0.95),
        (0, 0, 3, 20, *[None] * 5),
    ]


def test_a_table_in_a_sheet_takes_all_new_columns(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "in.xlsx"
    for row in (list("anbm"), (14, 20, 7, 20)):
        book.active.append(row)
    book.active.add_table(Table(displayName="Trials", ref="A1:D2"))
    book.active["H2"] = "note"
    book.save(path)
    with pytest.raises(ValueError, match=r"E to H .* insert 4 empty columns"):
        annotate(path, path, **ARMS, null=0)
    annotate(path, path, **ARMS)
    sheet = openpyxl.load_workbook(path).active
    assert (sheet.tables["Trials"].ref, sheet["H2"].value) == ("A1:G2", "note")
    assert sheet.tables["Trials"].column_names[-1] == "difference_high"


def test_one_warning_for_a_file_of_many_batches():
    text = "note,a,n,b,m\n" + f"{'x' * 1000},1,100,0,10000\n" * 600
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        annotated(text)
    assert [own.category for own in caught] == [binomci.ApproximationWarning]


def test_the_commands_advice_works():
    text = "a,n,b,m\n1,100,0,10000\n"
    assert "use --method exact" in run("annotate", *OPTIONS, input=text).stderr
    done = run("annotate", *OPTIONS, "--method", "exact", "--kind", "ratio", input=text)
    assert done.stderr == ""
    assert float(done.stdout.split(",")[-2]) == binomci.ratio(1, 100, 0, 10**4, method="exact").low


def test_the_estimate_of_a_long_wait_says_that_it_is_for_a_batch():
    def stop(message, *_):
        raise TimeoutError(message)

    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = stop
        with pytest.raises(TimeoutError, match="chan-zhang for a batch of these rows should take"):
            annotated("a,n,b,m / 700,1000,350,1000 / 600,1000,350,1000", method="chan-zhang")
