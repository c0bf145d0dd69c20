"""Arrow's values as Python objects, with every nanosecond and with no need for pandas."""

import datetime
import re
from contextlib import suppress
from typing import Any

import pyarrow as pa


class Nanoseconds(str):
    """A moment, a time or a duration that is finer than Python's own, as its text."""

    def isoformat(self) -> str:
        """As a moment's method of that name."""
        return re.sub(r"^(\d{4}-\d\d-\d\d) ", r"\1T", self)


def as_list(cells: Any) -> list[Any]:
    """A column's cells as Python objects."""
    if isinstance(cells, list):
        return cells
    if "[ns" not in str(cells.type):
        return list(cells.to_pylist())
    if coarser := _in_microseconds(cells.type):
        with suppress(pa.ArrowInvalid):  # which says that a digit would be lost
            return list(cells.cast(coarser).to_pylist())
    return list(map(_value, cells))


def _in_microseconds(arrow_type: Any) -> Any:
    """The same type with microseconds, if it is one of time."""
    if pa.types.is_timestamp(arrow_type):
        return pa.timestamp("us", arrow_type.tz)
    if pa.types.is_duration(arrow_type):
        return pa.duration("us")
    return pa.time64("us") if pa.types.is_time64(arrow_type) else None


def _value(scalar: Any) -> Any:
    arrow_type = scalar.type
    if not scalar.is_valid or "[ns" not in str(arrow_type):
        return scalar.as_py()
    if coarser := _in_microseconds(arrow_type):
        microseconds, rest = divmod(scalar.value, 1000)
        value = pa.scalar(microseconds, coarser).as_py()
        return _with_nanoseconds(value, rest) if rest else value
    if pa.types.is_struct(arrow_type):
        return {field.name: _value(scalar[i]) for i, field in enumerate(arrow_type)}
    if pa.types.is_map(arrow_type):
        return [(_value(entry[0]), _value(entry[1])) for entry in scalar.values]
    return (
        list(map(_value, scalar.values)) if pa.types.is_nested(arrow_type) else _value(scalar.value)
    )


def _with_nanoseconds(value: Any, nanoseconds: int) -> Nanoseconds:
    microseconds = value.microseconds if type(value) is datetime.timedelta else value.microsecond
    fraction = f".{microseconds:06}{nanoseconds:03}"
    return Nanoseconds(re.sub(r"(\d:\d\d:\d\d)(\.\d+)?", rf"\1{fraction}", str(value), count=1))
