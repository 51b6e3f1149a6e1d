"""Stored pickles name this module."""

from mpbh.algorithms.paper.vns import VNS

__all__ = ["VNS"]
