"""Stored pickles name this module."""

from mpbh.algorithms.paper.vnd import VND

__all__ = ["VND"]
