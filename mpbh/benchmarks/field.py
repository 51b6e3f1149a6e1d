"""The suite `field`: generated networks like those that planners have.

Each bound is tight: it costs much power and, where links are missing, is only a few hops above the
least that allows a tree. Reports use the best-known values; the solver never does.
"""

from mpbh.benchmarks import sites
from mpbh.benchmarks.cases import GeneratedCase, Site
from mpbh.benchmarks.sites import Generator
from mpbh.instance import Instance
from mpbh.model.radio import Radio

# The least W known. `python -m runs.field` prints this table afresh.
BEST_KNOWN: dict[str, float] = {
    "clusters-200": 8.580588537e18,
    "building-250": 6.65319288,
    "corridors-350": 21.44817998,
    "streets-600": 125.5533993,
    "district-800": 163.0475163,
    "shadowed-900": 59.22758631,
    "clusters-1000": 5.138821042e17,
    "range-1400": 5735050,
    "points-1500": 9.830685975e13,
    "matrix-1500": 9.830685975e13,
    "region-3000": 6.05127825e13,
    "clusters-5000": 2.081916075e17,
}
# The cases whose value `exact` has proven optimal.
PROVEN = frozenset({"clusters-200", "building-250", "corridors-350", "streets-600", "district-800"})


def _fine_radio() -> Radio:
    """Levels a tenth of a dB apart, so that each loss has a cost of its own."""
    return Radio([tenths / 10 for tenths in range(-450, 31)], -101, margin=16, name="fine-steps")


def _shadowed_building(n: int) -> Site:
    random = Generator(1)
    points = random.uniform(n, 240, 60, 12)
    loss = random.losses(points, shadowing=6)
    return Instance.from_losses(loss, _fine_radio()), sites.nearest(points, (0, 0))


def _shadowed_field(n: int) -> Site:
    random = Generator(2)
    loss = random.losses(random.uniform(n, 480, 320), shadowing=6)
    return Instance.from_losses(loss, Radio.named("at86rf231", margin=16)), ()


def _shadowed_corridors(n: int) -> Site:
    random = Generator(3)
    loss = random.losses(random.streets(n, 220, 2), shadowing=5, asymmetry=2)
    return Instance.from_losses(loss, Radio.named("nrf52840", margin=16)), ()


def _stepped_streets(n: int) -> Site:
    points = Generator(4).streets(n, 400, 5)
    return Instance.from_points(points, 3, radio=Radio.named("cc2538"), reference_loss=40), ()


def _towns(n: int, exponent: int, count: int) -> Instance:
    return Instance.from_points(Generator(n).clusters(n, 100_000, count), exponent)


def _towns_as_matrix(n: int, exponent: int, count: int) -> Instance:
    return Instance.from_costs(sites.lengths(Generator(n).clusters(n, 100_000, count)), exponent)


def _limited_range(n: int) -> Site:
    points = Generator(5).uniform(n, 3000, 2000)
    return Instance.from_points(points, 2, max_range=220), sites.nearest(points, (1000, 1000))


def _metered_district(n: int) -> Site:
    points = Generator(6).streets(n, 600, 6)
    gateways = sites.nearest(points, (150, 150), (450, 150), (150, 450), (450, 450))
    radio, leaves = Radio.named("nrf52840"), sites.leaves(n, gateways, 3)
    network = Instance.from_points(points, 3, radio=radio, reference_loss=40, leaves=leaves)
    return network, gateways


def _region(n: int) -> Site:
    points = Generator(7).clusters(n, 100_000, 40)
    places = [(x, y) for x in (17_000, 50_000, 83_000) for y in (25_000, 75_000)]
    gateways = sites.nearest(points, *places)
    return Instance.from_points(points, 3, leaves=sites.leaves(n, gateways, 2)), gateways


CASES = (
    GeneratedCase("clusters", 200, 7, lambda n: (_towns(n, 4, 8), ())),
    GeneratedCase("building", 250, 5, _shadowed_building),
    GeneratedCase("corridors", 350, 8, _shadowed_corridors),
    GeneratedCase("streets", 600, 13, _stepped_streets),
    GeneratedCase("district", 800, 5, _metered_district),
    GeneratedCase("shadowed", 900, 12, _shadowed_field),
    GeneratedCase("clusters", 1000, 19, lambda n: (_towns(n, 4, 20), ())),
    GeneratedCase("range", 1400, 13, _limited_range),
    GeneratedCase("points", 1500, 12, lambda n: (_towns(n, 3, 25), ())),
    GeneratedCase("matrix", 1500, 12, lambda n: (_towns_as_matrix(n, 3, 25), ())),
    GeneratedCase("region", 3000, 6, _region),
    GeneratedCase("clusters", 5000, 24, lambda n: (_towns(n, 4, 50), ())),
)
