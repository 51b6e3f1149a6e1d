"""Installs mpbh in every way that we offer, each in a clean environment, and runs the suite."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from runs.release.environments import (
    CHECKOUT,
    VERSIONS,
    call,
    install,
    new_environment,
    sdist,
    wheel,
)

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

OLDEST, NEWEST = VERSIONS[0], VERSIONS[-1]
Suite = Callable[[Path, Path], None]


def run_suite(python: Path, folder: Path, options: list[str]) -> None:
    call(python, "-m", "mpbh.run", "--suite", "orlib", *options, cwd=folder)
    call(python.with_name("mpbh"), "report", "--verify", cwd=folder)


def check_wheel(version: str, folder: Path, suite: Suite) -> None:
    python = new_environment(folder, version)
    install(python, "--only-binary=:all:", wheel(version))
    suite(python, folder)


def check_sdist(folder: Path, suite: Suite) -> None:
    python = new_environment(folder, NEWEST)
    install(python, sdist())
    suite(python, folder)


def check_git_url(folder: Path, suite: Suite) -> None:
    """Also inside a clone, whose unbuilt source folder shadows the installed package."""
    python = new_environment(folder, VERSIONS[1])
    install(python, f"git+{CHECKOUT.as_uri()}")
    suite(python, folder)
    call("git", "clone", CHECKOUT, "clone", cwd=folder)
    suite(python, folder / "clone")


def check_oldest(folder: Path, suite: Suite) -> None:
    """Build, run and test with each dependency at the least version that we declare."""
    declared = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
    project = declared["project"]
    extras = (needs for name, needs in project["optional-dependencies"].items() if name != "dev")
    groups = declared["build-system"]["requires"], project["dependencies"], *extras
    pins = [need.replace(">=", "==", 1) for group in groups for need in group]
    python = new_environment(folder, OLDEST)
    install(python, "--only-binary=:all:", *pins, "pytest", "hypothesis", "pandas")
    install(python, "--no-build-isolation", "--no-deps", sdist())
    suite(python, folder)
    call("tar", "-xf", sdist(), "--one-top-level=source", "--strip-components=1", cwd=folder)
    call(python, "-m", "pytest", "-q", cwd=folder / "source")


CHECKS: dict[str, Callable[[Path, Suite], None]] = {
    **{f"wheel-{version}": partial(check_wheel, version) for version in VERSIONS},
    "sdist": check_sdist,
    "git-url": check_git_url,
    "oldest": check_oldest,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CHECKS, default=CHECKS)
    parser.add_argument("--quick", action="store_true", help="run only the suite's smallest rows")
    options = parser.parse_args()
    suite = partial(run_suite, options=["--runs", "1", *(["--sizes", "50"] * options.quick)])
    for name in options.only:
        began = perf_counter()
        with TemporaryDirectory() as folder:
            CHECKS[name](Path(folder), suite)
        print(f"{name}: passed in {perf_counter() - began:.0f} s", flush=True)


if __name__ == "__main__":
    main()
