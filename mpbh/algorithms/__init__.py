"""The table of algorithms."""

import reprlib
from dataclasses import fields
from typing import Any

from mpbh.algorithms.anneal import Anneal
from mpbh.algorithms.base import DEFAULT, Algorithm
from mpbh.algorithms.exact import Exact
from mpbh.algorithms.paper.aco import ACO
from mpbh.algorithms.paper.constructive import CONSTRUCTIONS, Constructive
from mpbh.algorithms.paper.gls import GLS
from mpbh.algorithms.paper.vnd import VND
from mpbh.algorithms.paper.vns import VNS
from mpbh.errors import InputError

__all__ = ["ALGORITHMS", "DEFAULT", "as_algorithm", "configured"]

_TABLE: tuple[type[Algorithm], ...] = (
    Anneal,
    Constructive,
    *CONSTRUCTIONS,
    VND,
    VNS,
    GLS,
    ACO,
    Exact,
)
ALGORITHMS = {algorithm.name: algorithm for algorithm in _TABLE}


def configured(name: str, settings: dict[str, Any]) -> Algorithm:
    if name not in ALGORITHMS:
        raise InputError(f"unknown algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    known = [field.name for field in fields(ALGORITHMS[name])]
    for key in settings:
        if key not in known:
            raise InputError(f"{name} has no setting {key!r}; it has {', '.join(known) or 'none'}")
    return ALGORITHMS[name](**settings)


def as_algorithm(choice: str | Algorithm) -> Algorithm:
    """Settings as they are, or those written as `vns` or `vns:k_max=40,patience=5`."""
    if isinstance(choice, Algorithm):
        return choice
    if not isinstance(choice, str):
        raise InputError(
            f"algorithm must be a name or settings such as mpbh.VNS(), not {reprlib.repr(choice)}"
        )
    name, _, written = choice.partition(":")
    settings: dict[str, Any] = {}
    for item in filter(None, written.split(",")):
        key, equals, value = map(str.strip, item.partition("="))
        if not equals or key in settings:
            raise InputError(
                f"in {choice!r}, write each setting once as name=value, and join lists with +"
            )
        settings[key] = _parse_value(value)
    return configured(name.strip().lower(), settings)


def _parse_value(text: str) -> object:
    for number in int, float:
        try:
            return number(text)
        except ValueError:
            continue
    return tuple(text.split("+"))
