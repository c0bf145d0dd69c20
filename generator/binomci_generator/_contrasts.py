"""The library's contrast for any kind of comparison."""

from collections.abc import Sequence
from typing import Any

import binomci
from binomci._kinds._catalogue import PAIRED_DIFFERENCE
from binomci._kinds._record import Kind


def contrast_of(kind: Kind, counts: Sequence[Any], **options: Any) -> binomci.Contrast:
    """Call the one of the three functions that serves this kind."""
    if kind.design.stratified:
        return binomci.stratified_contrast(*counts, kind=kind.base_kind, **options)
    if kind is PAIRED_DIFFERENCE:
        return binomci.paired_contrast(*counts, **options)
    return binomci.contrast(*counts, kind=kind.name, **options)
