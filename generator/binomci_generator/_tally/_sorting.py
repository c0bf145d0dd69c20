"""Ordering the groups of a tally by their labels, as a reader would order them."""

import math
import re
import unicodedata
from decimal import Decimal
from functools import partial
from typing import TypeAlias

import numpy as np

from binomci._arrays._types import Integers
from binomci_generator._files._numerals import evident_marks, meanings
from binomci_generator._tally._reading._group_labels import GroupLabels

# A label is cut into numbers and words. A number sorts before a word, and an empty label last.
_NUMBER, _WORD, _EMPTY = range(3)
_Piece: TypeAlias = tuple[int, Decimal | str]
# A dash is a sign only at the start, or after a space or =, unlike that in "5-9" or "model-2".
_DIGITS = re.compile(r"((?:(?<![^\s=])-)?\d+(?:[.,]\d+)*(?:e[+-]\d+)?)")


def sorted_groups(labels: GroupLabels, decimal: str | None, hints: set[str]) -> Integers:
    """Return the numbers of the groups, in the order of their first label, then their second, ...

    `decimal` is the decimal mark that the user gave, and `hints` are those that the file suggests.
    """
    ranks = []
    for column in zip(*labels.numbers, strict=True):
        distinct = set(column)
        marks = evident_marks(filter(None, distinct)) or hints
        mark = decimal or ("," if marks == {","} else ".")
        ordered = sorted(distinct, key=partial(_key, mark=mark))
        rank = {label: i for i, label in enumerate(ordered)}
        ranks.append([rank[label] for label in column])
    return np.lexsort(ranks[::-1]) if ranks else np.arange(len(labels))


def _key(label: str | None, mark: str) -> tuple[list[_Piece], list[_Piece], str]:
    """Return what a label is sorted by. The later items decide ties, as between 1 and 1.0."""
    if label is None:
        return [(_EMPTY, "")], [], ""
    pieces, number = _pieces(label, mark), _number(label, mark)
    return pieces if number is None else [(_NUMBER, number)], pieces, label


def _pieces(label: str, mark: str) -> list[_Piece]:
    """Cut a label so that "week 2" comes before "week 10", and "0.25 mg" before "0.5 mg"."""
    letters = unicodedata.normalize("NFKD", label.casefold().replace("\u2212", "-"))
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    pieces: list[_Piece] = []
    for i, piece in enumerate(_DIGITS.split(text)):
        if i % 2 == 0:
            pieces += [(_WORD, piece)] if piece else []
        elif (number := _number(piece, mark)) is not None:
            pieces.append((_NUMBER, number))
        else:  # a version such as 1.2.10, in which each run of digits is a number
            pieces += [(_NUMBER, Decimal(run)) for run in re.findall(r"\d+", piece)]
    return pieces


def _number(text: str, mark: str) -> Decimal | None:
    """Return the number that a text is, if any. `mark` decides a doubtful one, such as 1,200."""
    if text.isdecimal():
        return Decimal(text)  # an identifier may have more digits than a double holds
    numbers = meanings(text)
    number = numbers.get(mark, next(iter(numbers.values()), math.nan))
    return None if math.isnan(number) else Decimal(repr(number))
