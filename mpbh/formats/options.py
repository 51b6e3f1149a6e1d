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
    links: Columns | None = None
    sheet: str | int | None = None
    layer: str | int | None = None

    def __post_init__(self) -> None:
        if self.exponent is not None:
            positive_number(self.exponent, "exponent")
        if self.instance is not None:
            object.__setattr__(self, "instance", whole_number(self.instance, "instance", least=1))
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"--decimal is point or comma, not {reprlib.repr(self.decimal)}")
        for option, given in ("name", self.name), ("sheet", self.sheet), ("layer", self.layer):
            if given is not None and not isinstance(given, str | Integral):
                raise InputError(f"--{option} takes a name or a number, not {reprlib.repr(given)}")
        if bool(self.position_columns) + (None not in (self.xy, self.latlon)) + self.measured > 1:
            raise InputError("give only one of --xy, --latlon, and --costs or --links")

    @property
    def measured(self) -> bool:
        """Whether the file is said to hold a matrix or links, and not positions."""
        return bool(self.link_columns or self.costs)

    @property
    def decimal_mark(self) -> str | None:
        return None if self.decimal is None else DECIMAL_MARKS[self.decimal]

    @cached_property
    def position_columns(self) -> list[str | int]:
        if self.latlon is None:
            return _columns(self.xy, (2, 3), "--xy takes two or three")
        return _columns(self.latlon, (2,), "--latlon takes two")

    @cached_property
    def link_columns(self) -> list[str | int]:
        return _columns(self.links, (3,), "--links takes three")

    @property
    def expected_headers(self) -> list[str]:
        """The columns given by header, in lower case. They show which row the header is."""
        texts = [str(c).strip().casefold() for c in self.position_columns or self.link_columns]
        return [text for text in texts if not text.isdecimal()]


def _columns(given: Columns | None, counts: tuple[int, ...], usage: str) -> list[str | int]:
    if given is None:
        return []
    columns = given.split(",") if isinstance(given, str) else given
    if (
        not isinstance(columns, Sequence)
        or len(columns) not in counts
        or not all(isinstance(column, str | Integral) and column != "" for column in columns)
    ):
        raise InputError(f"{usage} columns, by header or number, not {reprlib.repr(given)}")
    return list(columns)
