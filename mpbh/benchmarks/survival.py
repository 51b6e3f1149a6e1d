"""The suite `survival`: generated sites whose plans must survive the failure of any one node.

Reports use the best-known values; the solver never does.
"""

from mpbh.benchmarks import sites
from mpbh.benchmarks.cases import GeneratedCase, Site
from mpbh.benchmarks.sites import Generator
from mpbh.instance import Instance
from mpbh.model.hardware import Hardware
from mpbh.model.radio import Radio

# The least W known. `python -m runs.field --suite survival` prints this table afresh.
BEST_KNOWN: dict[str, float] = {
    "hall-50": 2.657278842,
    "plain-100": 1403380,
    "orchard-120": 12.63536487,
    "offices-200": 5.579148307,
    "campus-300": 97.53531209,
    "meters-350": 96.96587958,
    "villages-600": 161904939,
    "lamps-1000": 63.65527434,
}
# The cases whose value `exact` has proven optimal.
PROVEN = frozenset({"hall-50", "orchard-120", "offices-200"})

_MOST_HEARD_DB = 100  # a survey lists no pair that loses more


def _hall(n: int) -> Site:
    points = Generator(11).uniform(n, 60, 30)
    network = Instance.from_points(points, 3, radio=Radio.named("cc2420"), reference_loss=40)
    return network, sites.nearest(points, (0, 15))


def _plain(n: int) -> Site:
    points = Generator(12).uniform(n, 1000, 1000)
    return Instance.from_points(points), sites.nearest(points, (500, 500))


def _orchard(n: int) -> Site:
    """A survey with delivery ratios, in which the margin alone would allow very poor links."""
    random = Generator(13)
    points = random.uniform(n, 150, 100)
    ends, losses = sites.heard(random.losses(points, shadowing=5, asymmetry=1), _MOST_HEARD_DB)
    ratios = random.ratios(losses, good=82, lost=96)
    network = Instance.from_survey(ends, losses, Radio.named("at86rf231"), ratios, n, delivery=0.9)
    return network, sites.nearest(points, (75, 50))


def _offices(n: int) -> Site:
    random = Generator(14)
    points = random.uniform(n, 160, 50, 12)
    ends, losses = sites.heard(random.losses(points, shadowing=6, asymmetry=2), _MOST_HEARD_DB)
    network = Instance.from_survey(ends, losses, Radio.named("at86rf231", margin=16), n=n)
    return network, sites.nearest(points, (40, 25), (120, 25))


def _campus(n: int) -> Site:
    """The gateways have better antennas, every tenth node is on mains, and a third are weaker."""
    points = Generator(15).uniform(n, 400, 300)
    gateways = sites.nearest(points, (100, 150), (300, 150))
    hardware = dict.fromkeys(range(1, n, 3), Hardware("cc2420"))
    hardware |= dict.fromkeys(range(0, n, 10), Hardware(weight=0))
    hardware |= dict.fromkeys(gateways, Hardware(gain=6, weight=0))
    radio = Radio.named("cc2538")
    network = Instance.from_points(points, 3, radio=radio, reference_loss=40, hardware=hardware)
    return network, gateways


def _meters(n: int) -> Site:
    points = Generator(16).streets(n, 400, 4)
    gateways = sites.nearest(points, (50, 150), (350, 150), (150, 350))
    radio, leaves = Radio.named("nrf52840"), sites.leaves(n, gateways, 3)
    network = Instance.from_points(points, 3, radio=radio, reference_loss=40, leaves=leaves)
    return network, gateways


def _villages(n: int) -> Site:
    points = Generator(17).clusters(n, 10_000, 12)
    gateways = sites.nearest(points, (2500, 5000), (7500, 5000))
    return Instance.from_points(points, leaves=sites.leaves(n, gateways, 4)), gateways


def _lamps(n: int) -> Site:
    random = Generator(18)
    points = random.streets(n, 480, 6)
    ends, losses = sites.heard(random.losses(points, shadowing=6), _MOST_HEARD_DB)
    network = Instance.from_survey(ends, losses, Radio.named("at86rf231", margin=16), n=n)
    return network, sites.nearest(points, (120, 120), (360, 120), (120, 360), (360, 360))


CASES = (
    GeneratedCase("hall", 50, 4, _hall, "relays", 4),
    GeneratedCase("plain", 100, 5, _plain, "relays", 7),
    GeneratedCase("orchard", 120, 5, _orchard, "relays", 7),
    GeneratedCase("offices", 200, 4, _offices, "all", 6),
    GeneratedCase("campus", 300, 5, _campus, "all", 8),
    GeneratedCase("meters", 350, 6, _meters, "relays", 6),
    GeneratedCase("villages", 600, 6, _villages, "all", 8),
    GeneratedCase("lamps", 1000, 6, _lamps, "relays", 8),
)
