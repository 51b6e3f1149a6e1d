"""Times the wheel in dist/ and the checkout's own build side by side, on the same searches."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from runs.release.environments import CHECKOUT, call, install, new_environment, wheel

# An exponent of 2.5 calls the C library, to which a wheel binds differently.
SEARCHES = ("anneal", 2), ("anneal", 2.5), ("aco", 2)
TIMED = """
import sys, time, mpbh, mpbh._core
network = mpbh.Instance.from_points(mpbh.orlib(250, 1).points, float(sys.argv[2]))
mpbh.solve(mpbh.orlib(10, 1), 4, algorithm=sys.argv[1])  # the first imports
began = time.process_time()
power = mpbh.solve(network, 15, algorithm=sys.argv[1]).power
print(time.process_time() - began, power, mpbh._core.__path__[0])
"""


def compare(python: Path, algorithm: str, exponent: float, rounds: int) -> None:
    """Inside the checkout the same Python finds the local build, and elsewhere the wheel."""
    seconds: dict[Path, list[float]] = {CHECKOUT: [], python.parents[1]: []}
    powers = set()
    for _ in range(rounds):
        for folder, times in seconds.items():
            output = call(python, "-c", TIMED, algorithm, str(exponent), cwd=folder)
            taken, power, core = output.strip().split(maxsplit=2)
            if not Path(core).resolve().is_relative_to(folder.resolve()):
                sys.exit("the checkout has no build of its own: run `make build`")
            times.append(float(taken))
            powers.add(power)
    if len(powers) > 1:
        sys.exit("the wheel and the checkout find different trees: build both again")
    local, packaged = map(min, seconds.values())
    print(f"{algorithm:10}{exponent:8}{local:9.3f} s{packaged:9.3f} s{packaged / local:15.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=9, help="the least CPU time of these counts")
    rounds, version = parser.parse_args().rounds, "{}.{}".format(*sys.version_info)
    with TemporaryDirectory() as folder:
        python = new_environment(Path(folder), version)
        install(python, wheel(version))
        print(f"{'':10}{'exponent':>8}{'local':>11}{'wheel':>11}{'wheel / local':>15}")
        for algorithm, exponent in SEARCHES:
            compare(python, algorithm, exponent, rounds)


if __name__ == "__main__":
    main()
