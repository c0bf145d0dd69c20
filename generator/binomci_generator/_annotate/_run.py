"""From a file of counts to the same file with intervals."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial, reduce
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow.compute as pc

from binomci import Interval, interval
from binomci._methods import resolve_request
from binomci._storage import Floats
from binomci_generator._annotate._formats._convert import WRITERS
from binomci_generator._annotate._formats._source import Batch, Reading, Solved, Source, folded
from binomci_generator._annotate._numerals import nullable
from binomci_generator._atomic import replacing
from binomci_generator._extras import require

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as plain .xlsx",
    b"\x1f\x8b": "compressed; pipe it through gunzip",
}


def annotate(
    file: str | os.PathLike[str] | IO[bytes],
    out: str | os.PathLike[str] | IO[bytes],
    *,
    successes: str,
    trials: str,
    confidence_level: float | None = None,
    alpha: float | None = None,
    method: str = "lco",
    side: str = "two-sided",
    rng: Any = None,
    prefix: str = "",
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> None:
    """Add the columns ``low`` and ``high`` to a CSV, TSV, Excel or Parquet file.

    Nothing reaches `out` unless every row could be handled.

    Parameters
    ----------
    file : path-like or binary stream
        Its kind is told from its content.
    out : path-like or binary stream
        Gets the same kind of file, unless it ends in another of .csv, .tsv, .xlsx and .parquet.
        It may be `file` itself.
    successes, trials : str
        The names of the two columns, in any letter case and spacing.
    confidence_level, alpha, method, side, rng
        As for `binomci.interval`.
    prefix : str, optional
        Put before the two new names.
    decimal : {".", ","}, optional
    delimiter, encoding, sheet : str, optional
        Each of these four settles what is otherwise detected.

    Raises
    ------
    ValueError
        For an impossible row, with its line number, or a file that is ambiguous.
    """
    request = resolve_request(method, confidence_level, alpha, side)
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal={decimal!r} must be '.' or ','")
    delimiter = "\t" if delimiter in ("tab", r"\t") else delimiter
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n.'):
        raise ValueError(f"delimiter={delimiter!r} must be one character, such as ';', or 'tab'")
    if not prefix.isprintable() or prefix.startswith(tuple("=+-@")):
        raise ValueError(f"prefix={prefix!r} could be taken for a formula; use one such as 'ci_'")
    reading = Reading(successes, trials, request.method, decimal, delimiter, encoding, sheet)
    options = {"confidence_level": confidence_level, "alpha": alpha, "method": method, "side": side}
    solve = partial(interval, rng=np.random.default_rng(rng), **options)

    with ExitStack() as stack:
        name = os.fspath(file) if isinstance(file, str | os.PathLike) else "the input"
        path = _seekable(file, stack)
        if isinstance(out, str | os.PathLike):
            extension = Path(out).suffix.lower()
            if extension == Path(name).suffix.lower():
                extension = ""
            elif extension not in (*WRITERS, ".txt", ""):
                raise ValueError(f"{out} has no known extension; use one of {', '.join(WRITERS)}")
            stream: IO[bytes] = stack.enter_context(replacing(Path(out)))
        else:
            extension, stream = "", stack.enter_context(tempfile.TemporaryFile())
        try:
            source = _open(path, reading)
            if extension == ".txt" and source.unit != "line":
                extension = ".tsv"
            _write(source, stream, extension, [f"{prefix}low", f"{prefix}high"], solve)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        if not isinstance(out, str | os.PathLike):
            if source.unit != "line" and out.isatty():
                raise ValueError(f"a {source.kind} file cannot be shown here; give --out FILE")
            stream.seek(0)
            shutil.copyfileobj(stream, out)


def _seekable(file: str | os.PathLike[str] | IO[bytes], stack: ExitStack) -> Path:
    """A file that can be read more than once. A stream or a pipe is copied to disk."""
    if isinstance(file, str | os.PathLike):
        if Path(file).is_file():
            return Path(file)
        file = stack.enter_context(Path(file).open("rb"))  # noqa: SIM115
    path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
    with path.open("wb") as copy:
        shutil.copyfileobj(file, copy)
    return path


def _open(path: Path, reading: Reading) -> Source:
    with path.open("rb") as stream:
        start = stream.read(5)
    for signature, complaint in _UNREAD.items():
        if start.startswith(signature):
            raise ValueError(f"it is {complaint}")
    if start.startswith(b"PAR1") and start[4:] < b"\x20":
        from binomci_generator._annotate._formats._parquet import ParquetSource

        return ParquetSource(path, reading)
    require("files", "reading CSV and Excel files")
    if start.startswith(b"PK\x03\x04"):
        from binomci_generator._annotate._formats._excel import ExcelSource

        return ExcelSource(path, reading)
    from binomci_generator._annotate._formats._text import TextSource

    return TextSource(path, reading)


def _write(
    source: Source,
    stream: IO[bytes],
    extension: str,
    added: list[str],
    solve: Callable[..., Interval],
) -> None:
    if taken := [name for name in source.names if folded(name) in map(folded, added)]:
        raise ValueError(
            f"there is already a column {taken[0]!r}; name the new ones with --prefix, such as ci_"
        )
    solved = ((batch, *_limits(batch, source.unit, solve)) for batch in source.batches())
    if extension in (source.kind, ".txt", ""):
        source.rewrite(stream, solved, added)
    else:
        WRITERS[extension](stream, [*source.names, *added], _as_columns(source, solved))


def _limits(batch: Batch, unit: str, solve: Callable[..., Interval]) -> tuple[Floats, Floats]:
    try:
        return solve(batch.x, batch.n)
    except ValueError:
        # Narrow down to the first row that fails, and let it speak for itself.
        first, last = 0, batch.x.size - 1
        while first < last:
            middle = (first + last) // 2
            try:
                solve(batch.x[first : middle + 1], batch.n[first : middle + 1])
                first = middle + 1
            except ValueError:
                last = middle
        try:
            solve(batch.x[first], batch.n[first])
        except ValueError as error:
            raise ValueError(f"{unit} {batch.places[first]}: {error}") from None
        raise


def _as_columns(source: Source, solved: Solved) -> Iterator[list[Any]]:
    for batch, *limits in solved:
        columns = [*source.columns(batch), *map(nullable, limits)]
        if source.kind != ".parquet":
            # An empty row of a sheet or a text file is spacing, not a record.
            filled = reduce(pc.or_, (column.is_valid() for column in columns))
            columns = [column.filter(filled) for column in columns]
        yield columns
