"""What tables and figures call cases and methods. Different ones never share a label."""

import json
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from mpbh.algorithms import ALGORITHMS
from mpbh.archive.keys import Case, Method
from mpbh.instance import Instance

_PAPER_ORDER = "constructive", "vnd", "vns", "gls", "aco"


def changed_settings(method: Method) -> str:
    """The settings that differ from the defaults, as `--algorithm` takes them."""
    return _changed_settings(method.algorithm, method.settings)


def algorithm_label(method: Method) -> str:
    changed = changed_settings(method)
    return f"{method.algorithm}:{changed}" if changed else method.algorithm


def method_labels(methods: Sequence[Method]) -> list[str]:
    """Such as `vns:k_max=40 (0.5 s)`."""
    return _distinct(
        [_method_label(method) for method in methods],
        lambda i: f" {methods[i].settings} {methods[i].initial}".rstrip(),
    )


def method_order(method: Method) -> tuple[Any, ...]:
    known = method.algorithm in _PAPER_ORDER
    rank = _PAPER_ORDER.index(method.algorithm) if known else len(_PAPER_ORDER)
    limits = method.time_limit or 0, method.target or 0, method.threads
    return rank, natural_order(algorithm_label(method)), limits, method.cut_short, method.initial


def instance_labels(instances: Sequence[tuple[str, str, float | None, float | None]]) -> list[str]:
    """From each instance's key, name, exponent and range: its name, and more if that is shared."""

    def model(i: int) -> str:
        pairs = zip(("exponent", "range"), instances[i][2:], strict=True)
        stated = ", ".join(f"{what} {value:g}" for what, value in pairs if value is not None)
        return f" ({stated})" if stated else ""

    names = _distinct([name or key[:8] for key, name, *_ in instances], model)
    return _distinct(names, lambda i: f" #{instances[i][0][:8]}")


def bound_label(max_hops: int | None, gateway_name: str, max_depth: int | None) -> str:
    return f"D={max_hops}" if max_hops is not None else f"H={max_depth} to {gateway_name}"


def case_label(instance: Instance, case: Case) -> str:
    """Such as `estein250-1, D=15`."""
    gateway = "" if case.gateway is None else instance.names[case.gateway]
    name = instance.label or f"{instance.n:,} nodes"
    return f"{name}, {bound_label(case.max_hops, gateway, case.max_depth)}"


def natural_order(text: str) -> list[Any]:
    """A sort key under which "net-2" precedes "net-10"."""
    parts = re.split(r"([0-9]{1,18})", text)
    return [int(part) if i % 2 else part for i, part in enumerate(parts)]


def _method_label(method: Method) -> str:
    facts = [
        "" if method.time_limit is None else f"{_exactly(method.time_limit)} s",
        "" if method.target is None else f"target {_exactly(method.target)}",
        "" if method.threads == 1 else f"{method.threads} threads",
        method.initial and f"from {method.initial[:6]}",
        method.cut_short,
    ]
    stated = ", ".join(filter(None, facts))
    return algorithm_label(method) + (f" ({stated})" if stated else "")


@cache
def _changed_settings(algorithm: str, settings: str) -> str:
    defaults = ALGORITHMS[algorithm]()._settings() if algorithm in ALGORITHMS else {}
    try:
        given = dict(json.loads(settings))
    except (ValueError, TypeError):
        return settings
    return ",".join(
        f"{key}={'+'.join(map(str, value)) if isinstance(value, list) else value}"
        for key, value in given.items()
        if key not in defaults or value != defaults[key]
    )


def _exactly(number: float) -> str:
    return repr(number).removesuffix(".0")


def _distinct(labels: list[str], suffix: Callable[[int], str]) -> list[str]:
    uses = Counter(labels)
    return [label + suffix(i) if uses[label] > 1 else label for i, label in enumerate(labels)]
