"""Limits as decimals. Rounding a strict interval inward would break its guarantee."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal


def format_interval(low: float, high: float, *, outward: bool, digits: int) -> tuple[str, str]:
    """Both limits to `digits` significant digits, or more if they lie near 1 or together."""

    def text(limit: float, rounding: str) -> str:
        if limit != limit or limit in (0, 1):
            return f"{limit:g}"
        exact = Decimal(limit)
        scale = min(limit, 10 * (1 - limit), 100 * (high - low) or limit)
        precision = min(digits + exact.adjusted() - Decimal(scale).adjusted(), 17)
        rounded = Context(precision, rounding if outward else ROUND_HALF_EVEN).plus(exact)
        return f"{rounded:f}" if limit >= 1e-6 else f"{rounded:e}"

    return text(low, ROUND_FLOOR), text(high, ROUND_CEILING)
