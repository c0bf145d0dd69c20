"""Optional dependencies."""

from importlib.util import find_spec

_PACKAGES = {
    "cluster": ("distributed",),
    "files": ("charset_normalizer", "clevercsv", "openpyxl"),
}


def require(extra: str, purpose: str) -> None:
    """Say what to install if an extra is missing."""
    if missing := [name for name in _PACKAGES[extra] if find_spec(name) is None]:
        raise ModuleNotFoundError(
            f"{purpose} needs binomci's {extra!r} extra; "
            f"install it with: pip install {' '.join(missing).replace('_', '-')}"
        )
