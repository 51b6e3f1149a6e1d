"""A run as plain values and arrays: the form between a Result and a file."""

import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from mpbh.archive.layout import COLUMNS, OFFSET_COLUMNS, PARENTS, TRACES, Table, settings_text
from mpbh.arrays import Floats
from mpbh.instance import Instance
from mpbh.result import Result, Trace
from mpbh.tree import Tree

_FROM_INSTANCE = {
    "instance": "key",
    "name": "label",
    "n": "n",
    "exponent": "exponent",
    "max_range": "max_range",
}
_FROM_RESULT = [name for name in COLUMNS if name not in (*_FROM_INSTANCE, *OFFSET_COLUMNS)]
_RESULT_FIELDS = [field.name for field in fields(Result) if field.name in COLUMNS]


@dataclass(frozen=True, eq=False)
class StoredInstance:
    kind: str
    values: Floats
    exponent: float
    max_range: float | None
    names: tuple[str, ...] | None

    @classmethod
    def of(cls, net: Instance) -> "StoredInstance":
        return cls(net._kind, net._values, net.exponent, net.max_range, net._given_names)

    def restored(self, label: str) -> Instance:
        return Instance(self.kind, self.values, self.exponent, self.max_range, self.names, label)


@dataclass(frozen=True, eq=False)
class Record:
    row: dict[str, Any]  # by column, offsets aside; None for an absent number
    series: Table  # the trace and the tree, by dataset
    instance: StoredInstance

    @classmethod
    def of(cls, result: Result) -> "Record":
        row = {name: getattr(result, name) for name in _FROM_RESULT}
        row |= {name: getattr(result.instance, member) for name, member in _FROM_INSTANCE.items()}
        row["settings"] = settings_text(result.settings)
        trace = result.trace.seconds, result.trace.evaluations, result.trace.power
        series: Table = {path: np.asarray(rows) for path, rows in zip(TRACES, trace, strict=True)}
        return cls(row, series | {PARENTS: result.tree.parent}, StoredInstance.of(result.instance))

    def restored(self, instance: Instance) -> Result:
        values = {name: self.row[name] for name in _RESULT_FIELDS}
        values["settings"] = json.loads(values["settings"])
        odd_bound = values["max_hops"] is not None and values["max_hops"] % 2 == 1
        return Result(
            tree=Tree(instance, self.series[PARENTS], two_centres=odd_bound),
            trace=Trace(*(self.series[path] for path in TRACES)),
            **values,
        )
