"""Stored pickles name this module."""

from mpbh.algorithms.paper.aco import ACO

__all__ = ["ACO"]
