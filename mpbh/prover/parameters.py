"""All tuning of the prover, each value with what it trades.

None affects whether a bound is true. They were fitted by the time to a proof on the paper's rows
with up to 100 nodes. Work is counted in steps of about one arc scanned.
"""

STEPS_PER_SECOND = 2.5e8  # nominal, so that a budget means the same work on every machine
QUICK_BOUND_SHARE = 0.04  # of a time limit, for the bound that every run gets
MOST_NODES_FOR_PRIM = 1000  # beyond this, building a k-d tree is quicker

# Forecasts of work. They keep the proof from starting what it cannot finish.
TO_BUILD_A_GRAPH, TO_BUILD_A_CHOICE = 30_000, 100
FLAT_PER_CHOICE = 300  # of an ascent without levels
NODES_IN_CACHE = 250
MOST_CHOICES = 2_000_000  # about 700 MB

NEIGHBOURS = 10  # in the first bound: more raise it a little, and slow it

# An ascent whose sets grow more slowly takes longer and bounds better. On small subproblems each
# round has another pace, so that it drops other links than the last.
FINE_GROWTHS, COARSE_GROWTHS = (1.1, 1.25, 1.05, 1.5), (1.5, 2.0, 4.0)
MOST_CHOICES_FOR_FINE = 6000

# Shares of the choices dropped, which say whether another round of fixing is worth while.
MUCH_DROPPED_FLAT, MUCH_DROPPED, LITTLE_DROPPED = 0.3, 0.1, 0.02
IDLE_ROUNDS = 3
# A subproblem goes to HiGHS once it is this small, or its bound this near the limit.
FEW_CHOICES, NARROW_GAP = 1200, 0.007
WIDE_GAP = 0.08  # more than dual ascent leaves, so the best tree is to blame
LOOSE_GAP = 0.02  # what the hop bound may cost and still hardly bind

CUTS_PER_TERMINAL = 10  # in a round: more need fewer rounds, and make each slower
# Branching begins once so many rounds of cuts have closed less than this share of the gap.
STALLED_ROUNDS, STALLED_SHARE = 12, 0.02

# Stars: D = 2 and D = 3. Here a step is a link priced, and a long time limit allows more of them.
STAR_STEPS, STAR_STEPS_PER_SECOND = 2e9, 1.5e8
STEPS_PER_PAIR_OF_NODES = 50  # what D = 3 usually takes
# D = 3 tries a few evenly spread centres first, for an early tree and a bound to prune with.
FIRST_SAMPLE, SAMPLE_GROWTH = 8, 6
WORTH_ANOTHER_LOOK = 1e-4  # a saving, as a share of W

# With a time limit this many times the usual work, the usual run comes first. It gives an early
# tree, and the proof that may make the rest needless.
LONG_LIMIT = 20
BOUND_SHARE = 0.05  # of a time limit: a better lower bound against a better tree
MOST_NODES_TO_BOUND = 600  # beyond this, the share buys no bound
# Up to this size the proof is part of the search, and mostly ends long before its time is up.
TINY, TINY_PROOF_SECONDS = 24, 1.0
