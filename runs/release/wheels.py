"""Puts the sdist into dist/, and a manylinux wheel built from it for each version of CPython."""

import os
import shlex
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from runs.release.environments import (
    CHECKOUT,
    DIST,
    VERSIONS,
    call,
    interpreter,
    new_environment,
    sdist,
    wheel,
)

# auditwheel refuses this tag to a wheel that needs anything newer.
PLATFORM = "manylinux_2_17_x86_64"
OLD_GLIBC = Path(__file__).with_name("old_glibc.h")


def build_wheel(version: str, folder: Path) -> None:
    call(
        new_environment(folder, version),
        *("-m", "pip", "wheel", "--no-deps"),
        sdist(),
        cwd=folder,
        CPPFLAGS=f"-include {shlex.quote(str(OLD_GLIBC))}",
        # Python's own link command may write this machine's library paths into the modules.
        LDSHARED=f"{os.environ.get('CC', 'cc')} -shared -s",
    )
    call(
        *(sys.executable, "-m", "auditwheel", "repair", "--plat", PLATFORM, "--only-plat"),
        f"--wheel-dir={DIST}",
        *folder.glob("*.whl"),
        cwd=folder,
        PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",  # for patchelf
    )


def main() -> None:
    for version in VERSIONS:  # a missing one should end the run before any work
        interpreter(version)
    shutil.rmtree(DIST, ignore_errors=True)
    # An old file list would keep files in the sdist that MANIFEST.in no longer names.
    shutil.rmtree(CHECKOUT / "mpbh.egg-info", ignore_errors=True)
    call(sys.executable, "-m", "build", "--sdist", cwd=CHECKOUT, MPBH_SKIP_CORE="1")
    print(sdist().relative_to(CHECKOUT), flush=True)
    for version in VERSIONS:
        with TemporaryDirectory() as folder:
            build_wheel(version, Path(folder))
        print(wheel(version).relative_to(CHECKOUT), flush=True)


if __name__ == "__main__":
    main()
