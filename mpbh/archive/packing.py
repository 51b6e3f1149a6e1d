"""A pending run's file: a line of JSON, the arrays' bytes, and a checksum.

Earlier releases may share the folder. The first reads `row`, `instance` and `arrays`, and the
second all but `members`. They set a file aside if its `format_version` is too new for them.
"""

import json
import math
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpbh.archive.instances import StoredInstance
from mpbh.archive.layout import FORMAT_VERSION, SERIES
from mpbh.archive.members import Members, taken_from, within
from mpbh.archive.record import Record
from mpbh.model.nodes import Placement
from mpbh.model.radio import Radio

_CHECKSUM_BYTES = 4


def packed(record: Record) -> list[bytes | memoryview]:
    """In parts, so that no array is copied."""
    net, links, series = record.instance, dict(record.instance.links), dict(record.series)
    kind = links.pop("kind")
    arrays = [np.asarray(series.pop(path), dtype) for path, dtype in SERIES.items()]
    arrays.append(np.asarray(links.pop(kind), "<f8"))
    positions = [np.asarray(net.placement.coordinates, "<f8")] if net.placement else []
    members = within("links", links) | within("additions", net.additions) | within("plan", series)
    named = {name: value for name, value in members.items() if isinstance(value, np.ndarray)}
    header = {
        # A list stays a list here, even if the archive will show its matrix to earlier releases.
        "format_version": 3 if members else record.format_version,
        "row": record.row,
        "instance": [kind, net.exponent, net.max_range, net.names],
        "arrays": list(map(_form, arrays)),
        "radio": net.radio and asdict(net.radio),
        "reference_loss": net.reference_loss,
        "leaves": net.leaves,
        "lent_arrays": list(map(_form, positions)),
        "lent_in_degrees": bool(net.placement and net.placement.in_degrees),
        "members": {name: value for name, value in members.items() if name not in named},
        "member_arrays": {name: _form(array) for name, array in named.items()},
    }
    line = json.dumps(header, ensure_ascii=False).encode(errors="surrogatepass") + b"\n"
    parts: list[bytes | memoryview] = [line]
    parts += [array.ravel().view(np.uint8).data for array in (*arrays, *positions, *named.values())]
    return [*parts, _checksum(parts)]


def unpacked(content: bytes) -> Record:
    """ValueError if the file is damaged, or too new."""
    if not is_whole(content):
        raise ValueError("its checksum is wrong")
    offset = content.index(b"\n") + 1
    header = json.loads(content[:offset].decode(errors="surrogatepass"))
    if header["format_version"] > FORMAT_VERSION:
        raise ValueError("a newer release of mpbh wrote it")

    def next_array(dtype: str, shape: list[int]) -> NDArray[Any]:
        nonlocal offset
        array = np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape)
        offset += array.nbytes
        return array

    *series, values = (next_array(*form) for form in header["arrays"])
    positions = [next_array(*form) for form in header.get("lent_arrays", [])]
    members: Members = {
        name: next_array(*form) for name, form in header.get("member_arrays", {}).items()
    }
    for name, value in header.get("members", {}).items():
        members[name] = tuple(value) if isinstance(value, list) else value
    kind, exponent, max_range, names = header["instance"]
    instance = StoredInstance(
        {"kind": kind, kind: values} | taken_from("links", members),
        exponent,
        max_range,
        names and tuple(names),
        Radio(**header["radio"]) if header.get("radio") else None,
        header.get("reference_loss"),
        tuple(header.get("leaves", ())),
        Placement(positions[0], header["lent_in_degrees"]) if positions else None,
        taken_from("additions", members),
    )
    by_dataset = dict(zip(SERIES, series, strict=True)) | taken_from("plan", members)
    return Record(header["row"], by_dataset, instance)


def is_whole(content: bytes) -> bool:
    body = memoryview(content)[:-_CHECKSUM_BYTES]
    return len(body) > 0 and content.endswith(_checksum([body]))


def _form(array: NDArray[Any]) -> tuple[str, tuple[int, ...]]:
    return array.dtype.str, array.shape


def _checksum(parts: list[bytes | memoryview]) -> bytes:
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return checksum.to_bytes(_CHECKSUM_BYTES, "little")
