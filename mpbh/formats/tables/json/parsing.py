"""Parses JSON and JSON Lines, keeping numbers as the text that the file has."""

import json
import re
from typing import Any

import numpy as np

from mpbh.formats.source import limits
from mpbh.formats.source.file import Source, quoted

_SUFFIXES = {".json", ".geojson", ".jsonl", ".ndjson"}
_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*([\[{\]"]|-?\d[\d.]*\s*,))')
_SPACE = re.compile(r"(?:[\s\x1e]+|//.*|```.*)*")  # with the comments and fences around a value
_BAD_ESCAPE = re.compile(r"\\u(0000|[dD][89a-fA-F])")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def is_json(source: Source) -> bool:
    named = source.path.suffix.lower() in _SUFFIXES and source.head.lstrip().startswith(
        ("[", "{", "/", "`")
    )
    return named or bool(_OPENING.match(source.head))


def parse_json(source: Source) -> Any:
    """The file's one value, or the list of them if it has one a line."""
    if _nesting(source.text) > limits.MAX_NESTING:
        raise source.too_many("levels of nesting", limits.MAX_NESTING)

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            key = next(key for key, _ in pairs if members.pop(key, pairs) is pairs)
            raise source.error(f"an object has the key {quoted(key)} twice")
        return members

    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=checked, strict=False
    )
    text, values, end = source.text, [], 0
    try:
        while (space := _SPACE.match(text, end)) and space.end() < len(text):
            value, end = decoder.raw_decode(text, space.end())
            values.append(value)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        near = quoted(text[error.pos : error.pos + 20]) if text[error.pos :].strip() else "the end"
        raise source.error(
            f"not valid JSON: {error.msg.removesuffix(' at')}, at {near}", place
        ) from None
    if _BAD_ESCAPE.search(text):
        values = _repaired(values)
    return values[0] if len(values) == 1 else values


def _nesting(text: str) -> int:
    if "\\" in text:
        text = text.replace("\\\\", "").replace('\\"', "")
    marks = np.frombuffer(text.encode(errors="replace").translate(None, _NOT_STRUCTURE), np.uint8)
    brackets = marks[~np.logical_xor.accumulate(marks == ord('"')) & (marks != ord('"'))]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int((2 * opens.astype(np.int8) - 1).cumsum(dtype=np.int32).max(initial=0))


def _repaired(value: Any) -> Any:
    """JSON can spell NUL and half a surrogate pair, which no output could hold."""
    if isinstance(value, str):
        return re.sub("[\0\ud800-\udfff]", "\ufffd", value)
    if isinstance(value, list):
        return list(map(_repaired, value))
    if isinstance(value, dict):
        return {_repaired(key): _repaired(item) for key, item in value.items()}
    return value
