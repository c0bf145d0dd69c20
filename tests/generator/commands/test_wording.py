"""A command names its own options where Python names a parameter, and edits no user's text."""

import io
import shlex
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import binomci
from binomci._words._messages import Alternative, Message
from binomci_generator import annotate, tally
from binomci_generator._commands.wording import in_the_commands_words
from running import binomci as run

# 1 of 301 against 30 of 230, for which the default difference warns of few events.
FEW_EVENTS = b"g,ok,count\na,1,1\na,0,300\nb,1,30\nb,0,200\n"


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("interval 3 20 --side greater", "of SciPy and R, give --side 'lower'"),
        ("interval 3 20 --level 1.96", "did you mean --level 0.95 (that is, --alpha 0.05)?"),
        ("interval 3 20 --level 0.9 --alpha 0.1", "both --level 0.9 and --alpha 0.1;"),
        ("interval 3 20 --p-value 5", "--p-value 5 is not a proportion"),
        ("interval 3 20 --anytime --planned 0", "--planned must be a whole number"),
        ("interval 3 20 --anytime --planned 1e16", "--planned 10000000000000000 is above"),
        ("interval 3 20 --population 2e9", "--population 2000000000 is above the limit"),
        ("interval 3 30000 --method crow", "above the limit of crow, which is 20000;"),
        ("interval 3 20 --method gaffke", "use `binomci interval --scores`"),
        ("interval 3 20 --method rmse --side lower", "so it has no --side 'lower';"),
        ("interval -1 20", "leave it out or empty"),
        ("interval 1.55 9", "use `binomci tally --weights`"),
        ("ratio 1/9 2/9 --method robbins", "use `binomci ratio --anytime`"),
        ("ratio 1/9 2/9 --null -1", "--null -1 is not a ratio"),
        ("difference 1/9 2/9 --p-value 2", "--p-value 2 is not between"),
        ("difference 1/9 2/9 --method mh", "as in `binomci difference 3/20 5/20 8/30 9/30`"),
        ("methods --kind odds", "--kind 'odds' is not one of"),
        ("compare 900000 --method song-chang-r", "use `binomci interval` for the outcomes"),
        ("plot 4 --out a.png --p 0.2", "--p 0.2 applies only to"),
        ("plot 4 --out a.png --kind errors --odds-ratio 9", "--odds-ratio 9.0 must be"),
        ("plot 4 --out a.png --kind measure-against-n --measure x", "--measure 'x' must be"),
        ("sample-size --width 1e-9", "--width 1e-09 needs more than"),
        ("sample-size --above 0.5 --p 0.2", "give --above 0.2 and --p 0.5"),
        ("sample-size --above 0.01 --side upper", "give --above 0.99 with --side 'lower'"),
        ("sample-size --above 0.9 --population 50 --failures 9", "with --failures 9, at most"),
        ("sample-size --p1 0.88 --p2 0.9 --null 0.1 --side lower", "give --null -0.1;"),
        ("sample-size --p1 0.9 --p2 0.1 --allocation 0", "--allocation 0 is not from"),
        ("sample-size --p1 0.9 --p2 0.1 --kind paired-difference", "give --first-only and"),
        ("sample-size --first-only 0.7 --second-only 0.6", "--first-only 0.7 and --second-only"),
        ("generate --out t --method song-chang-r", "use `binomci interval --seed`"),
        ("generate --out t --max-n 2e6", "--max-n 2000000 is above"),
        ("generate --out t --timeout 0", "--timeout 0.0 must be"),
        ("export --out a.csv --min-n 9 --max-n 3", "above --max-n 3; give a larger --max-n"),
        ("export --out a.csv --rounding outward", "--rounding 'outward' needs"),
        ("tally --outcome ok --delimiter ab", "--delimiter 'ab' must be"),
        ("tally --outcome ok --prefix =a", "--prefix '=a' could be"),
        ("tally --outcome ok --p-value 0", "leave out --p-value, and see"),
    ],
)
def test_an_error_names_the_options_of_its_command(command, words, tmp_path):
    assert words in run(*shlex.split(command), fails=True, cwd=tmp_path).stderr


@pytest.mark.parametrize("alternative", Alternative)
def test_the_command_line_has_its_own_words_for_each_alternative(alternative):
    assert in_the_commands_words(Message(alternative), {}) != str(alternative)


def test_a_column_that_has_the_name_of_an_option_keeps_its_name():
    arguments = "annotate", "--successes", "x", "--failures", "alpha"
    said = run(*arguments, input="x,alpha\n1,-3\n2,8\n", fails=True).stderr
    assert "alpha=-3 is not a count" in said


def test_a_key_of_a_spec_is_not_called_an_option(tmp_path):
    (tmp_path / "s.toml").write_text('[[tables]]\nmethods = ["lco"]\nalphas = [0.05]\nmax_n = 0\n')
    said = run("generate", "--out", "t", "--spec", "s.toml", fails=True, cwd=tmp_path).stderr
    assert "s.toml: max_n must be a whole number" in said


@pytest.mark.parametrize("skip", [[], ["--skip-invalid"]])
def test_the_fault_of_a_row_is_worded_alike_in_an_error_and_in_a_warning(skip):
    arguments = "annotate", "--successes", "x", "--trials", "n", *skip
    said = run(*arguments, input="x,n\n-1,30\n2,8\n", fails=not skip).stderr
    assert "line 2: x=-1 is not a count; if it stands for a missing value, leave it out" in said


@pytest.mark.parametrize(
    ("repeated", "is_advised"),
    [
        ("--level 90 --level 99", True),
        ("--out a.csv --out b.csv", False),
        ("--decimal . " * 2, False),
    ],
)
def test_a_chain_of_runs_is_advised_only_where_it_gives_both(repeated, is_advised, tmp_path):
    arguments = "annotate", "--successes", "x", "--trials", "n", *repeated.split()
    said = run(*arguments, input="x,n\n2,8\n", cwd=tmp_path).stderr
    assert "is given more than once" in said
    assert ("chain two runs" in said) == is_advised


def tally_few_events(**options):
    options |= {"outcome": "ok", "counts": "count", "by": "g", "against": "a"}
    tally(io.BytesIO(FEW_EVENTS), io.BytesIO(), **options)


def test_each_tally_warns_at_its_callers_line_and_names_its_own_parameter():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for _ in range(2):
            tally_few_events()
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert 'use against_method="exact"' in str(caught[0].message)
    with pytest.raises(binomci.ApproximationWarning, match='use against_method="exact"'):
        tally_few_events()  # the suite turns warnings into errors


def test_a_file_in_one_thread_leaves_the_warnings_of_another_alone():
    started, may_finish = threading.Event(), threading.Event()

    def pause(*_):
        started.set()
        assert may_finish.wait(60)

    file = io.BytesIO(b"a,b,c,d\n1,300,30,200\n")
    columns = {"successes": "a", "trials": "b", "successes2": "c", "trials2": "d"}
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(1) as pool:
        warnings.simplefilter("always")
        show = warnings.showwarning
        annotating = pool.submit(annotate, file, io.BytesIO(), **columns, progress=pause)
        try:
            assert started.wait(60)
            for _ in range(2):
                binomci.difference(1, 300, 30, 200)
            assert (len(caught), warnings.showwarning) == (2, show)
        finally:
            may_finish.set()
        annotating.result()
    assert len(caught) == 3
