"""Picks rows of the table of runs by conditions on its columns."""

import json
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpbh.archive import layout
from mpbh.archive.layout import COLUMNS, Positions
from mpbh.archive.reading import Snapshot
from mpbh.errors import InputError
from mpbh.instance import Instance


def matching(stored: Snapshot, where: dict[str, Any]) -> Positions:
    """The positions of the runs that meet every condition."""
    for name in where:
        if name not in COLUMNS:
            raise InputError(f"runs have no column {name!r}; they have {', '.join(COLUMNS)}")
    chosen = np.ones(len(stored), bool)
    for name, column in stored.table(where).items():
        chosen &= _meets(name, column, where[name])
    return np.flatnonzero(chosen)


def _meets(name: str, column: NDArray[Any], condition: Any) -> NDArray[np.bool_]:
    if callable(condition):
        return np.array([bool(condition(value)) for value in column.tolist()], bool)
    if isinstance(condition, str | Mapping) or not isinstance(condition, Iterable):
        condition = [condition]
    wanted: set[object] = set()
    for value in condition:
        if name == "settings" and isinstance(value, Mapping):
            wanted.update(text for text in set(column) if _includes(text, value))
        else:
            wanted.add(_as_stored(name, value))
    found = np.array([value in wanted for value in column.tolist()], bool)
    if column.dtype == layout.FLOAT and any(value != value for value in wanted):
        found |= np.isnan(column)
    return found


def _includes(settings: str, wanted: Mapping[str, Any]) -> bool:
    return bool(json.loads(json.dumps(dict(wanted))).items() <= json.loads(settings).items())


def _as_stored(name: str, value: object) -> object:
    if value is None:
        return layout.absent(COLUMNS[name])
    if name == "instance" and isinstance(value, Instance):
        return value.key
    is_text = COLUMNS[name] == layout.TEXT
    if not isinstance(value, str if is_text else Real):
        raise InputError(f"{name} holds {'text' if is_text else 'numbers'}, unlike {value!r}")
    return value
