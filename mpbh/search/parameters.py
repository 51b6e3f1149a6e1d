"""The tuning of the default solver's search, each value with what it trades.

Values were fitted by mean W in equal time on the paper's rows and on measured and real layouts like
those of the suite `field`. Work is counted in units of about one move tried. A pair of values is
for gentle costs, at exponents up to 2, and for steep ones, from exponent 4.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class MoveParameters:
    tries: int = 1  # in a sweep: this move's share of the work
    one_sweep_in: int = 1  # for a move that is worth less than a try a sweep
    temperature: float = 1.0  # times the sweep's: less for a move that would pass too easily
    from_ancestors: int = 0  # of 16 tries start above the node drawn, where more relays are
    from_costly: int = 0  # of 16 tries start at a node drawn by the root of its power
    candidates: int = 24  # it draws from this many neighbours: more reach further, and fail more
    repairs: int = 0  # how many further nodes it may move to make up for its edit


MOVES = {
    "reattach": MoveParameters(candidates=14),
    "take_over": MoveParameters(tries=18, from_ancestors=16, from_costly=4, repairs=8),
    "demote": MoveParameters(tries=7, from_ancestors=8, from_costly=4, candidates=16, repairs=6),
    "promote": MoveParameters(
        tries=10, temperature=0.7, from_ancestors=6, from_costly=4, repairs=16
    ),
    "reverse_path": MoveParameters(tries=10, candidates=12),
    "slide": MoveParameters(one_sweep_in=4, from_costly=16, candidates=12, repairs=16),
    "shift_centre": MoveParameters(one_sweep_in=8, repairs=12),
}


@dataclass(frozen=True)
class StepParameters:
    """A large-neighbourhood step. Larger and hotter ones escape more traps, and fail more often."""

    least_size: int  # in nodes
    most_size: int
    widening: int  # the focus grows by this many neighbours of each node in it
    temperature: float  # the first, times the typical power in focus
    work: int  # for each node in focus


@dataclass(frozen=True)
class CoreParameters:
    """What the compiled annealer is given. pyx/search/anneal/parameters.pxd mirrors it."""

    moves: dict[str, MoveParameters] = field(default_factory=MOVES.copy)  # in the order of a sweep
    graft: StepParameters = StepParameters(10, 400, widening=3, temperature=0.34, work=55)
    reheat: StepParameters = StepParameters(12, 100, widening=8, temperature=1.5, work=100)
    # A level saved is worth this share of the temperature, which would else use up all spare depth.
    level_bonus: float = 1.5
    # A move from a node above `costly_power` mean powers is hotter, by this power of the excess.
    # Shifting a relay changes W by more the longer its links, but only where costs are steep.
    costly_exponent: float = 0.9
    costly_power: float = 3
    # A slide seats up to so many relays. More cost more, and gain where many must move together.
    most_seats: int = 53
    least_seat_power: float = 0.5  # up to this share of the first's; cheaper relays only follow
    slide_noise: float = 0.15  # times the temperature, in favour of change
    # A large tree is swept a window of nodes at a time, which stays in the cache.
    window: int = 512
    window_step: int = 8
    # Estimates leave out what the repairs will save. More hope tries more moves in full.
    take_over_hope: float = 0.3  # of the relay's power
    promote_hope: float = 1.5  # times the followers' estimated saving
    least_promotion_saving: float = 0.05  # of the new link's cost
    ancestor_steps: int = 24  # how far up to look for a shallow parent
    graft_tries: int = 12  # to find a branch that differs, before reheating a disc instead
    reheat_one_in: int = 8  # steps reheat a disc although there is a donor
    # Temperatures of a step, times the typical power in focus: the last, and those of its quench.
    step_cold: float = 0.14
    step_quench_hot: float = 0.12
    step_quench_cold: float = 0.01


@dataclass(frozen=True)
class RebuildParameters:
    """What the compiled rebuilder is given. pyx/search/rebuild/parameters.pxd mirrors it."""

    # Shares of the ruins; the rest take a disc. Larger ones escape more traps, and fail more often.
    lone_share: float = 0.2
    chain_share: float = 0.3
    cluster_share: float = 0.3
    longest_chain: int = 5
    largest_cluster: int = 8
    residue: float = 0.3  # a ruined node keeps up to this share of the first one's power
    # Recreating may overspend by this share of the ruin's saving, in hope of what trimming saves.
    hope: float = 0.55
    most_lost: int = 1000  # a step that displaces more nodes is given up, since it is too slow
    most_paths: int = 100  # in a step: more let costlier relays be replaced, and fail more slowly
    deepest_share: float = 0.8  # of the paths start at the deepest lost node; the rest add variety
    tilt: float = 1.0  # power near the centre, which paths share, is discounted by up to this
    beam: int = 10  # paths kept on each level: more find cheaper ones, more slowly
    # The beam prefers nodes that were shallow, since a path through them ends sooner. Each level
    # is priced at a share of the budget, or of so many times the ruined power if that is less.
    deficit_price: float = 0.05
    most_deficit_base: float = 3
    most_deficit: int = 3  # a node that lay this much deeper than its place on a path is not tried
    link_bonus: float = 0.5  # of a link's cost, or short links that lead nowhere fill the beam
    largest_shift: int = 32  # nodes in a branch that trimming may sink
    # New centres. Trying them is costly, and pays chiefly with measured links.
    recentre_share: float = 0.15  # of the work
    recentre_residue: float = 0.5  # the upper levels keep up to this share of their costliest power
    landmarks: int = 6  # remote nodes by which centres are judged
    most_survey_scans: float = 4e6  # links times levels: more could not be cut short in time
    restart_allowance: float = 2.0  # a start round new centres may raise W by this share


@dataclass(frozen=True)
class PowerParameters:
    """What the compiled search for powers is given, beside RebuildParameters."""

    graft_share: float = 0.4  # of the steps copy a part of another solution, if there is one
    largest_graft: int = 40  # in nodes
    trim_hope: float = 2  # a node is trimmed if W is within so many spare powers of passing


@dataclass(frozen=True)
class SearchParameters:
    core: CoreParameters = field(default_factory=CoreParameters)
    # These moves put a neighbour in a relay's place, which on measured links lacks its links.
    geometric_moves: tuple[str, ...] = ("take_over", "slide", "reverse_path")
    # The moves draw from each node's nearest. Short lists lose a little W, and save memory.
    neighbours: int = 16
    fewest_neighbours: int = 12
    neighbours_in_all: int = 12_000_000

    # Ruin and recreate
    rebuild: RebuildParameters = RebuildParameters()
    rebuild_shares: tuple[float, float] = 0.3, 0.6  # of the work; the moves have the rest
    rebuild_share_when_cold: float = 0.65  # times that, once the trees have cooled
    # For each node. With less work the moves alone gain more.
    least_work_to_rebuild: tuple[float, float] = 3000, 400
    # Its paths use each node's nearest: one for so much work a node, and at most so many.
    work_for_a_neighbour: float = 25
    rebuild_neighbours: int = 40
    measured_neighbours: int = 64  # a backbone of measured links needs the longest of them
    # They also use each node's nearest high-power relays, at several scales: so many at each, down
    # to a scale that has one relay for so many nodes.
    nearest_relays: int = 4
    nodes_for_a_relay: int = 300
    # Its temperatures, as shares of the ruined node's power: first and last while a tree cools,
    # and afterwards.
    rebuild_hot: float = 0.5
    rebuild_cold: float = 0.03
    rebuild_alone: float = 0.01
    rebuild_phase_work: float = 60  # for each node: a shorter phase is spent on changing form
    recentred_starts: float = 0.5  # the share of further starts that first get new centres

    # Cooling
    hot: float = 2.6  # the first temperature of a random tree, in mean node powers
    cold: float = 0.18  # the last, times a typical node's power: colder spends work on little
    quench_from: float = 0.92  # the rest of the schedule freezes the tree
    # A new tree is first rid of its worst faults, so that its powers say what temperature suits it.
    settling_work: float = 5  # for each node
    settling_temperature: float = 0.05  # times the mean power
    # Better starts begin cooler. Each heat is a share of the first temperatures.
    heat_of_projections: float = 0.6  # a sample's tree, with the next nodes hung on it
    heat_of_roundings: float = 0.3  # a tree that was rounded from a dual ascent
    heat_of_spanning_tree: float = 0.12
    heat_of_offspring: float = 0.6  # a copy of one of the best trees so far
    # The share of further starts that are random falls with n, since large ones do not catch up.
    random_starts: float = 0.8
    nodes_for_random_starts: float = 300

    # The population
    annealing_share: float = 0.55  # of a stage's time: better trees against more grafts
    founder_share: float = 0.5  # of the trees are annealed from starts, and the rest from copies
    least_founders: int = 3
    most_trees: int = 1000
    most_nodes_in_all_trees: int = 3_000_000  # 200 MB
    work_in_a_turn: float = 25  # of grafting, for each node: shorter turns drop bad trees sooner

    # A single tree
    # For each node. With less it starts cooler, since what heat undoes could not be made good.
    work_for_full_heat: tuple[float, float] = 1200, 500
    cooling_share: float = 0.85  # of the stage's time; reheating discs has the rest
    most_frozen: float = 0.3  # of W, at the edges of the threads' strips; or else fewer take part

    # Coarse to fine
    sample_growths: tuple[float, float] = 3, 2  # from one sample to the next
    least_sample: int = 55
    # A stage's share of the time grows with this power of its size. It rises once there is time
    # to anneal several whole trees, which find more backbones than samples do if costs are gentle.
    time_exponent: float = 0.7
    time_exponent_rises: tuple[float, float] = 0.6, 0.1  # each time that their number doubles
    few_trees: float = 6
    depth_rounding: float = 0.7  # is added to the depth that suits a sample, before rounding down
    always_useful_depth: int = 200  # deeper trees save little, and make every move slower

    # Powers that survive failures
    powers: PowerParameters = PowerParameters()
    power_rebuild: RebuildParameters = RebuildParameters(most_paths=20)
    powers_hot: float = 0.7
    powers_cold: float = 0.07
    work_for_powers: float = 2500  # for each node of a solution; with more there are several
    most_solutions: int = 200

    def work_for_a_tree(self, n: int) -> float:
        """Small trees are cheap to vary, whereas grafts cannot mend a large one that is rough."""
        return n * min(5 * n, max(500, 1.3 * n, n * n / 2000))
