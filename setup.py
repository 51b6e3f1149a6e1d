"""Builds pyx/*.pyx as mpbh._core.*. Set MPBH_DEBUG=1 for bounds checks and assertions."""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DEBUG = os.environ.get("MPBH_DEBUG") == "1"
BUILD = Path("build", "debug" if DEBUG else "release")
STAGE = BUILD / "cython"


def staged_sources() -> list[Path]:
    """Cython finds a .pxd by its package path, so pyx/ is mirrored under that path."""
    package = STAGE / "mpbh" / "_core"
    shutil.copytree("pyx", package, dirs_exist_ok=True)
    for folder in (package, package.parent):
        if not (folder / "__init__.py").exists():
            (folder / "__init__.py").touch()
    return [package / source.name for source in sorted(Path("pyx").glob("*.pyx"))]


def extension(source: Path) -> Extension:
    return Extension(
        f"mpbh._core.{source.stem}",
        [str(source)],
        define_macros=[("MPBH_DEBUG", str(int(DEBUG)))],
        # Without fused multiply-adds a seed gives the same tree on every CPU.
        extra_compile_args=[
            "-O1" if DEBUG else "-O3",
            "-g0",
            "-ffp-contract=off",
            "-fno-math-errno",
        ],
        libraries=["m"],
    )


setup(
    ext_modules=cythonize(  # type: ignore[no-untyped-call]
        [extension(source) for source in staged_sources()],
        include_path=[str(STAGE)],
        compiler_directives={
            "language_level": 3,
            "boundscheck": DEBUG,
            "initializedcheck": DEBUG,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
)
