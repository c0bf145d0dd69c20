"""Errors and warnings carry their advice as data, and are still ordinary errors and warnings."""

import copy
import pickle

import pytest

import binomci
from binomci._words._messages import Given, Remedy, message_of
from binomci.evaluation import group_sizes


def raised(function, *arguments, **options):
    """Return the error of a call. The suite turns warnings into errors."""
    with pytest.raises((ValueError, Warning)) as caught:
        function(*arguments, **options)
    return caught.value


def remedies(error):
    return [part for part in message_of(error).parts if isinstance(part, Remedy)]


def test_an_error_holds_what_was_given_and_each_remedy():
    error = raised(group_sizes, 0.88, 0.9, null=0.1, side="lower")
    assert remedies(error) == [Remedy("null", -0.1), Remedy("side", "upper")]
    given = [part.name for part in message_of(error).parts if isinstance(part, Given)]
    assert given == ["p1", "p2", "null"]


def test_the_remedies_of_a_warning_can_be_passed_to_the_call():
    counts = 1, 300, 30, 200
    advised = remedies(raised(binomci.difference, *counts))
    assert advised == [Remedy("method", "exact"), Remedy("method", "miettinen-nurminen")]
    for name, value in advised:
        assert binomci.difference(*counts, **{name: value}).high < 0


@pytest.mark.parametrize(
    ("call", "expected_type"),
    [
        (lambda: binomci.interval(3, 20, side="greater"), ValueError),
        (lambda: binomci.difference(1, 300, 30, 200), binomci.ApproximationWarning),
        (
            lambda: binomci.Tables(live="quick").difference(1, 9, 2, 9, method="chan-zhang"),
            binomci.OutOfRangeError,
        ),
    ],
)
def test_it_has_its_released_class_and_pickles_as_plain_text(call, expected_type):
    error = raised(call)
    assert remedies(error)
    assert (type(error), type(str(error)), error.args) == (expected_type, str, (str(error),))
    content = pickle.dumps(error)
    assert b"binomci._words" not in content
    for twin in (pickle.loads(content), copy.deepcopy(error)):
        assert (type(twin), repr(twin)) == (expected_type, repr(error))
