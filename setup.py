"""Builds the modules under pyx/ as the package mpbh._core.

MPBH_DEBUG=1 adds bounds checks, assertions and sanitizers. MPBH_SKIP_CORE=1 compiles nothing: with
it the Makefile installs the checkout, whose core it builds in place.
"""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DEBUG = os.environ.get("MPBH_DEBUG") == "1"
SKIP_CORE = os.environ.get("MPBH_SKIP_CORE") == "1"
BUILD = Path("build", "debug" if DEBUG else "release")
STAGE = BUILD / "cython"
PACKAGE = STAGE / "mpbh" / "_core"
# One copy of Cython's memoryview code serves all modules, which halves the build.
SHARED = PACKAGE / "_cython.c"
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
# Python's own flags define signed overflow, which would hide it from the sanitizer.
CHECKED_FLAGS = ["-O1", "-g1", "-fno-wrapv", "-fno-omit-frame-pointer", *SANITIZERS]


def staged_sources() -> list[Path]:
    """Cython finds a .pxd by its package path, so pyx/ is mirrored under that path."""
    shutil.copytree("pyx", PACKAGE, dirs_exist_ok=True)
    for folder in (PACKAGE.parent, *PACKAGE.glob("**/")):
        if not (folder / "__init__.py").exists():
            (folder / "__init__.py").touch()
    return [PACKAGE / source.relative_to("pyx") for source in sorted(Path("pyx").rglob("*.pyx"))]


def extension(source: Path) -> Extension:
    return Extension(
        ".".join(source.relative_to(STAGE).with_suffix("").parts),
        [str(source)],
        define_macros=[("MPBH_DEBUG", str(int(DEBUG)))],
        # Without fused multiply-adds a seed gives the same tree on every CPU.
        extra_compile_args=[
            *(CHECKED_FLAGS if DEBUG else ["-O3", "-g0"]),
            "-Wno-unused-function",
            "-ffp-contract=off",
            "-fno-math-errno",
        ],
        extra_link_args=SANITIZERS if DEBUG else [],
        libraries=["m"],
    )


def core() -> list[Extension]:
    modules: list[Extension] = cythonize(  # type: ignore[no-untyped-call]
        [extension(source) for source in [*staged_sources(), SHARED]],
        shared_utility_qualified_name=f"mpbh._core.{SHARED.stem}",
        quiet=True,
        include_path=[str(STAGE)],
        compiler_directives={
            "language_level": 3,
            "boundscheck": DEBUG,
            "initializedcheck": DEBUG,
            "show_performance_hints": not DEBUG,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )
    return modules


setup(
    ext_modules=[] if SKIP_CORE else core(),
    options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": os.cpu_count()}},
)
