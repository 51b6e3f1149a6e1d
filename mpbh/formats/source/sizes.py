"""Applies the limits to text block by block, before it is parsed into many times its size."""

import re
from collections.abc import Iterable

import numpy as np

from mpbh.formats.source import limits
from mpbh.formats.source.file import BLOCK_BYTES, Source
from mpbh.formats.source.kinds import is_json

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}",'))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
_TWO_NUMBERS = re.compile(rb"(?!\s*[#%/])\D*\d+(?:\.\d+)?[^\d.]+\.?\d")
_QUOTED = re.compile(rb'"[^"]*(?:"|$)')


def require_text_size(source: Source, blocks: Iterable[bytes]) -> None:
    (_require_json_size if is_json(source) else _require_line_sizes)(source, blocks)


def _require_line_sizes(source: Source, blocks: Iterable[bytes]) -> None:
    lines = length = 0  # the lines that have ended, and the bytes of the one that has not
    first = last = b""
    for block in blocks:
        ending = b"\n" if b"\n" in block else b"\r"
        ended = block.count(ending)
        if length + (block.index(ending) if ended else len(block)) > limits.MAX_LINE_BYTES:
            raise source.too_many("bytes in a line", limits.MAX_LINE_BYTES)
        length = len(block) - block.rindex(ending) - 1 if ended else length + len(block)
        if (lines := lines + ended) > limits.MAX_NODES + 2 * limits.HEAD_LINES:
            raise source.too_many_nodes()
        first += block if len(first) < BLOCK_BYTES else b""
        last = last[-limits.HEAD_CHARACTERS :] + block
    top = first.splitlines()[: limits.HEAD_LINES]
    for line in (_QUOTED.sub(b"q", line) for line in top[:3]):
        if max(len(line.split()) - 1, *map(line.count, b",;|\t")) >= limits.MAX_COLUMNS:
            raise source.too_many("columns", limits.MAX_COLUMNS)
    # Titles, a header and closing words are not nodes.
    lines += bool(length)
    margins = top + last.splitlines()[::-1][: max(0, min(limits.HEAD_LINES, lines - len(top)))]
    if lines - sum(not _TWO_NUMBERS.match(line) for line in margins) > limits.MAX_NODES:
        raise source.too_many_nodes()


def _require_json_size(source: Source, blocks: Iterable[bytes]) -> None:
    depth = values = 0  # JSON Lines has many values at the top
    commas = [0] * (limits.MAX_NESTING + 1)  # of the list or object that is open at each depth
    for marks in _structure(blocks):
        codes = np.frombuffer(marks, np.uint8)
        steps = _STEP[codes]
        depths = steps.cumsum(dtype=np.int32) + depth
        if depths.max() > limits.MAX_NESTING:
            raise source.too_many("levels of nesting", limits.MAX_NESTING)
        values += int(np.count_nonzero((depths == 0) & (steps < 0)))
        for level in range(max(1, depths.min()), depths.max() + 1):
            here = codes[(depths == level) & (steps >= 0)].tobytes()
            carried, opened, rest = here.replace(b"{", b"[").partition(b"[")
            commas[level] += len(carried)
            if commas[level] >= limits.MAX_NODES:
                raise source.too_many_nodes()
            if opened:
                commas[level] = len(rest.rpartition(b"[")[2])
        if values > limits.MAX_NODES:
            raise source.too_many_nodes()
        depth = int(depths[-1])


def _structure(blocks: Iterable[bytes]) -> Iterable[bytes]:
    """The brackets and commas that stand outside strings, for each block that has some."""
    escape = quote = b""  # left open by the block before
    for block in blocks:
        if escape or b"\\" in block:
            block = (escape + block).replace(b"\\\\", b"").replace(b'\\"', b"")
            escape = b"\\" * block.endswith(b"\\")
        pieces = (quote + block.translate(None, _NOT_STRUCTURE)).replace(b'""', b"").split(b'"')
        quote = b'"' * (len(pieces) % 2 == 0)
        if marks := b"".join(pieces[::2]):
            yield marks
