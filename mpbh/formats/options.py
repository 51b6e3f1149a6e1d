"""How a file is to be read: the keywords of `read`, which are the commands' options too."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

from mpbh.errors import InputError
from mpbh.validation import positive_number, whole_number

Columns = str | Sequence[str | int]
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass(frozen=True)
class Options:
    exponent: float | None = None
    max_range: float | None = None
    xy: Columns | None = None
    latlon: Columns | None = None
    name: str | int | None = None
    costs: bool = False
    instance: int | None = None
    skip_blank: bool = False
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.exponent is not None:
            positive_number(self.exponent, "exponent")
        if self.instance is not None:
            object.__setattr__(self, "instance", whole_number(self.instance, "instance", least=1))
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"--decimal is point or comma, not {reprlib.repr(self.decimal)}")
        if self.name is not None and not isinstance(self.name, str | Integral):
            raise InputError(f"--name takes a header or a number, not {reprlib.repr(self.name)}")
        if (
            bool(self.position_columns) + (None not in (self.xy, self.latlon)) + bool(self.costs)
            > 1
        ):
            raise InputError("give only one of --xy, --latlon and --costs")

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else DECIMAL_MARKS[self.decimal]

    @cached_property
    def position_columns(self) -> list[str | int]:
        planar = self.latlon is None
        if (given := self.xy if planar else self.latlon) is None:
            return []
        columns = given.split(",") if isinstance(given, str) else given
        if (
            not isinstance(columns, Sequence)
            or len(columns) not in ((2, 3) if planar else (2,))
            or not all(isinstance(column, str | Integral) and column != "" for column in columns)
        ):
            usage = "--xy takes two or three" if planar else "--latlon takes two"
            raise InputError(f"{usage} columns, by header or number, not {reprlib.repr(given)}")
        return list(columns)

    @property
    def expected_headers(self) -> list[str]:
        """The columns given by header, in lower case. They show which row the header is."""
        texts = [str(column).strip().casefold() for column in self.position_columns]
        return [text for text in texts if not text.isdecimal()]
