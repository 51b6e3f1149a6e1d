"""Suites: the built-in `orlib`, and TOML files that list instances, algorithms and seeds."""

import functools
import itertools
import math
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from mpbh.algorithms import DEFAULT, as_algorithm, configured
from mpbh.algorithms.base import Algorithm
from mpbh.benchmarks.or_library import orlib
from mpbh.benchmarks.published import ROWS
from mpbh.errors import InputError
from mpbh.formats import read
from mpbh.formats.options import Options
from mpbh.instance import Instance
from mpbh.problem import Problem
from mpbh.validation import real_number, whole_number

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ORLIB = "orlib"
DEFAULT_RUNS = 3
MOST_RUNS = 1_000_000
_MOST_BYTES = 16 << 20

_BOUND_KEYS = "max_hops", "gateway", "max_depth"
_MODEL_KEYS = "exponent", "max_range"
_READING_KEYS = [option.name for option in fields(Options) if option.name not in _MODEL_KEYS]
_SHARED_KEYS = *_BOUND_KEYS, *_MODEL_KEYS, "target"  # at the top, these serve every instance
_SUITE_KEYS = "instances", "algorithms", "seeds", "runs", "time_limit", "threads", *_SHARED_KEYS
_INSTANCE_KEYS = "file", "orlib", "label", *_READING_KEYS, *_SHARED_KEYS

Keywords = dict[str, Any]


@dataclass(frozen=True)
class Suite:
    """Every row is solved by every algorithm, under every time limit, with every seed."""

    rows: Sequence[Keywords]  # an instance, its bound and perhaps a target, as `solve` takes them
    algorithms: Sequence[str | Algorithm]
    seeds: Sequence[int] = range(DEFAULT_RUNS)
    time_limits: Sequence[float | None] = (None,)
    threads: int = 1

    def runs(self) -> Iterator[Keywords]:
        axes = self.rows, self.algorithms, self.time_limits, self.seeds
        if math.prod(map(len, axes)) > MOST_RUNS:
            raise InputError(f"a study has at most {MOST_RUNS:,} runs; split this one")
        for row, algorithm, limit, seed in itertools.product(*axes):
            yield dict(row, algorithm=algorithm, time_limit=limit, seed=seed, threads=self.threads)


def load_suite(name: str | os.PathLike[str]) -> Suite:
    if name == ORLIB:
        return Suite(_paper_rows(), ("constructive", "vns", "gls", "aco", DEFAULT))
    path = Path(name)
    if not path.exists() or path.is_dir():
        raise InputError(f"there is no suite {str(name)!r}: give {ORLIB} or a TOML file")
    with path.open("rb") as file:
        content = file.read(_MOST_BYTES + 1)
    try:
        if len(content) > _MOST_BYTES:
            raise InputError(f"a suite takes at most {_MOST_BYTES >> 20} MB")
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return _suite(tomllib.loads(content.decode(encoding)), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def _suite(document: Keywords, folder: Path) -> Suite:
    _check_keys(document, _SUITE_KEYS, "a suite")
    if "instances" not in document:
        raise InputError("a suite must list its `instances`")
    if "seeds" in document and "runs" in document:
        raise InputError("give `seeds` or `runs`, not both")
    if not isinstance(document.get("seeds", []), list):
        raise InputError("`seeds` is a list such as [0, 1, 2]; `runs` takes a count")
    runs = whole_number(document.get("runs", DEFAULT_RUNS), "runs", least=1, most=MOST_RUNS)
    shared = {key: document[key] for key in _SHARED_KEYS if key in document}
    rows: list[Keywords] = []
    for number, entry in enumerate(_listed(document, "instances"), start=1):
        try:
            rows += _rows(entry, shared, folder)
        except (InputError, OSError) as error:
            raise InputError(f"instance {number}: {error}") from None
    seeds = [whole_number(seed, "a seed") for seed in _listed(document, "seeds", 0)]
    limits = _listed(document, "time_limit")
    return Suite(
        rows,
        [_algorithm(entry) for entry in _listed(document, "algorithms", DEFAULT)],
        seeds if "seeds" in document else range(runs),
        [None if limit is None else real_number(limit, "time_limit") for limit in limits],
        whole_number(document.get("threads", 1), "threads", least=1),
    )


def _paper_rows() -> list[Keywords]:
    instance = functools.cache(orlib)
    return [{"instance": instance(row.n, row.nr), "max_hops": row.max_hops} for row in ROWS]


def _rows(entry: object, shared: Keywords, folder: Path) -> list[Keywords]:
    """One entry of `instances`, under each of its bounds."""
    if entry == ORLIB:
        if shared:
            raise InputError(f'"{ORLIB}" is the paper\'s rows, so `{min(shared)}` cannot apply')
        return _paper_rows()
    if isinstance(entry, str):
        named = re.fullmatch(r"estein([0-9]{1,9})-([0-9]{1,9})", entry)
        entry = {"orlib": [int(named[1]), int(named[2])]} if named else {"file": entry}
    if not isinstance(entry, dict):
        raise InputError(f"expected a name, a file's path or a table, not {entry!r}")
    _check_keys(entry, _INSTANCE_KEYS, "an instance")
    # An entry's own kind of bound displaces the other kind.
    displaced = ["max_hops"] if entry.keys() & {"gateway", "max_depth"} else []
    displaced += ["gateway", "max_depth"] if "max_hops" in entry else []
    entry = {key: value for key, value in shared.items() if key not in displaced} | entry
    instance = _instance(entry, folder)
    target = None if "target" not in entry else real_number(entry["target"], "target")
    rows = []
    for max_hops, gateway, max_depth in itertools.product(
        *(_listed(entry, k) for k in _BOUND_KEYS)
    ):
        gateway = None if gateway is None else str(gateway)  # a name, as on the command line
        problem = Problem.of(instance, max_hops, gateway, max_depth)
        bound = {key: getattr(problem, key) for key in _BOUND_KEYS}
        rows.append({"instance": instance, "target": target, **bound})
    return rows


def _instance(entry: Keywords, folder: Path) -> Instance:
    options = {key: entry[key] for key in (*_MODEL_KEYS, *_READING_KEYS) if key in entry}
    match entry.get("file"), entry.get("orlib"):
        case str(file), None:
            net = read(folder / Path(file).expanduser(), **options)
        case None, [n, nr]:
            _check_keys(options, _MODEL_KEYS, "an OR-Library instance")
            net = orlib(n, nr)
            assert net.points is not None
            net = Instance.from_points(net.points, **options, label=net.label)
        case _:
            raise InputError('give either file = "path" or orlib = [n, nr]')
    model = net.exponent, net.max_range, net._given_names
    return Instance(net._kind, net._values, *model, entry["label"]) if "label" in entry else net


def _algorithm(entry: Any) -> Algorithm:
    if not isinstance(entry, dict):
        return as_algorithm(entry)
    if not isinstance(entry.get("name"), str):
        raise InputError('each table in `algorithms` needs a name, such as name = "vns"')
    return configured(entry["name"], {key: entry[key] for key in entry if key != "name"})


def _listed(table: Keywords, key: str, default: object = None) -> list[Any]:
    """One value stands for a list of one."""
    value = table.get(key, default)
    if value == []:
        raise InputError(f"`{key}` is empty")
    return value if isinstance(value, list) else [value]


def _check_keys(table: Keywords, known: Sequence[str], what: str) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"{what} has no key {key!r}; it has {', '.join(known)}")
