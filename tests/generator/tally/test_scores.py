"""`tally` with a score in each row, and with several runs of each task."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

from binomci import difference_from_scores, interval_from_scores
from binomci_generator import tally
from running import binomci as run

PAIRED = {"by": "model", "against": "old", "pairs": "task"}


def tallied(content, **options):
    content = content.replace(" / ", "\n").encode() if isinstance(content, str) else content
    tally(io.BytesIO(content), out := io.BytesIO(), **options)
    return pl.read_csv(out.getvalue()).rows()


def summary(scores):
    return sum(scores), len(scores), np.mean(scores), *interval_from_scores(scores)


@pytest.fixture(scope="module")
def runs():
    """Three models, with up to five runs of most of 40 tasks, in no order."""
    rng = np.random.default_rng(0)
    size = 400
    model, task = rng.choice(["new", "old", "mid"], size), rng.integers(40, size=size)
    score = rng.beta(1 + task / 10 + (model == "new"), 2).round(3)
    return pd.DataFrame({"model": model, "task": task, "score": score, "ok": score > 0.6})


def written(frame, kind="csv"):
    getattr(pl.from_pandas(frame), f"write_{kind}")(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("kind", ["csv", "ndjson", "parquet", "excel"])
def test_each_row_is_a_task(runs, kind):
    expected = {model: summary(own.score) for model, own in runs.groupby("model")}
    for model, *figures in tallied(written(runs, kind), scores="score", by=iter(["model"])):
        assert figures == pytest.approx(expected.pop(model))
    assert not expected


@pytest.mark.parametrize("side", ["two-sided", "lower"])
@pytest.mark.parametrize(("option", "column"), [("scores", "score"), ("outcome", "ok")])
def test_repeats_against_pandas_means(runs, option, column, side, caplog):
    level = {"alpha": 0.1, "side": side}
    means = runs.pivot_table(column, "task", "model")
    found = tallied(written(runs), **{option: column}, **PAIRED, repeats=True, **level)
    assert [row[0] for row in found] == [*runs.model.unique()]
    for model, *figures in found:
        rows, own = runs[runs.model == model][column], means[model]
        compared = (own - means.old).mean(), *difference_from_scores(own, means.old, **level)
        expected = rows.sum(), rows.size, own.mean(), *interval_from_scores(own, **level)
        assert figures[:5] == pytest.approx(expected)
        assert figures[5:] == ([None] * 3 if model == "old" else pytest.approx(compared))
    lone = (means[["new", "mid"]].isna().ne(means.old.isna(), axis=0)).sum(axis=None).sum()
    assert f"leave out {lone} of the pairs" in caplog.text


def test_other_forms_of_the_same_runs(runs):
    def figures(frame, **options):
        rows = sorted(tallied(written(frame), **options))
        return np.array([row[3:] for row in rows], float)

    expected = figures(runs, outcome="ok", **PAIRED, repeats=True)
    counted = runs.groupby(["model", "task", "ok"], as_index=False).size()
    means = runs.groupby(["model", "task"], as_index=False).ok.mean()
    assert_allclose(figures(counted, outcome="ok", counts="size", **PAIRED, repeats=True), expected)
    assert_allclose(figures(means, scores="ok", **PAIRED), expected)
    assert_allclose(figures(runs, scores="ok", by="model", clusters="task"), expected[:, :3])


def test_the_command_rounds_outward_and_names_the_method():
    text = "model,task,score\nnew,1,1\nnew,1,1\nold,1,0\nold,2,0\nlost,3,\n"
    options = ["--scores", "score", "--by", "model", "--against", "old", "--pairs", "task"]
    said = run("tally", *options, input=text, fails=True).stderr
    assert "new has '1' twice under --pairs; give --repeats" in said
    done = run("tally", *options, "--repeats", "--percent", "--decimals", 0, input=text)
    # Clopper-Pearson's limits for 1 of 1 and 0 of 2: 0.025, and 1 - sqrt(0.025) = 0.8419.
    assert done.stdout.splitlines() == [
        "model,successes,trials,proportion,low,high,difference,difference_low,difference_high",
        "new,2.0,2,100,2,100,100,-96,100",
        "old,0.0,2,0,0,85,,,",
        "lost,0.0,0,,,,,,",
    ]
    assert "The method for 1 of the differences is gaffke." in done.stderr


@pytest.mark.parametrize(
    ("text", "options", "scores"),
    [
        ("s;t / 0,25;a / 1,000;b / ,5;c / 1;d", {}, [0.25, 1, 0.5, 1]),
        ('s,t / "0,125",a / 1.000,b / 2.5e-1,c', {}, [0.125, 1, 0.25]),
        ("s,t / 57%,a / 100 %,b / 0.5%,c", {}, [0.57, 1, 0.005]),
        ("s,t / TRUE,a / fail,b / 0.5,c / NA,d / ,e / #DIV/0!,f", {}, [1, 0, 0.5]),
        ("s,t / -1,a / 0.5,b / 0.99,c", {"missing": [-1, 0.99]}, [0.5]),
        (
            "s,t / ,a /  / timeout,b / 0.5,c / -,d",
            {"failure": ["", "timeout", "-"]},
            [0, 0, 0.5, 0],
        ),
        ("s,t / full,a / 0.5,b", {"success": "full"}, [1, 0.5]),
        ("Results of May / t,s / a,0.5 / b,0.25 / Scored twice", {}, [0.5, 0.25]),
        ("s,t / 0.5,a / 0.25,b", {"scores": "@1"}, [0.5, 0.25]),
        ("0.5,a / 0.25,b", {"scores": "@1", "no_header": True}, [0.5, 0.25]),
    ],
)
def test_scores_as_people_write_them(text, options, scores):
    assert tallied(text, **{"scores": "s"} | options) == [pytest.approx(summary(scores), 1e-15)]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("s / 0.5 / 85 / -0.1", {}, "no score from 0 to 1: '85', '-0.1'; rescale"),
        ("s / 0.5 / 101% / good", {"failure": "bad"}, "'101%', 'good'"),
        ("s;t / 0,5;a", {"decimal": "."}, "no score from 0 to 1: '0,5'"),
        ("s,t / 0,5,a", {}, "line 2"),
        ("0.5,a / 0.25,b", {"scores": "@1"}, "--no-header"),
        ("s / 0.5", {"decimal": ";"}, "must be '.' or ','"),
        ("s / 0.5", {"scores": None, "outcome": "s"}, "Give --scores in place of --outcome"),
        ("", {"scores": None}, "name one column of results"),
        ("", {"outcome": "t"}, "name one column of results"),
        ("", {"weights": "t"}, "cannot go with --weights"),
        ("", {"counts": "t"}, "cannot go with --counts"),
        ("", {"by": "t", "against": "a"}, "name the column of tasks with --pairs"),
        ("", {"by": "t", "against": "a", "clusters": "c"}, "--pairs and --repeats in place"),
        ("", {"repeats": True}, "name the column of tasks with --pairs"),
        ("", {"method": "wilson"}, "--method wilson needs counts"),
        ("", {**PAIRED, "against_method": "exact"}, "leave out --against-method"),
    ],
)
def test_mistakes(text, options, words):
    with pytest.raises(ValueError, match=words):
        tallied(text, **{"scores": "s"} | options)


def test_the_sum_is_rounded_as_the_mean_is():
    assert tallied("s / 0.1 / 0.2", scores="s")[0][0] == 0.3
    assert tallied("s / 0.123456 / 1", scores="s", decimals=1, percent=True)[0][0] == 1.123
