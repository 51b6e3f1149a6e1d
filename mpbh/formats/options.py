"""How a file is to be read: the keywords of `read`, which are the commands' options too."""

import os
import reprlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Any

from mpbh.errors import InputError
from mpbh.model.hardware import Hardware
from mpbh.model.nodes import Chosen
from mpbh.model.radio import Radio, as_radio
from mpbh.support.validation import listed, positive_number, real_number, whole_number

Columns = str | Sequence[str | int]
Conditions = str | Sequence[str] | Mapping[str, object]
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
RADIO_CHANGES = "margin", "sensitivity", "minimise"
_FOR_A_RADIO = "reference_loss", "sent_dbm", "delivery", "hardware", "installed"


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
    radio: Radio | str | os.PathLike[str] | None = None
    margin: float | None = None
    sensitivity: float | None = None
    minimise: str | None = None
    reference_loss: float | None = None
    sent_dbm: float | None = None
    min_pdr: float | None = None
    positions: str | os.PathLike[str] | None = None
    leaves: Chosen | None = None
    leaves_where: Conditions | None = None
    delivery: float | None = None
    hardware: str | os.PathLike[str] | Mapping[Any, Hardware] | None = None
    installed: str | os.PathLike[str] | None = None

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
        clash = all([self.position_columns, self.measured, self.positions is None])
        if clash or None not in (self.xy, self.latlon):
            raise InputError("give only one of --xy, --latlon, and --costs or --links")
        if self.sent_dbm is not None:
            real_number(self.sent_dbm, "--sent-dbm", least=-300, most=300)
        if self.min_pdr is not None:
            real_number(self.min_pdr, "--min-pdr, a share such as 0.9,", most=1)
        if self.delivery is not None:
            real_number(self.delivery, "--delivery, a share such as 0.9,", most=1)
        for keyword in *RADIO_CHANGES, *_FOR_A_RADIO:
            if self.chosen_radio is None and getattr(self, keyword) is not None:
                raise InputError(f"--{keyword.replace('_', '-')} needs a radio: give --radio too")

    @cached_property
    def chosen_radio(self) -> Radio | None:
        changes = {key: value for key in RADIO_CHANGES if (value := getattr(self, key)) is not None}
        return None if self.radio is None else as_radio(self.radio, **changes)

    @cached_property
    def leaf_conditions(self) -> list[tuple[str, str]]:
        """Each column with the value that marks a leaf."""
        if isinstance(given := self.leaves_where, Mapping):
            return [(str(column), str(value)) for column, value in given.items()]
        conditions = []
        for text in [given] if isinstance(given, str) else listed(given or (), "--leaves-where"):
            column, equals, value = str(text).partition("=")
            if not (column.strip() and equals):
                raise InputError(
                    f"--leaves-where takes COL=VALUE, as in power=battery, not {reprlib.repr(text)}"
                )
            conditions.append((column, value))
        return conditions

    def split_by_file(self, sheet_is_of_survey: bool) -> "tuple[Options, Options]":
        """Those for a survey, and those for the file that `positions` names."""
        keys = ["xy", "latlon", "name", "layer"] + ["sheet"] * (not sheet_is_of_survey)
        unset: dict[str, Any] = dict.fromkeys(keys)
        both = "decimal", "encoding", "leaves_where", "skip_blank"
        for_positions = {key: getattr(self, key) for key in (*keys, *both)}
        return replace(self, **unset, radio=self.chosen_radio), Options(**for_positions)

    def has_hardware_in(self, path: Path) -> bool:
        if not isinstance(self.hardware, str | os.PathLike):
            return False
        with suppress(OSError, ValueError):  # opening it will report the fault
            return path.samefile(self.hardware)
        return False

    @property
    def measured(self) -> bool:
        """Whether the file is said to hold a matrix or links, and not positions."""
        return bool(self.link_columns or self.costs)

    @property
    def may_be_survey(self) -> bool:
        """Whether there is a radio, and nothing that only positions could use."""
        for_positions = self.exponent, self.reference_loss, self.max_range, self.name
        return self.radio is not None and all(option is None for option in for_positions)

    @property
    def demand_on_ratios(self) -> str | None:
        """An option that was given and needs delivery ratios."""
        if self.delivery is not None:
            return "--delivery"
        return None if self.min_pdr is None else "--min-pdr"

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

    def expected_columns(self, headers: list[str]) -> list[int]:
        """The columns given by header, if this row has them all."""
        folded, expected = [text.casefold() for text in headers], self.expected_headers
        found = [j for j, text in enumerate(folded) if text in expected]
        return found if set(expected) <= set(folded) else []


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
