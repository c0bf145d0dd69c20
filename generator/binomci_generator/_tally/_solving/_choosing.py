"""Choosing the kind of a comparison, its method, and the method of the proportions."""

import logging

from binomci._kinds._catalogue import DIFFERENCE, KINDS, PAIRED_DIFFERENCE, STRATIFIED
from binomci._kinds._record import Kind
from binomci._methods._hypotheses import two_group_kind
from binomci._methods._registry import has_method, methods
from binomci._methods._surveys import is_gaffke
from binomci._words._phrases import as_name
from binomci_generator._columns._comparison import Comparison
from binomci_generator._tally._options._records import Columns, Comparing
from binomci_generator._tally._solving._comparers import (
    ByCounts,
    ByPairs,
    ByScores,
    ByStrata,
    Comparer,
)
from binomci_generator._tally._solving._joint_level import JointLevel

# Comparisons have methods of these names too, but `method` means the proportions' alone.
_FOR_PROPORTIONS_ALONE = "exact", "wald-cc", "waldcc"

_log = logging.getLogger("binomci")


def check_scored_methods(method: str | None, against_method: str | None) -> None:
    """Refuse a method that cannot take scores."""
    for option, name in (("--method", method), ("--against-method", against_method)):
        if name is not None and not is_gaffke(name, weighted=False):
            raise ValueError(
                f"{option} {name} needs counts, and --scores and --repeats give a score for each "
                f"task; leave out {option}, for gaffke"
            )


def compared_kind(columns: Columns, comparing: Comparing) -> Kind:
    """Return the kind of the comparison, which follows from --kind, --pairs and --strata."""
    name = DIFFERENCE.name if comparing.kind is None else comparing.kind
    if columns.pairs is not None and as_name(str(name)) == PAIRED_DIFFERENCE.name:
        return PAIRED_DIFFERENCE
    kind = two_group_kind(name, for_pairs="name the column that matches the trials with --pairs")
    if columns.pairs is None:
        return STRATIFIED[kind.name] if columns.strata else kind
    if kind is not DIFFERENCE:
        scored = columns.scores is not None or comparing.repeats
        remedy = "" if scored else ", or give that column as --strata in place of --pairs"
        raise ValueError(f"--pairs gives a difference only; leave out --kind {kind.name}{remedy}")
    return PAIRED_DIFFERENCE


def both_methods(method: str, kind: Kind, all_pairs: bool) -> tuple[str | None, str | None]:
    """Return the method of the proportions and that of their comparison, from one name.

    Either is None, for its default, if it has no method of that name. A table of all pairs has no
    proportions, so there a name such as "exact" can only be meant for the comparison.
    """
    if as_name(method) in _FOR_PROPORTIONS_ALONE:
        return (None, method) if all_pairs else (method, None)
    of_proportions = method if has_method(method, "proportion") else None
    if has_method(method, kind.name):
        return of_proportions, method
    owners = [
        name for name, own in KINDS.items() if own.default_with_p_value and has_method(method, name)
    ]
    if owners and not of_proportions:
        raise ValueError(
            f"{method} is a method of kind {owners[0]}, and with these options "
            f"{'--all-pairs' if all_pairs else '--against'} gives one of kind {kind.name}; "
            f"give --against-method one of {', '.join(methods(kind.name))}"
        )
    return method, None


def choose_comparer(
    columns: Columns, comparing: Comparing, method: str | None, level: JointLevel
) -> tuple[str | None, Comparer | None]:
    """Return the method of the proportions, and what compares them if anything does."""
    kind, its_method = compared_kind(columns, comparing), comparing.method
    if columns.scores is not None or comparing.repeats:
        check_scored_methods(method, its_method)
        return "gaffke", ByScores(comparing.repeats, level) if comparing.option else None
    if not comparing.option:
        return method, None
    if its_method is None and method is not None:
        method, its_method = both_methods(method, kind, comparing.all_pairs)
    # A name that is no method at all is left for the proportions to refuse.
    if comparing.all_pairs and method and (its_method or has_method(method, "proportion")):
        if method != its_method:
            _log.warning(
                "--method %s has no effect, since a table of all pairs has no interval for each "
                "group. The method of its comparisons is named by --against-method.",
                method,
            )
        method = None
    design = ByPairs if columns.pairs is not None else ByStrata if columns.strata else ByCounts
    # A table can keep its level only if each row does. With strata the kind names no such method.
    default = kind.guaranteed_method if level.simultaneous else ""
    comparison = Comparison(kind, its_method, comparing.null, level.stated, default)
    return method, design(comparison, level)
