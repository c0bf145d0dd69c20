"""Byte-order marks."""

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_UNICODE = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark names. Decoding with it keeps the mark."""
    return next((name for name in _UNICODE if start.startswith("\ufeff".encode(name))), None)
