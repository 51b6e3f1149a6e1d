"""Stored pickles name this module: a Study holds the settings of its failed runs."""

from mpbh.algorithms.paper.constructive import (
    MPCBRC,
    MPCBTC,
    MPIR,
    MPQBH,
    MPRTC,
    Constructive,
    MPCBLSoC,
)

__all__ = ["MPCBRC", "MPCBTC", "MPIR", "MPQBH", "MPRTC", "Constructive", "MPCBLSoC"]
