"""OR-Library's Euclidean Steiner files: a count of instances, then each one's size and points."""

import re
from dataclasses import replace

from mpbh.formats.source.file import Source, quoted
from mpbh.formats.tables.table import Position, Row, Table

# More than three numbers after the two counts begin a matrix.
_START = re.compile(
    r"^[ \t]*\d{1,9}[ \t]*\n\s*\d{1,9}[ \t]*\n\s*[-+.\d][-+.\deE]*[ \t]+[-+.\d]"
    r"(?!\S*[ \t]+\S+[ \t]+\S)",
    re.MULTILINE,
)
_COUNT = re.compile(r"\d{1,9}")


def is_steiner(source: Source) -> bool:
    return bool(_START.search(source.head))


def steiner_table(source: Source, instance: int | None) -> Table:
    start = _START.search(source.head)
    assert start is not None
    skipped = source.head.count("\n", 0, start.start())  # a file may begin with a note
    numbered = enumerate(source.lines()[skipped:], skipped + 1)
    (_, (count,)), *rows = [(number, cells) for number, line in numbered if (cells := line.split())]
    blocks: list[list[Row]] = []
    at = 0
    while at < len(rows):
        number, cells = rows[at]
        if not _COUNT.fullmatch(text := " ".join(cells)) or not int(text):
            fault = (
                f"expected the size of OR-Library instance {len(blocks) + 1}, not {quoted(text)}"
            )
            raise source.error(fault, f"line {number}")
        blocks.append(rows[at + 1 : at + 1 + int(text)])
        if len(blocks[-1]) < int(text):
            fault = f"{text} points are announced, but the file ends after {len(blocks[-1])}"
            raise source.error(fault, f"line {number}")
        at += 1 + int(text)
    if len(blocks) != int(count):
        raise source.error(f"{count} instances are announced, but there are {len(blocks)}")
    if (chosen := instance or 1) > len(blocks):
        raise source.error(f"--instance is {chosen}, but there are only {len(blocks)}")

    width = 3 if len(blocks[chosen - 1][0][1]) == 3 else 2
    for number, cells in blocks[chosen - 1]:
        if len(cells) != width:
            fault = f"expected {width} coordinates, not {quoted(' '.join(cells))}"
            raise source.error(fault, f"line {number}")
    if instance is None and len(blocks) > 1:
        source.warn(f"read the first of {len(blocks)} instances; --instance chooses another")
    source.remarks.append(f"OR-Library instance {chosen} of {len(blocks)}")
    table = Table.of(source, list("xyz"[:width]), blocks[chosen - 1])
    return replace(table, position=Position(tuple(range(width)), certain=True))
