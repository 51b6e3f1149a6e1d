"""Runs the libraries that unpack workbooks and GIS files, each in a process of its own.

A small file can make them ask for any amount of memory, and they abort when it is not there. GDAL's
choice of drivers also holds for a whole process, which may be a user's. So `child` runs `sheets` or
`layers` under the limits. Those three import nothing of mpbh, and answer in plain lists and dicts.
"""

import marshal
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from mpbh.formats.source import limits
from mpbh.formats.source.file import Source


def ask(source: Source, module: str, kind: str, **request: Any) -> Any:
    """What `read(**request)` of that module returns. `kind` is what messages call the file."""
    budget = limits.MAX_LIBRARY_BYTES, limits.MAX_LIBRARY_SECONDS
    done = subprocess.run(
        [sys.executable, Path(__file__).with_name("child.py"), module, *map(str, budget)],
        input=marshal.dumps(request),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        check=False,
    )
    if done.returncode == 0:
        return marshal.loads(done.stdout)
    if done.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if done.returncode == -signal.SIGXCPU:
        raise source.too_many(f"seconds for unpacking a {kind}", limits.MAX_LIBRARY_SECONDS)
    said = done.stderr.decode(errors="replace").strip()
    if any(sign in said.lower() for sign in ("memory", "bad_alloc", "cell limit")):
        cause = "; a stray cell far from the table can cause that" * (module == "sheets")
        raise source.too_many(f"bytes of memory for a {kind}{cause}", limits.MAX_LIBRARY_BYTES)
    reason = said.rpartition("\n")[2][:300] or "the library that reads it stopped"
    raise source.error(f"this {kind} is damaged or of another kind: {reason}")
