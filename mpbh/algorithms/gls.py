"""Stored pickles name this module."""

from mpbh.algorithms.paper.gls import GLS

__all__ = ["GLS"]
