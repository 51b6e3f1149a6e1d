"""Rows and columns of text: what every format of positions is first read into."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress, islice
from operator import itemgetter

from mpbh.errors import InputError
from mpbh.formats.source.file import Source, quoted

# The cells of one row, with the number of its line or item.
Row = tuple[int, list[str]]
_SAMPLE_SIZE = 50


@dataclass(frozen=True)
class Position:
    """The columns of x, y and perhaps z, or those of latitude and longitude."""

    columns: tuple[int, ...]
    latlon: bool = False


@dataclass(frozen=True)
class Table:
    source: Source
    headers: list[str]  # all empty if the file has none
    column: Callable[[int], list[str]]  # the trimmed cells of a column; missing ones are empty
    row_numbers: Sequence[int]
    row_word: str = "line"
    position: Position | None = None  # if the format itself says where positions stand
    semicolons: bool = False  # these separate cells where commas mark decimals

    @classmethod
    def of(cls, source: Source, headers: list[str], rows: list[Row], word: str = "line") -> "Table":
        """The table of rows that are all as long as the headers."""
        cells = list(chain.from_iterable(map(itemgetter(1), rows)))
        numbers = list(map(itemgetter(0), rows))
        return cls(source, headers, lambda index: cells[index :: len(headers)], numbers, word)

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def has_header(self) -> bool:
        return any(self.headers)

    def sample(self, index: int) -> list[str]:
        """The first cells of a column that are not empty."""
        return list(islice(filter(None, self.column(index)), _SAMPLE_SIZE))

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.row_numbers[row]}"

    def error(self, message: str, row: int) -> InputError:
        return self.source.error(message, self.place(row))

    def title(self, index: int) -> str:
        """A column as messages call it."""
        return quoted(self.headers[index]) if self.headers[index] else f"column {index + 1}"

    def handle(self, index: int) -> str:
        """A column as an option can name it."""
        header = self.headers[index]
        return (
            header if header.isidentifier() and self.headers.count(header) == 1 else f"{index + 1}"
        )

    def listing(self) -> str:
        if not self.has_header:
            return f"there is no header, and the last column is number {len(self.headers)}"
        titles = ", ".join(map(self.title, range(min(len(self.headers), 30))))
        return f"the columns are {titles}{', ...' if len(self.headers) > 30 else ''}"

    def find(self, wanted: str | int, option: str) -> int:
        """The column with this header, in any case, or with this number, counted from 1."""
        if isinstance(wanted, str):
            for fold in str.strip, lambda text: text.strip().casefold():
                found = [j for j, text in enumerate(self.headers) if fold(text) == fold(wanted)]
                if len(found) > 1:
                    raise self.source.error(
                        f"{len(found)} columns are called {quoted(wanted)}; "
                        f"give {option} a number, such as {found[0] + 1}"
                    )
                if found:
                    return found[0]
        number = str(wanted).strip()
        if number.isdecimal() and len(number) < 9 and 1 <= int(number) <= len(self.headers):
            return int(number) - 1
        raise self.source.error(
            f"{option}: there is no column {quoted(number)}; {self.listing()}, numbered from 1"
        )

    def only_rows(self, keep: Sequence[bool]) -> "Table":
        return replace(
            self,
            column=lambda index: list(compress(self.column(index), keep)),
            row_numbers=list(compress(self.row_numbers, keep)),
        )

    def with_columns(self, added: dict[str, list[str]]) -> "Table":
        width, cells = len(self.headers), list(added.values())
        return replace(
            self,
            headers=[*self.headers, *added],
            column=lambda index: self.column(index) if index < width else cells[index - width],
        )
