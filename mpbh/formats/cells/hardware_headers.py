"""The headers of a table of hardware."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from mpbh.formats.cells.vocabulary import axis_of, name_rank, squeezed

# These match squeezed headers, which may end in a unit.
FIELDS = {
    "radio": re.compile("radio"),
    "gain": re.compile("(antenna)?gain(dbi?)?"),
    "min_dbm": re.compile("mindbm"),
    "max_dbm": re.compile("maxdbm"),
    "weight": re.compile("weight"),
}
_LEAST_LIKENESS = 0.75  # that of "gian" to "gain"


def field_of(header: str) -> str | None:
    text = squeezed(header)
    return next((field for field, pattern in FIELDS.items() if pattern.fullmatch(text)), None)


def hardware_columns(headers: Sequence[str]) -> list[int]:
    return [j for j, header in enumerate(headers) if field_of(header)]


def misspelt(headers: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each header that resembles a field that no column has, and that field."""
    present = set(map(field_of, headers))
    missing = {squeezed(field): field for field in FIELDS if field not in present}
    for header in headers:
        if field_of(header) or axis_of(header) or name_rank(header) is not None:
            continue
        text = squeezed(header)
        close = get_close_matches(text, missing, 1, _LEAST_LIKENESS)
        if close := close or [key for key in missing if _has_stem(text, key)]:
            yield header, missing[close[0]]


def _has_stem(text: str, key: str) -> bool:
    """As "radio type" has for radio, and "max power" or "max" for max_dbm."""
    if key.endswith("dbm"):
        of_a_level = re.search("db|power|level|tx|^m..(imum)?$", text)
        return key[:3] in (text[:3], text[-3:]) and bool(of_a_level)
    return key in text
