"""Tables that are laid out with spaces. The expected cells are those that were written."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import binomci
from binomci_generator import annotate, tally

XN = {"successes": "x", "trials": "n"}


def through(command, content, **options):
    command(io.BytesIO(content.encode()), out := io.BytesIO(), **options)
    return out.getvalue().decode()


def counts(content, **options):
    rows = csv.reader(
        io.StringIO(through(tally, content, **{"outcome": "ok", "by": "g"} | options))
    )
    return [",".join(row[:3]) for row in rows][1:]


@pytest.mark.parametrize("delimiter", [None, " "])
@pytest.mark.parametrize(
    "content",
    [
        "g    ok late\nnew1 1 0\nnew1 1 0\n",
        "g    ok late  \r\nnew1 1  0     \r\n\r\nnew1 1  0     \r\n",
        "g  ok late\nnew1 1  0\nnew1 1  0\n",
        "   g ok late\nnew1  1    0\nnew1  1    0",
        "      g ok late\n0  new1  1    0\n1  new1  1    0\n",
        '"g" "ok" "late"\n"1" "new1" 1 0\n"2" "new1" 1 0\n',
        'note      g    ok\n"a b"     new1 1\n"5\\" ""x" new1 1\n',
        "# g ok late\nnew1 1 0\nnew1 1 0\n",
        "Runs of May\n\ng     ok  late\n----  --  ----\nnew1   1     0\n# late\nnew1   1     0\n",
        "g    ok late\nnew1 1  0\ng    ok late\nnew1 1  0\n",
        "g \tok late\nnew1\t1  0\nnew1 1 0\n",
    ],
)
def test_runs_of_spaces(content, delimiter):
    assert counts(content, delimiter=delimiter) == ["new1,2,2"]


def test_runs_of_tabs():
    assert counts("g\t\tok\tlate\nnew york\t1\t0\nnew york\t1\t0\n") == ["new york,2,2"]


@pytest.mark.parametrize("delimiter", "\t,;")
def test_the_words_of_a_delimited_file_are_no_columns(delimiter):
    content = "a  1 b|lost\na  1 b|won\na  0 b|lost\n".replace("|", delimiter)
    options = {"outcome": "@2", "by": None, "success": "won", "no_header": True}
    assert counts(content, **options) == [f"1,3,{1 / 3}"]
    assert counts(content.replace("won", "lost"), **options) == ["0,3,0.0"]


def test_runs_that_begin_far_down():
    assert counts("g ok\n" + "ab 1\n" * 3000 + "a  0\n") == ["ab,3000,3000", "a,0,1"]


def test_annotate_keeps_the_lines_and_can_read_its_output():
    content = "lot    bad good year\nA-1001 100 9000 2020\n\n# a note\nA-1002  NA 9000 2020\n"
    options = {"successes": "bad", "failures": "good"}
    limits = "{!r} {!r}".format(*np.ravel(binomci.interval([100], 9100)).tolist())
    once = through(annotate, content, **options)
    assert once.splitlines() == [
        "lot    bad good year low high",
        f"A-1001 100 9000 2020 {limits}",
        "",
        "# a note",
        "A-1002  NA 9000 2020 NA NA",
    ]
    assert through(annotate, once, **options, prefix="b_").splitlines()[1].count(limits) == 2


def test_positions_count_cells_and_not_spaces():
    lines = through(annotate, "  3 20 40\n  3 20 40\n", successes="@1", trials="@2", no_header=True)
    assert lines == "  3 20 40 {!r} {!r}\n".format(*binomci.interval(3, 20)) * 2


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("g late ok\na  1\na 1 0\n", ["a,1,2"]),
        ("g late ok\na  1\na 1 0\nEnd\n", ["a,1,2"]),
        (" g ok note\n0 a 1 \n1 a 0 \n", ["a,1,2"]),
        ('g ok\n"a  b" 1\n"a\nb" 0\n', ["a  b,1,1", "a\nb,0,1"]),
        ("\tg\tok\tnote\n0\ta\t1\n", ["a,1,1"]),
    ],
)
def test_single_delimiters_keep_their_empty_cells(content, expected):
    assert counts(content, delimiter=None if "\t" in content else " ") == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("g    ok late\nnew1 1  0\nnew1    0\n", "line 3 has 2 cells.*write NA"),
        ("ok late        g\n 1    0 New York\n 1    0 New York\n", "line 2 has 4 cells"),
        ("run id g ok late\n1 a 1 0\n2 a 1 0\n", "line 2 has 4 cells"),
        ("   ok  a b  g\n0   1    0  a\n1   1    0  a\n", "line 2 has 4 cells"),
        ("a b  ok  late  g   t\n  1   1     0  a 1 2\n", "above another"),
        ("my id  ok  note  g\n10     1   0 1   new1\n", "above another"),
    ],
)
def test_what_spaces_leave_unclear_is_refused(content, words):
    with pytest.raises(ValueError, match=words):
        counts(content, delimiter=" ")


def test_the_advice_for_a_note():
    content = "g    ok late\nnew1 1  0\n{}seen twice\nnew1 0  0\n"
    with pytest.raises(ValueError, match="# and a space before notes"):
        counts(content.format(""))
    assert counts(content.format("# ")) == ["new1,1,2"]


def printed(frame, writer, rng):
    if writer.startswith("to_string"):
        return frame.to_string(index=writer.endswith("index"))
    rows = [list(frame), *frame.to_numpy().tolist()]
    widths = [max(len(str(row[i])) for row in rows) + rng.integers(3) for i in range(len(rows[0]))]
    form = " ".join(f"%{'-' * (writer == 'left')}{width}s" for width in widths) + "\n"
    return "".join(form % tuple(row) for row in rows)


@pytest.mark.parametrize("writer", ["to_string", "to_string with index", "right", "left"])
@pytest.mark.parametrize("parts", ["ab1-.é#", "ab1 "])
def test_any_table_that_is_printed(writer, parts):
    """It is read as it was written. Only one with spaces within its cells may be refused."""
    rng, read = np.random.default_rng(25), 0

    def texts(count):
        return [f"a{''.join(rng.choice([*parts], rng.integers(5)))}z" for _ in range(count)]

    for _ in range(40):
        size = rng.integers(1, 12)
        x = rng.integers(10 ** rng.integers(1, 4, size))
        columns = {"g": rng.choice(texts(3), size), "x": x, "n": x + rng.integers(1, 99, size)}
        columns |= {name: rng.integers(2, size=size) for name in ("ok", "late")}
        frame = pd.DataFrame(columns | {"text": texts(size)}).sample(
            frac=1, axis=1, random_state=rng
        )
        content = printed(frame, writer, rng)
        first = 1 + writer.endswith("index")
        by_position = {option: f"@{list(frame).index(name) + first}" for option, name in XN.items()}
        try:
            tallied = counts(content)
            annotated = [through(annotate, content, **options) for options in (XN, by_position)]
        except ValueError:
            assert frame.map(lambda cell: " " in str(cell)).any(axis=None), content
            continue
        sums = frame.groupby("g", sort=False)["ok"].agg(["sum", "count"])
        assert tallied == [",".join(map(str, row)) for row in sums.itertuples()], content
        limits = np.transpose(binomci.interval(frame.x, frame.n)).tolist()
        ends = ["low high", *(f"{low!r} {high!r}" for low, high in limits)]
        expected = [f"{line} {end}" for line, end in zip(content.splitlines(), ends, strict=True)]
        assert [text.splitlines() for text in annotated] == [expected] * 2
        read += 1
    assert read >= (40 if " " not in parts else 1)
