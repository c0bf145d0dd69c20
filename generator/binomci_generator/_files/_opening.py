"""Telling an input's format from its content, and an output's from its name."""

import gzip
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TypeAlias
from weakref import WeakSet

from binomci._storage._urls import path_to_read, path_to_write
from binomci._words._messages import Given, Message, message_of
from binomci_generator._files._byte_order import marked_encoding
from binomci_generator._files._json import JsonArraySource, JsonLinesSource
from binomci_generator._files._parquet import ParquetSource
from binomci_generator._files._reports import REPORTS
from binomci_generator._files._source import Reading, Source
from binomci_generator._files._writers import WRITERS
from binomci_generator._system._atomic import gzipped, replacing
from binomci_generator._system._extras import require
from binomci_generator._system._signals import raise_if_interrupted

File: TypeAlias = str | os.PathLike[str] | IO[bytes]

_UNPACK, _EXPORT = "unpack it, or compress it with gzip", "export the table as CSV or Parquet"
_SAVE = "save it as a plain Excel workbook (.xlsx) or as CSV"
_CONVERT = (
    "export it as CSV, or convert it with the Python package pyreadstat: "
    "pyreadstat.read_{}(FILE)[0].to_csv('table.csv')"
)
_SIGNATURES = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as plain .xlsx",
    rb"BZh\d1AY&SY": f"compressed with bzip2; {_UNPACK}",
    rb"\xfd7zXZ": f"compressed with xz; {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"compressed with Zstandard; {_UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ]": "an archive; unpack it",
    rb"%PDF-": "a PDF document; copy the table into a CSV or .xlsx file",
    rb"SQLite format 3\0": f"an SQLite database; {_EXPORT}",
    rb"ARROW1\0": f"an Arrow or Feather file; {_EXPORT}",
    rb"\x89HDF": f"an HDF5 file; {_EXPORT}",
    rb"\$FL[23]@": f"an SPSS file; {_CONVERT.format('sav')}",
    rb"(?s:.{40})ASCII SPSS PORT FILE": f"a portable SPSS file; {_CONVERT.format('por')}",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0": f"a Stata file; {_CONVERT.format('dta')}",
    rb"\0{12}\xc2\xea\x81\x60": f"a SAS file; {_CONVERT.format('sas7bdat')}",
    rb"HEADER RECORD\*{7}LIB": f"a SAS transport file; {_CONVERT.format('xport')}",
    rb"\*\*COMPRESSED\*\*": "a SAS CPORT file; read it with PROC CIMPORT, and export it as CSV",
    rb"(RDX\d\n)?X\n\0": f"an R data file; {_EXPORT}",
    rb"(?i:\W{0,9}<(\?xml|!doctype html|html|table))": f"HTML or XML; {_SAVE}",
}
# An object, perhaps under a comment or a fence that the reader will then name.
_JSON_LINES = r'\ufeff?(?:(?:# |//|```)[^\n]*\n)?\s*\{\s*(?:"[^\n]*"\s*:|\})'
_JSON_ARRAY = r'\ufeff?\s*\[\s*\{\s*["}]'
_MEMBERS = {
    "content.xml": f"an OpenDocument file (.ods); {_SAVE}",
    "xl/workbook.bin": f"a binary Excel workbook (.xlsb); {_SAVE}",
    "Index/Document.iwa": f"a Numbers file; {_SAVE}",
    "word/document.xml": "a Word document; copy the table into a CSV or .xlsx file",
}


@contextmanager
def opened(file: File, reading: Reading) -> Iterator[Source]:
    """The source for a file. A ValueError within the block gets the file's name."""
    if reading.delimiter in ("tab", r"\t"):
        reading = reading._replace(delimiter="\t")
    if (delimiter := reading.delimiter) is not None and (
        len(delimiter) != 1 or delimiter in '"\r\n.'
    ):
        raise ValueError(
            Message(
                Given("delimiter", repr(delimiter)), " must be one character, such as ';', or 'tab'"
            )
        )
    name = os.fspath(file) if isinstance(file, str | os.PathLike) else "the input"
    with ExitStack() as stack:
        try:
            path, streams = _seekable(file, stack), WeakSet[Any]()
            # An error leaves passes over the file unfinished, and Windows cannot delete it then.
            stack.callback(lambda: [stream.close() for stream in list(streams)])
            yield _source(path, reading, streams.add)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(
                f"{name}: it is damaged or cut short ({error}); get it again"
            ) from None
        except ValueError as error:
            raise ValueError(Message(f"{name}: ", message_of(error))) from None


