"""Tuning other than the default, for tests of routes that the default seldom takes."""

from dataclasses import fields, replace

from mpbh.algorithms.anneal import Tuned
from mpbh.solving.tuning import Tuning


def tuning(**changes):
    """Each keyword goes to the part of the tuning that has a field of its name."""
    parts = {}
    for name in "shares", "search", "proof":
        part = getattr(Tuning(), name)
        own = {field.name for field in fields(part)} & set(changes)
        parts[name] = replace(part, **{key: changes.pop(key) for key in own})
    assert not changes
    return Tuning(**parts)


def tuned(proof_first=False, **changes):
    """An `algorithm` for `solve`."""
    return Tuned(tuning(**changes), proof_first)


BRIEF = tuned(effort=0.06)  # a short run that, unlike a time limit, is the same on every machine
