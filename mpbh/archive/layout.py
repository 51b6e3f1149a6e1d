"""The format: the datasets, their types, and how text and absent values are stored."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpbh.errors import InputError

FORMAT = "mpbh-archive"
FORMAT_VERSION = 2  # the newest; a file has the first one that can express all its runs

Table = dict[str, NDArray[Any]]
Positions = NDArray[np.intp]

TEXT, INTEGER, FLOAT = np.dtype(object), np.dtype("<i8"), np.dtype("<f8")

FIRST_COLUMNS: dict[str, np.dtype[Any]] = {
    "id": TEXT,
    "instance": TEXT,
    "name": TEXT,
    "n": INTEGER,
    "exponent": FLOAT,
    "max_range": FLOAT,
    "max_hops": INTEGER,
    "gateway": INTEGER,
    "max_depth": INTEGER,
    "algorithm": TEXT,
    "settings": TEXT,
    "seed": INTEGER,
    "threads": INTEGER,
    "time_limit": FLOAT,
    "target": FLOAT,
    "initial": TEXT,
    "power": FLOAT,
    "lower_bound": FLOAT,
    "start_power": FLOAT,
    "seconds": FLOAT,
    "start_seconds": FLOAT,
    "evaluations": INTEGER,
    "stop_reason": TEXT,
    "started_at": FLOAT,
    "version": TEXT,
    "trace_start": INTEGER,
    "trace_stop": INTEGER,
    "tree_start": INTEGER,
}
VERSION_2_COLUMNS: dict[str, np.dtype[Any]] = {
    "gateways": TEXT,
    "leaves": INTEGER,
    "radio": TEXT,
    "unit": TEXT,
    "sensitivity": FLOAT,
    "margin": FLOAT,
    "reference_loss": FLOAT,
}
# Lent positions change no tree, so their column needs no new version. It is made when first used.
COLUMNS = FIRST_COLUMNS | {"placement": TEXT} | VERSION_2_COLUMNS
# A file may lack these. They then read as absent.
OPTIONAL_COLUMNS = ("exponent", "max_range", "placement")
UNNAMED_RADIO = "(unnamed)"  # empty text means that there is no radio
OFFSET_COLUMNS = ("trace_start", "trace_stop", "tree_start")

TRACES: dict[str, np.dtype[Any]] = {
    "traces/seconds": FLOAT,
    "traces/evaluations": INTEGER,
    "traces/power": FLOAT,
}
PARENTS = "trees/parent"
SERIES: dict[str, np.dtype[Any]] = {**TRACES, PARENTS: np.dtype("<i4")}
FIRST_DATASETS = {f"runs/{name}": dtype for name, dtype in FIRST_COLUMNS.items()} | SERIES

# HDF5 strings can hold neither NUL nor a lone surrogate, so U+FFFF escapes them, and itself.
_ESCAPE = "\uffff"
_UNSTORABLE = re.compile("[\0\ud800-\udfff\uffff]")
_ESCAPED = re.compile("\uffff([0-9a-f]{4})")


def columns_of(version: int) -> list[str]:
    return [name for name in COLUMNS if version >= 2 or name not in VERSION_2_COLUMNS]


def absent(dtype: np.dtype[Any]) -> Any:
    """What stands for no value."""
    return {"i": -1, "f": math.nan, "O": "", "S": ""}.get(dtype.kind, 0)


def plain(column: NDArray[Any]) -> list[Any]:
    """Python values, with None for an absent number."""
    values = column.astype(object)
    if column.dtype != TEXT:
        values[np.isnan(column) if column.dtype == FLOAT else column == -1] = None
    return list(values.tolist())


def settings_text(settings: dict[str, Any]) -> str:
    """Equal settings give equal text."""
    return json.dumps(settings, sort_keys=True)


def gateways_text(gateways: Sequence[int]) -> str:
    """For the column `gateways`, which is empty unless there are several."""
    return json.dumps(list(gateways)) if len(gateways) > 1 else ""


def gateways_in(text: str) -> list[int] | None:
    if not text:
        return None
    if not re.fullmatch(r"\[[0-9]{1,10}(, [0-9]{1,10})+\]", text):
        raise InputError(f"a stored list of gateways is damaged: {text[:40]!r}")
    return list(map(int, text[1:-1].split(",")))


def encoded(texts: list[str]) -> NDArray[Any]:
    if _UNSTORABLE.search("".join(texts)):
        texts = [_UNSTORABLE.sub(lambda c: f"{_ESCAPE}{ord(c[0]):04x}", text) for text in texts]
    return np.array(texts, TEXT)


def decoded(stored: NDArray[Any]) -> NDArray[Any]:
    items = stored.tolist()
    texts = {item: item.decode() for item in set(items)}  # most columns repeat a few values
    if _ESCAPE in "".join(texts.values()):
        for item, text in texts.items():
            texts[item] = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)
    return np.fromiter(map(texts.__getitem__, items), TEXT, len(items))
