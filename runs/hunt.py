"""Hunts for the families of networks on which the default solver's seeds disagree most.

A run's excess is over the best run on its network, so a family with a large one has bad days.
"""

import argparse
from collections import defaultdict
from statistics import fmean

import mpbh
from runs.mixed import Traits, mixed

_SHOWN = 8


def excesses(network: int, seeds: int) -> list[float]:
    keywords = mixed(network)
    powers = [mpbh.solve(**keywords, seed=seed).power for seed in range(seeds)]
    return [power / min(powers) - 1 for power in powers]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first network's number")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    numbers = range(options.first, options.first + options.networks)
    found = {number: excesses(number, options.seeds) for number in numbers}

    families = defaultdict(list, all=[x for own in found.values() for x in own])
    for number, own in found.items():
        for trait in "layout", "links", "leaves", "gateways":
            families[f"{trait}: {getattr(Traits.drawn(number), trait)}"] += own
    print(f"{'excess':22}{'mean':>8}{'worst':>8}")
    for family, own in sorted(families.items()):
        print(f"{family:22}{fmean(own):8.2%}{max(own):8.2%}")
    print("\nThe worst networks:")
    for number in sorted(found, key=lambda number: -max(found[number]))[:_SHOWN]:
        print(f"{number:5}{max(found[number]):8.2%}  {Traits.drawn(number)}")


if __name__ == "__main__":
    main()