def _seekable(file: File, stack: ExitStack) -> Path:
    """A file that can be read more than once. A stream or a pipe is copied to disk."""
    if isinstance(file, str | os.PathLike):
        if path_to_read(file).is_file():
            return Path(file)
        file = stack.enter_context(Path(file).open("rb"))  # noqa: SIM115
    path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
    with path.open("wb") as copy:
        shutil.copyfileobj(file, copy)
    return path


def _source(path: Path, reading: Reading, to_close: Callable[[Any], None]) -> Source:
    with path.open("rb") as stream:
        zipped = stream.read(2) == b"\x1f\x8b"

    def opener() -> Any:
        to_close(stream := (gzip.open if zipped else Path.open)(path, "rb"))
        return stream

    with opener() as stream:
        start = stream.read(4096)
    for signature, complaint in _SIGNATURES.items():
        if re.match(signature, start):
            raise ValueError(f"it is {complaint}")
    parquet, workbook = re.match(rb"PAR1[\0-\x1f]", start), start.startswith(b"PK\x03\x04")
    if zipped and (parquet or workbook):
        raise ValueError("it is a compressed Parquet or Excel file; pipe it through gunzip")
    if parquet:
        return ParquetSource(opener, reading)
    encoding = marked_encoding(start) or "utf-8"
    for pattern, source in ((_JSON_LINES, JsonLinesSource), (_JSON_ARRAY, JsonArraySource)):
        if re.match(pattern, start.decode(encoding, "replace")):
            return source(opener, reading, marked_encoding(start) or reading.encoding or encoding)
    if workbook or not (reading.delimiter and reading.encoding):  # the extra guesses these two
        require("files", "reading CSV and Excel files")
    if workbook:
        from binomci_generator._files._excel._workbook import ExcelSource

        _check_archive(path)
        return ExcelSource(path, reading)
    from binomci_generator._files._text._delimited import text_source

    return text_source(opener, reading)


def _check_archive(path: Path) -> None:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
        for member in filter(members.__contains__, _MEMBERS):
            raise ValueError(f"it is {_MEMBERS[member]}")
        if "_rels/.rels" not in members:
            raise ValueError("it is a ZIP archive; unpack it")
        if b"purl.oclc.org/ooxml" in archive.read("_rels/.rels"):
            raise ValueError(f"it is a Strict Open XML (Strict OOXML) workbook; {_SAVE}")


def extension(file: File) -> str:
    """The extension before any .gz, in its usual spelling; empty for a stream."""
    name = Path(file).name.lower() if isinstance(file, str | os.PathLike) else ""
    return Path(name.removesuffix(".gz")).suffix.replace(".ndjson", ".jsonl")


def check_output(out: File) -> None:
    """Refuse a place that cannot be written to, before any work is done."""
    if isinstance(out, str | os.PathLike):
        path_to_write(out)


def output_suffix(out: File) -> str:
    """The extension of an output, checked."""
    if (suffix := extension(out)) not in (*WRITERS, *REPORTS, ".txt", ""):
        known = ", ".join([*WRITERS, ".csv.gz", *REPORTS])
        raise ValueError(f"{out} has no known extension; use one of {known}")
    return suffix


@contextmanager
def writing(out: File, suffix: str) -> Iterator[IO[bytes]]:
    """A stream whose content reaches `out` only if the block ends without an error."""
    binary = suffix in (".xlsx", ".parquet")
    if not isinstance(out, str | os.PathLike):
        if binary and out.isatty():
            raise ValueError(f"a {suffix} file cannot be shown here; give --out FILE")
        with tempfile.TemporaryFile() as held:
            yield held
            raise_if_interrupted()
            held.seek(0)
            shutil.copyfileobj(held, out)
    elif not os.fspath(out).lower().endswith(".gz"):
        with replacing(Path(out)) as stream:
            yield stream
    elif binary:
        raise ValueError(f"a {suffix} file is compressed already; leave .gz off {out}")
    else:
        with replacing(Path(out)) as stream, gzipped(stream) as zipped:
            yield zipped
