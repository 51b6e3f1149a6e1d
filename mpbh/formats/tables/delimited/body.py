"""Delimited text: CSV, TSV, and columns set off by spaces."""

from array import array
from collections.abc import Iterator
from functools import lru_cache

from mpbh.formats.cells.appearance import holds_position, is_numeric
from mpbh.formats.source import limits
from mpbh.formats.source.file import and_more, quoted
from mpbh.formats.tables.delimited.header import Top, find_top
from mpbh.formats.tables.delimited.splitting import SPACES, Comment, Splitter
from mpbh.formats.tables.table import Table

_LINES_IN_A_BLOCK = 500


def delimited_table(splitter: Splitter) -> Table:
    top = find_top(splitter)
    width = len(top.headers)
    body = _Body(splitter, top)
    # A column is kept as a few long strings, which take a tenth of the memory of its cells.
    blocks: list[list[str]] = [[] for _ in range(width)]
    for cells in filter(None, body.blocks()):
        for index, column_blocks in enumerate(blocks):
            column_blocks.append("\0".join(cells[index::width]))
    body.warn()

    source = splitter.source
    if not body.line_numbers:
        raise source.error("there is a header, but no row below it")

    @lru_cache(maxsize=8)
    def column(index: int) -> list[str]:
        return _cells("\0".join(blocks[index]))

    return Table(
        source,
        top.headers,
        column,
        body.line_numbers,
        source.line_word,
        semicolons=splitter.delimiter == ";",
        announced=top.counts,
        pieces=lambda index: map(_cells, blocks[index]),
    )


def _cells(joined: str) -> list[str]:
    return list(map(str.strip, joined.split("\0")))


class _Body:
    """The rows of nodes, each made as long as the header or else refused."""

    def __init__(self, splitter: Splitter, top: Top) -> None:
        self.line_numbers = array("i")
        self._splitter = splitter
        self._top = top
        self._width = len(top.headers)
        self._doubts: dict[str, list[int]] = {}
        plain = [c for n, c in splitter.head if n >= top.first_line and not isinstance(c, Comment)]
        self._begins_with_number = bool(plain) and all(is_numeric(cells[0]) for cells in plain)

    def blocks(self) -> Iterator[list[str]]:
        """The cells of many rows at a time, one row after the other."""
        start = self._top.first_line
        while start <= len(self._splitter):
            numbers = range(start, min(start + _LINES_IN_A_BLOCK, len(self._splitter) + 1))
            if cells := self._splitter.even_cells(numbers, self._top.headers):
                self.line_numbers.extend(numbers)
                start = numbers.stop
            else:
                cells, start = self._row_by_row(numbers)
            yield cells

    def _row_by_row(self, numbers: range) -> tuple[list[str], int]:
        """The cells of the rows that begin on these lines, and the line of the next row."""
        block: list[str] = []
        for number, cells in self._splitter.rows(numbers.start):
            if number >= numbers.stop:
                return block, number
            if cells == self._top.headers or (
                isinstance(cells, Comment) and not self._is_node(number, cells)
            ):
                continue
            self.line_numbers.append(number)
            block += cells if len(cells) == self._width else self._fitted(number, cells)
            if "\n" in "".join(cells):
                self._look_for_swallowed_rows(cells)
        return block, len(self._splitter) + 1

    def warn(self) -> None:
        for doubt, numbers in self._doubts.items():
            source = self._splitter.source
            source.warn(doubt, and_more(source.line(numbers[0]), len(numbers)))

    def _doubt(self, doubt: str, number: int) -> None:
        self._doubts.setdefault(doubt, []).append(number)

    def _look_for_swallowed_rows(self, cells: list[str]) -> None:
        for cell in cells:
            if holds_position(cell.partition("\n")[2].split(self._splitter.delimiter)):
                doubt = (
                    "a quoted cell runs over lines that look like rows; they are not read as nodes"
                )
                self._doubt(doubt, self.line_numbers[-1])

    def _is_node(self, number: int, cells: list[str]) -> bool:
        """A comment that has the shape of a node is either one, or a node put aside."""
        first = cells[0].strip()
        bare = first.lstrip("#%/")
        rest = (
            [bare.strip(), *cells[1:]] if bare or self._splitter.delimiter != SPACES else cells[1:]
        )
        if len(rest) != self._width or not holds_position(rest):
            return False
        if bare[:1].strip() and not first.startswith("//") and not self._begins_with_number:
            self._doubt(f"read as a node; a comment begins with '{first[0]} '", number)
            return True
        self._doubt("skipped as a comment, though it looks like a node", number)
        return False

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        width, spaced = self._width, self._splitter.delimiter.startswith(SPACES)
        if len(cells) > limits.MAX_COLUMNS:
            raise self._splitter.source.too_many("columns", limits.MAX_COLUMNS)
        labelled = any(self._top.headers)
        if len(cells) > width:
            if not "".join(cells[width:]).strip():
                return cells[:width]
            if spaced and labelled and not is_numeric(cells[width - 1]):  # closing free text
                return [*cells[: width - 1], " ".join(cells[width - 1 :])]
        elif labelled and not spaced and len(cells) > 1 + width // 50:
            if any(self._top.headers[len(cells) :]):
                self._doubt("fewer cells than the header has; the last are taken as empty", number)
            return cells + [""] * (width - len(cells))
        advice = (
            "put quotes around a cell that holds the separator"
            if len(cells) > width
            else "complete the row, or begin it with '# '"
        )
        raise self._splitter.source.error(
            f"{quoted(self._splitter.line(number))} has {len(cells)} "
            f"{'cell' if len(cells) == 1 else 'cells'}, but "
            f"{'the header has' if labelled else 'other rows have'} {width}; {advice}",
            self._splitter.source.line(number),
        )
