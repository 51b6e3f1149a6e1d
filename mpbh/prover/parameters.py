"""The prover's tuning, each value with what it trades.

None affects whether a bound is true. They were fitted by the time to a proof on the paper's rows
and on measured links. Work is counted in steps of about one arc scanned.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ProofParameters:
    most_choices: int = 2_000_000  # in a graph to branch on, which then takes about 700 MB
    neighbours: int = 10  # in the neighbourhood bound: more raise it a little, and slow it

    # Dual ascent. One whose sets grow more slowly takes longer and bounds better.
    growths: tuple[float, ...] = 1.5, 2.0, 4.0
    choices_per_node: tuple[int, ...] = 30, 150  # the most for the first growth, and the second
    growth_after_diffusion: float | None = 2.0
    growth_for_cuts: float = 1.1
    much_dropped: float = 0.3  # a share of the choices, after which another ascent is worth while
    some_dropped: float = 0.15  # the same, while there are too many for diffusion
    much_narrowed: float = 0.3  # likewise a share of the gap, by a better tree
    cheap_ascent: float = 0.7  # in sweeps of diffusion; the simplex method is then quick too
    # Centres are split up if one ascent for each takes no more sweeps, and the gap is no wider.
    sweeps_for_centres: float = 30
    gap_of_a_good_ascent: float = 0.05
    few_prices: float = 100_000  # so small a subproblem goes to HiGHS, centre by centre
    # The first ascent rounds trees for the centres of least bound. It checks more than that, since
    # some do not reach every node.
    most_centres_rounded: int = 12
    most_centres_checked: int = 64
    worst_rounding: float = 1.6  # times the best: a centre with a worse tree is passed over
    centres_ascended: int = 3  # of the others get an ascent of their own
    worst_own_bound: float = 1.04  # times the least: a centre with a higher one starts no search

    # Diffusion. The blur of its minima is the temperature times the mean power.
    # A hot one moves prices quickly, and a cold one brings them near the best.
    first_temperature: float = 0.3
    first_cooling: float = 0.2
    cooling: float = 0.6  # in each further round
    cooling_while_gaining: float = 0.8
    hottest: float = 8  # this and the next two are times the gap
    after_branching: float = 1.5
    coldest: float = 0.3
    most_momentum: float = 0.9
    sweeps_to_half_momentum: int = 4
    most_ahead: float = 2.0  # times the blur. A price that leaps would upset all others
    first_sweeps: int = 20
    sweeps: int = 10  # in a round, which ends with a bound and a tree
    useful_sweeps: int = 40  # with time for fewer, it works on a part of the subproblem
    share_to_fit: float = 0.8  # of the largest part that would fit
    least_rise: float = 0.15  # that part must raise the bound by this share of the gap,
    any_rise: float = 0.005  # or by this share of W
    stale_prices: float = 0.25  # once the limit on W has fallen to this share, it starts afresh
    little_gained: float = 0.08  # of the gap, in a round: it cools or, if cold already, branches
    most_prices: float = 1e9  # at work; each takes 4 bytes
    prices_for_later: float = 0.25  # as a share of those, for the subproblems that wait
    prices_for_threads: float = 2e6  # threads share a larger subproblem, and take a smaller each

    # Branching
    least_doubt: float = 0.1  # a share nearer than this to 0 or 1 is decided
    least_merit: float = 0.02  # of the gap: a split by power that promises less is passed over

    # HiGHS takes over at the first gap if the ascent is good, and at the second in any case.
    narrow_gap: float = 0.004
    tiny_gap: float = 1e-4
    most_choices_for_highs: int = 50_000
    sweeps_for_highs: float = 200  # after so much work it hands back,
    least_steps_for_highs: float = 1e8  # but not before this much
    nearer_for_a_retry: float = 0.25
    least_gap: float = 2e-5  # diffusion is of no use below it
    # The widest gaps at which the hop bound is first ignored: if it does not bind, and if it does.
    wide_gap: float = 0.08
    loose_gap: float = 0.02
    few_choices: int = 3000  # so few are tried that way at any gap, if the bound does not bind
    cuts_per_terminal: int = 10  # in a round: more need fewer rounds, and make each slower
    # Branching begins once so many rounds of cuts have closed less than this share of the gap.
    stalled_rounds: int = 12
    stalled_share: float = 0.02

    # Stars: D = 2 and D = 3. Here a step is a link priced, and a long time limit allows more.
    star_steps: float = 2e9
    steps_per_pair_of_nodes: float = 50  # what D = 3 usually takes
    # D = 3 tries a few evenly spread centres first, for an early tree and a bound to prune with.
    first_sample: int = 8
    sample_growth: int = 6
    worth_another_look: float = 1e-4  # a saving, as a share of W

    # Survival
    pairs_in_a_round: int = 5  # of a failure and a node, for each node, that cuts are sought for
    # Branching begins after so many rounds of cuts that each close less than this share of the gap.
    stalls_at_the_root: int = 20
    stalls_in_a_branch: int = 2
    least_gain_of_cuts: float = 0.03
    noise: float = 0.3  # varies the search for cuts after a stall
    idle_rounds: int = 20  # a cut that has not been binding for so long is dropped
