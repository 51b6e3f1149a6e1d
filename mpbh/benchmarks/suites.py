"""Suites: the built-in `orlib` and `field`, and TOML files of instances, algorithms and seeds."""

import functools
import itertools
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from mpbh.algorithms import DEFAULT, as_algorithm, configured
from mpbh.algorithms.base import Algorithm
from mpbh.benchmarks import field
from mpbh.benchmarks.or_library import orlib
from mpbh.benchmarks.published import ROWS
from mpbh.errors import InputError
from mpbh.formats import read
from mpbh.formats.options import Options
from mpbh.instance import Instance
from mpbh.problem import Problem
from mpbh.toml_files import read_toml
from mpbh.validation import real_number, whole_number

ORLIB, FIELD = "orlib", "field"
DEFAULT_RUNS = 3
MOST_RUNS = 1_000_000

_BOUND_KEYS = "max_hops", "gateway", "gateways", "max_depth"
_MODEL_KEYS = "exponent", "max_range"
_READING_KEYS = [option.name for option in fields(Options) if option.name not in _MODEL_KEYS]
_SHARED_KEYS = *_BOUND_KEYS, *_MODEL_KEYS, "target"  # at the top, these serve every instance
_SUITE_KEYS = "instances", "algorithms", "seeds", "runs", "time_limit", "threads", *_SHARED_KEYS
_INSTANCE_KEYS = "file", "orlib", "label", *_READING_KEYS, *_SHARED_KEYS
# An instance's own key also displaces those at the top that it cannot go with.
_DISPLACED = {
    "max_hops": ("gateway", "gateways", "max_depth"),
    "gateway": ("max_hops", "gateways"),
    "gateways": ("max_hops", "gateway"),
    "max_depth": ("max_hops",),
}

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
    if name == FIELD and not path.is_file():
        return Suite(_field_rows(), (DEFAULT,))
    if not path.exists() or path.is_dir():
        raise InputError(f"there is no suite {str(name)!r}: give {ORLIB}, {FIELD} or a TOML file")
    document = read_toml(path, "a suite")
    try:
        return _suite(document, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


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
        except (ValueError, OSError) as error:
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


def _field_rows() -> list[Keywords]:
    return [case.problem.keywords for case in field.CASES]


def _rows(entry: object, shared: Keywords, folder: Path) -> list[Keywords]:
    """One entry of `instances`, under each of its bounds."""
    if entry == ORLIB or (entry == FIELD and not (folder / FIELD).is_file()):
        if shared:
            raise InputError(f'"{entry}" has rows of its own, so `{min(shared)}` cannot apply')
        return _paper_rows() if entry == ORLIB else _field_rows()
    if isinstance(entry, str):
        named = re.fullmatch(r"estein([0-9]{1,9})-([0-9]{1,9})", entry)
        entry = {"orlib": [int(named[1]), int(named[2])]} if named else {"file": entry}
    if not isinstance(entry, dict):
        raise InputError(f"expected a name, a file's path or a table, not {entry!r}")
    _check_keys(entry, _INSTANCE_KEYS, "an instance")
    displaced = {other for key in entry for other in _DISPLACED.get(key, ())}
    entry = {key: value for key, value in shared.items() if key not in displaced} | entry
    instance = _instance(entry, folder)
    target = None if "target" not in entry else real_number(entry["target"], "target")
    gateway = [None if name is None else str(name) for name in _listed(entry, "gateway")]
    axes = _listed(entry, "max_hops"), gateway, _listed(entry, "max_depth"), _gateway_sets(entry)
    problems = (Problem.of(instance, *bound) for bound in itertools.product(*axes))
    return [problem.keywords | {"target": target} for problem in problems]


def _gateway_sets(entry: Keywords) -> list[list[str] | None]:
    """A list of names is one set of gateways, and a list of such lists is several."""
    if "gateways" not in entry:
        return [None]
    given = _listed(entry, "gateways")
    sets = given if all(isinstance(each, list) for each in given) else [given]
    return [_names(each, "gateways") for each in sets]


def _names(given: object, key: str) -> list[str]:
    """Nodes go by name, as on the command line, so 7 is the node called "7"."""
    names = given if isinstance(given, list) else [given]
    for name in names:
        if type(name) not in (str, int):
            raise InputError(f"`{key}` lists the names of nodes, unlike {name!r}")
    return list(map(str, names))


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
    return net._replace(label=entry["label"]) if "label" in entry else net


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
