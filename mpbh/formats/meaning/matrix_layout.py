"""Finds what surrounds the values of a matrix: titles, a count, and names above or beside."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from mpbh.formats.cells.numerals import is_number, plain_numbers
from mpbh.formats.cells.vocabulary import position_roles
from mpbh.formats.meaning.values import ROUNDING, is_value
from mpbh.formats.source.file import Source, quoted
from mpbh.formats.tables.table import Row, Table


class Line:
    """A row, kept as one string: as cells, a large matrix would take ten times the memory."""

    def __init__(self, row: Row) -> None:
        self.number, cells = row
        self.first, self.width = cells[0], len(cells)
        self._joined = "\0".join(cells).rstrip("\0")
        self.filled = self._joined.count("\0") + bool(self._joined)  # up to the last cell in use

    @property
    def cells(self) -> list[str]:
        return self._joined.split("\0") + [""] * (self.width - max(self.filled, 1))


@dataclass
class Layout:
    lines: list[Line]  # the rows of values
    titles: list[str]
    count: int | None = None  # of the nodes, if a line announces it
    corner: str = ""
    beside: list[str] = field(default_factory=list)  # the name that begins each line
    above: list[str] = field(default_factory=list)  # spelt as `beside` spells them


def looks_like_matrix(head: list[Row]) -> bool:
    """Whether the first row is the first column, as labels or by symmetry, or rows taper."""
    lines = _framed(list(map(Line, head))).lines
    if len(lines) < 3:
        return False
    top, down = lines[0].cells, [line.first for line in lines[1:]]
    shared = set(map(_folded, top)) & set(map(_folded, down))
    if 2 * sum(not is_value(name) for name in shared) > len(down):
        return True
    if _tapers(lines) or (len(lines) > 3 and _tapers(lines[1:])):
        return True
    if len(set(down)) < 2 and not (is_number(top[0]) and down[0].strip("0.,")):
        return False
    reordered = top[1:] != down and sorted(top[1:]) == sorted(set(down))
    if reordered and not is_number(top[0]) and len(lines) > 3:
        return True
    mirrored = len(top) >= len(lines) and all(map(_agree, top[1:], down))
    if not mirrored or not is_value(top[0]):
        return mirrored
    diagonal = (line.cells[k] for k, line in enumerate(lines) if k < line.width)
    return len(lines) > 3 and all(
        not cell.strip("0.,e+") or not is_number(cell) for cell in diagonal
    )


def matrix_advice(table: Table) -> str | None:
    """What to tell about a table that was not taken for a matrix, if it has the shape of one."""
    n, width = len(table), len(table.headers)
    if n < 3 or width - n not in (0, 1) or table.position or position_roles(table.headers):
        return None
    diagonal = [table.top(width - n + k, k + 1)[k] for k in range(min(n, 20))]
    mirrored = table.top(width - n, 3)[1:] == [table.top(width - n + k, 1)[0] for k in (1, 2)]
    if not all(map(_is_nil, diagonal)) and not (mirrored and len(set(diagonal)) == 1):
        return None
    return "if this is a matrix, give --costs"


def _is_nil(cell: str) -> bool:
    """Zero or no link, as on a diagonal."""
    return not cell.strip("0.,e+-") or (is_value(cell) and not is_number(cell))


def _tapers(lines: list[Line]) -> bool:
    """True for a triangle of values."""
    steps = {below.width - above.width for above, below in pairwise(lines)}
    narrowest = min(line.width for line in lines)
    return (
        steps in ({1}, {-1})
        and (narrowest == 1 or len(lines) > 3)
        and (all(map(is_value, lines[-1].cells[1:])))
    )


def _agree(one: str, other: str) -> bool:
    if one == other:
        return True
    values = plain_numbers([one.replace(",", "."), other.replace(",", ".")])
    return values is not None and math.isclose(*values, rel_tol=ROUNDING)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _framed(lines: list[Line]) -> Layout:
    """Without the titles and the counts above it. A file may first count its matrices."""
    titles = list(takewhile(lambda line: line.filled < 2 and not is_value(line.first), lines))
    if len(titles) == len(lines):
        titles = []
    layout = Layout(lines[len(titles) :], [line.first for line in titles])
    while layout.count in (None, 1) and _begins_with_count(layout.lines):
        layout.count = int(layout.lines.pop(0).first)
    return layout


def _begins_with_count(lines: list[Line]) -> bool:
    if len(lines) < 2 or (line := lines[0]).filled > 2:
        return False
    if not all(c.isdecimal() and len(c) < 10 and int(c) for c in line.cells[: max(line.filled, 1)]):
        return False
    if line.filled == 2:  # the rows and the columns, or the nodes and a bound
        return int(line.first) == len(lines) - 1 and lines[1].filled > 2
    # Otherwise it is the tip of a triangle.
    return lines[1].filled > 2 or max(line.filled for line in lines) != len(lines)


def layout_of(source: Source, lines: list[Line], word: str) -> Layout:
    layout = _framed(lines)
    first, *below = layout.lines
    top, down, n = first.cells, [line.first for line in below], len(below)

    def refuse(fault: str) -> Exception:
        return source.error(fault, f"{word} {first.number}")

    if n and down == top[1 : n + 1] and all(map(is_value, top)) and not is_number(top[0]):
        # A symmetric matrix also begins its columns as it begins its rows.
        diagonal = (line.cells[k] for k, line in enumerate(below, 1) if k < line.width)
        if any(map(is_number, diagonal)) or _are_numbers_of_nodes(down, below[-1]):
            layout.lines, layout.beside, layout.above = below, down, down
        elif all(map(str.isdecimal, down)) and len(set(down)) == n:
            raise refuse(
                "this row may hold names or costs; begin it with a word if names, or 0 if costs"
            )
        return layout
    for start in (1, 0) if n else ():
        above = top[start : start + n]
        named = not all(map(is_value, down)) or (start == 1 and not is_number(top[0]))
        named |= (
            start == 0
            and above == list(map(str, range(1, n + 1)))
            and first.width < below[-1].width
        )
        if named and (spelt := _as_spelt(above, down, any(top[start + n :]))):
            layout.lines, layout.beside, layout.above = below, down, spelt
            layout.corner = top[0] * start
            return layout
    if not all(map(is_value, top[1:])) or (len(top) == n == below[0].width if n else False):
        lacks_diagonal = n > 1 and min(below[0].filled, below[-1].width) < 2
        if not all(map(is_value, down)) or len(top) not in (n, n + lacks_diagonal):
            strangers = [name for name in down if name not in top and not is_value(name)]
            example = f", but {quoted(strangers[0])} is missing" if strangers else ""
            raise refuse(f"the names above a matrix must be those of its rows{example}")
        layout.lines, layout.above = below, top
    elif not all(map(is_value, [top[0], *down])) and max(x.width for x in layout.lines) > n:
        layout.beside = [top[0], *down]
    return layout


def _are_numbers_of_nodes(cells: list[str], row: Line) -> bool:
    """Unlike the values of this row, or counted from 0 as pandas does."""
    if cells == list(map(str, range(len(cells)))):
        return len(cells) > 2
    in_dbm = any(cell.startswith("-") and is_number(cell) for cell in row.cells)
    return in_dbm and all(map(str.isdecimal, cells))


def _as_spelt(above: list[str], down: list[str], surplus: bool) -> list[str] | None:
    """The names above, if they are those beside: in any case and order, or but for one end."""
    if above == down:
        return down
    fold = _folded if len(set(map(_folded, down))) == len(down) else str
    spelling = {fold(name): name for name in down}
    spelt = [spelling.get(fold(name), name) for name in above]
    if surplus or not len(set(spelt)) == len(spelt) == len(down) or not all(spelt):
        return None
    # A triangle without its diagonal has no row for one node, and no column for another.
    shifted = len(down) > 1 and (spelt[1:] == down[:-1] or spelt[:-1] == down[1:])
    return spelt if shifted or set(spelt) == set(down) else None


def all_names(layout: Layout) -> Sequence[str]:
    beside, above = layout.beside, layout.above
    if set(beside) == set(above) or not above:
        return beside
    if not beside:
        return above
    return [*beside, above[-1]] if above[0] in beside else [above[0], *beside]
