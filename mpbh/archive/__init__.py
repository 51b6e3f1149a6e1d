"""The HDF5 store of runs. docs/archive.md gives its format."""

from mpbh.archive.store import Archive

__all__ = ["Archive"]
