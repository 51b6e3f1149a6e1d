"""Cells that hold a whole position: "POINT (2.35 48.85)", "48.85, 2.35" or "48.85°N 2.35°E"."""

import re
from typing import NamedTuple

from mpbh.formats.cells.angles import is_angle

_NUMBER = r"([-+]?\d{1,20}(?:\.\d{1,30})?(?:e[-+]?\d{1,3})?)"
_WELL_KNOWN_TEXT = re.compile(
    rf"(?:SRID=(\d+);)?POINT ?Z? ?\( ?{_NUMBER} {_NUMBER}(?: {_NUMBER})? ?\)", re.IGNORECASE
)
# Without brackets, a space or a decimal point, "1,5" is one number.
_LIST = re.compile(rf"(?=[(\[]|.*[. ])[(\[]?{_NUMBER}, ?{_NUMBER}(?:, ?{_NUMBER})?[)\]]?")
_NO_LIST = re.compile(r"-?\d{1,3}([.,])\d{3}(?:\1\d{3})*[.,]\d+")  # 1.234,5
_BETWEEN_ANGLES = re.compile(r"\s*[,;/]\s*|\s+")
_SIGN_OF_ANGLE = re.compile(r"[°º]|\d\W?\s?[NS]\b|\b[NS]\s?\d")


class Point(NamedTuple):
    coordinates: tuple[str, ...]
    notation: str  # "wkt", "list" or "angles"
    system: str | None = None  # the SRID of well-known text


def point_in(cell: str) -> Point | None:
    if len(cell) > 200 or _NO_LIST.fullmatch(cell):
        return None
    if match := _WELL_KNOWN_TEXT.fullmatch(cell):
        return Point(tuple(filter(None, match.groups()[1:])), "wkt", match[1])
    if match := _LIST.fullmatch(cell):
        return Point(tuple(filter(None, match.groups())), "list")
    if _SIGN_OF_ANGLE.search(cell) and not is_angle(cell):
        text = cell.strip("()[] ")
        for gap in _BETWEEN_ANGLES.finditer(text):
            first, second = text[: gap.start()], text[gap.end() :]
            alike = first[-1:].isalpha() == second[-1:].isalpha()
            if alike and is_angle(first) and is_angle(second):
                return Point((first, second), "angles")
    return None


def is_point(cell: str) -> bool:
    return point_in(cell) is not None
