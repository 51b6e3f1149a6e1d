"""The compiled core, built from pyx/. It trusts its arguments: the model validates them first."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path


def _is_built(folder: Path) -> bool:
    return PathFinder.find_spec("_cython", [str(folder)]) is not None


# In a checkout this folder shadows the installed package, which then holds the only build.
_folders = [Path(__file__).parent, *(Path(entry, "mpbh", "_core") for entry in sys.path)]
_built = next(filter(_is_built, _folders), None)
if _built is None:
    raise ImportError("mpbh's compiled core is not built: run `pip install .` or `make build`")
__path__ = [str(_built)]
