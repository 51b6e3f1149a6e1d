"""A file as text, with the errors and warnings that point into it."""

import codecs
import gc
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from mpbh.errors import InputError
from mpbh.formats.source import limits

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
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
EXPORT_ADVICE = "save or export it as CSV or GeoJSON"


@dataclass
class Source:
    path: Path
    text: str = ""  # every line ending is \n
    remarks: list[str] = field(default_factory=list)  # for the line that says what was read
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def open(
        cls, path: str | os.PathLike[str], encoding: str | None = None, code_page: str | None = None
    ) -> "Source":
        """`encoding` is used whatever the file holds, `code_page` only if it is not Unicode."""
        if not isinstance(path, str | os.PathLike) or "\0" in str(path):
            raise InputError(f"expected the path of a file, not {quoted(repr(path))}")
        source = cls(Path(path))
        text = (
            source._decode(source._bytes(), encoding, code_page).lstrip("\ufeff").rstrip("\0\x1a")
        )
        if "\r" in text:  # twice, as Windows programs can write \r\r\n
            text = text.replace("\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise source.error(
                f"a NUL byte shows binary data, not text; {EXPORT_ADVICE}", f"line {line}"
            )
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

    def _decode(self, data: bytes, encoding: str | None, code_page: str | None) -> str:
        known = encoding or _evident_encoding(data)
        try:
            if not known:
                with suppress(UnicodeDecodeError):
                    return data.decode()
                known = code_page
            return data.decode(known) if known else self._decode_windows(data)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise self.error(
                f"byte {error.object[error.start]:#04x} is not {known or 'UTF-8 or Windows-1252'} "
                "text; name the encoding with --encoding",
                f"line {line}",
            ) from None
        except (LookupError, TypeError, ValueError):
            raise InputError(f"unknown text encoding {known!r}") from None

    def _decode_windows(self, data: bytes) -> str:
        """Windows-1252, or UTF-8 into which some of that was pasted."""
        valid = data.decode(errors="ignore")
        stray_bytes = len(data) - len(valid.encode())
        if len(valid) - len(valid.encode("ascii", "ignore")) >= stray_bytes:
            self.warn("the file mixes UTF-8 with bytes that are read as Windows-1252")
            return data.decode(errors="surrogateescape").translate(_STRAY_BYTES)
        if re.search(b"[\xa1-\xfe]{4}", data):  # as no Western word has
            self.warn("if this is not Windows-1252 text, name its encoding with --encoding")
        self.remarks.append("Windows-1252")
        return data.decode("cp1252")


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


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Readers make millions of containers and no cycles; collections would double their time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def quoted(text: str) -> str:
    """Users' text for a message: in quotes, escaped, and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
