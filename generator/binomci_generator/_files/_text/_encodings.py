"""The text encoding of a user's file."""

import codecs
import re
from collections.abc import Iterator
from functools import partial

from binomci_generator._files._byte_order import marked_encoding
from binomci_generator._files._source import MAX_LINE, Opener, too_long

_CODE_PAGES = [*(f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259))), "cp874"]
_CODE_PAGES += ["cp932", "gbk", "cp949", "cp950"]
_SAMPLE_BYTES = 1 << 16


def possible_encodings(opener: Opener) -> Iterator[str]:
    """The encoding of a file if it is Unicode; else the code pages that fit, likeliest first."""
    with opener() as stream:
        start = stream.read(4096)
    if name := marked_encoding(start):
        yield name
    elif start.count(0) > len(start) // 8:
        yield "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    elif _decodes(opener, "utf-8"):
        yield "utf-8"
    else:
        ranked = dict.fromkeys((*_guesses(opener), *_CODE_PAGES, "latin-1"))
        yield from (name for name in ranked if _decodes(opener, name))


def _chunks(opener: Opener) -> Iterator[bytes]:
    with opener() as stream:
        unbroken = 0
        for chunk in iter(partial(stream.read, 1 << 20), b""):
            unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
            if unbroken > 4 * MAX_LINE:  # in any encoding
                raise too_long()
            yield chunk


def _decodes(opener: Opener, encoding: str) -> bool:
    try:
        for _ in codecs.iterdecode(_chunks(opener), encoding):
            pass
    except UnicodeError:
        return False
    return True


def _guesses(opener: Opener) -> list[str]:
    from charset_normalizer import from_bytes

    # Only the cells with special characters are evidence; columns of digits would drown them.
    cells: dict[bytes, None] = {}
    for chunk in _chunks(opener):
        if not chunk.isascii() and sum(map(len, cells)) < _SAMPLE_BYTES:
            cells |= dict.fromkeys(c for c in re.split(rb'[,;\t\r\n"]', chunk) if not c.isascii())
    sample = b" ".join(cells)[:_SAMPLE_BYTES]
    # A few words fit many code pages equally well, and then the commonest is the best bet.
    western = from_bytes(sample, cp_isolation=["cp1252"])
    return [match.encoding for match in (*western, *from_bytes(sample, cp_isolation=_CODE_PAGES))]
