"""A file as text, with the errors and warnings that point into it."""

import codecs
import gzip
import io
import os
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from mpbh.errors import InputError
from mpbh.formats import limits

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"%PDF": "a PDF document",
    b"\x89HDF": "an HDF5 file",
    b"\x89PNG": "a picture",
    b"SQLite format": "a database or a GeoPackage",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"{\\rtf": "rich text",
}
EXPORT_ADVICE = "save or export it as CSV or GeoJSON"


@dataclass
class Source:
    path: Path
    text: str = ""  # every line ending is \n
    remarks: list[str] = field(default_factory=list)  # for the line that says what was read
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def open(cls, path: str | os.PathLike[str], encoding: str | None = None) -> "Source":
        if not isinstance(path, str | os.PathLike) or "\0" in str(path):
            raise InputError(f"expected the path of a file, not {quoted(repr(path))}")
        source = cls(Path(path))
        text = source._decode(source._bytes(), encoding).lstrip("\ufeff").rstrip("\0\x1a")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise source.error(f"this is binary data, not text; {EXPORT_ADVICE}", f"line {line}")
        if not text or text.isspace():
            raise source.error("the file is empty")
        source.text = text
        return source

    @property
    def head(self) -> str:
        return self.text[: limits.HEAD_CHARACTERS]

    def lines(self) -> list[str]:
        if self.text.count("\n") > limits.MAX_NODES + limits.HEAD_LINES:
            raise self.too_many("nodes", limits.MAX_NODES)
        return self.text.split("\n")

    def error(self, message: str, place: str = "") -> InputError:
        return InputError(self._located(message, place))

    def too_many(self, what: str, limit: int) -> InputError:
        return self.error(f"the file exceeds the limit of {limit:,} {what}")

    def warn(self, message: str, place: str = "") -> None:
        self.warnings.append(self._located(message, place))

    def _located(self, message: str, place: str) -> str:
        return f"{self.path}, {place}: {message}" if place else f"{self.path}: {message}"

    def _bytes(self) -> bytes:
        if self.path.stat().st_size > limits.MAX_BYTES:
            raise self.too_many("bytes", limits.MAX_BYTES)
        with self.path.open("rb") as file:
            data = self._bounded(file)
        if data.startswith(b"\x1f\x8b"):
            try:
                data = self._bounded(gzip.GzipFile(fileobj=io.BytesIO(data)))
            except (OSError, EOFError, zlib.error) as error:
                raise self.error(f"the gzip data is damaged: {error}") from None
        for mark, kind in _OTHER_FORMATS.items():
            if data.startswith(mark):
                raise self.error(f"this is {kind}; {EXPORT_ADVICE}")
        return data

    def _bounded(self, file: io.BufferedIOBase) -> bytes:
        """All of a stream whose size is not known beforehand, such as a pipe."""
        data = io.BytesIO()
        while block := file.read(1 << 20):
            data.write(block)
            if data.tell() > limits.MAX_BYTES:
                raise self.too_many("bytes", limits.MAX_BYTES)
        return data.getvalue()

    def _decode(self, data: bytes, encoding: str | None) -> str:
        known = encoding or _evident_encoding(data)
        try:
            try:
                return data.decode(known or "utf-8")
            except UnicodeDecodeError as error:
                # UTF-8 with a damaged spot is no Windows-1252, though it would pass as such.
                if known or not data[: error.start].isascii():
                    raise
            self.remarks.append("as Windows-1252 (--encoding changes that)")
            return data.decode("cp1252")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise self.error(
                f"byte {data[error.start]:#04x} is not {known or 'UTF-8 or Windows-1252'} text; "
                "name the encoding with --encoding",
                f"line {line}",
            ) from None
        except (LookupError, TypeError, ValueError):
            raise InputError(f"unknown text encoding {encoding!r}") from None


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if high.count(0) > len(high) / 3 and low.count(0) < len(low) / 10:
            return encoding
    return None


def quoted(text: str) -> str:
    """Users' text for a message: in quotes, escaped, and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
