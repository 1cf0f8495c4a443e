"""Every technique and every setting of the branch and bound.

No setting changes an answer, only how long it takes. `scripts/benchmark --ablation techniques`
measures each technique by switching it off.

*Effort* is counted in entries and agents looked at. Unlike seconds, it is the same on every run. A
million take some tens of milliseconds.
"""

from enum import IntEnum, auto

from hdg_exact.engine.support.compiling import inlined
from hdg_exact.engine.support.records import Record


class Technique(IntEnum):
    """Each has counters, a name in the debug mode and, unless it is `ESSENTIAL`, a switch."""

    # Propagation, in `encodings/floors.md`. The effect is the entries or copies dropped.
    FLOORS = auto()  # the chosen coalitions set each agent's floor, and who may sit where
    CEILINGS = auto()  # refute a node in which an agent can get no seat
    SEAT_SUPPLY = auto()  # drop a block that would leave itself or a chosen one short of members
    TEMPTED_OUTSIDERS = auto()  # drop a block that cannot hold all who would join it
    SLOT_SUMS = auto()  # drop a block that is in no shape of its slot's size
    GROUP_COUNT = (
        auto()
    )  # drop the copies that leave too many or too few agents for the other groups
    AXIS = auto()  # drop the copies that cannot add up in the order of their shares
    SWEEP = auto()  # drop neighbours on that axis by the floors that any of them would set
    BLOCKING_FLOORS = auto()  # in the cores, raise the floors of all who would complete a blocker

    # The bound, in `encodings/lagrangian.md`.
    LAGRANGIAN = auto()  # refute a node whose bound is below the target
    COPY_FIXING = auto()  # drop the copies whose reduced profit is too low
    ENTRY_FIXING = auto()  # drop such entries of a shape family
    TWO_CLASS_KNAPSACK = auto()  # make each of two classes add up, and not only their sum
    GROUP_KNAPSACK = auto()  # make a fixed number of groups add up
    OBJECTOR_SEATS = auto()  # price the objector whom a coalition of one class needs
    PEAK_ORDER = auto()  # where all have peaks, a block takes consecutive agents
    PROFIT_GCD = auto()  # round the bound down to a total that the node's blocks can earn
    TIE_MARGIN = auto()  # with rounded profits, ask for more than a tie could earn
    SMOOTHING = auto()  # move the multipliers of agents with like wishes together
    EARLY_PROPAGATION = auto()  # interrupt the descent once fixing has halved the knapsack

    # Each class by itself, in `encodings/class-profiles.md`.
    CLASS_PROFILES = (
        auto()
    )  # bound a node, and drop copies, by the profiles that each class can have

    # The tree, in `encodings/tree.md`. The effect is the branches listed.
    LOWEST_TERMS = auto()  # let a shape stand for its multiples until a leaf
    ASSIGNMENT = auto()  # the best seating of a leaf
    PAIR_SEATING = auto()  # the best one that keeps the pairs
    MOST_STAYING = auto()  # refute a leaf for which too many would leave their earlier groups
    SOLVER_SEATING = auto()  # where the tree does not know every rule, a solver seats the leaf
    HALL_BRANCHING = auto()  # one of some agents who outnumber their seats needs a further block
    COUNT_BRANCHING = auto()  # decide how many of a class a chosen coalition has, if that is less
    RATINGS = auto()  # weigh Hall sets by how much their blocks have lately ruled out
    FRACTIONAL_BRANCHING = auto()  # on a shape that the bound uses in part
    PSEUDO_COSTS = auto()  # prefer the shapes whose branches have lowered the bound most
    CONSENT_BRANCHING = auto()  # at a leaf, on whether a coalition admits those who would join
    BLOCKING_BRANCHING = auto()  # at a leaf, on whether an agent gets enough to refuse a blocker
    EARLY_STABILITY_BRANCHING = auto()  # do those two before the leaf, from a forecast seating
    LEXIMIN_CASES = auto()  # an agent is on the lowest level that is left, or above it

    # Heuristics. The effect is the better partitions found.
    KNAPSACK_DIVE = auto()  # try the bound's own choice of shapes at once
    ROUNDING = auto()  # for many groups, round the root's mean solution
    SMALL_GROUPS = auto()  # first try small groups only
    DIVING = auto()  # first follow what the bound is surest of
    NEIGHBOURHOODS = auto()  # keep most shapes of the best partition, and choose the others anew
    BISECTION = auto()  # for the least utility, try thresholds halfway to the bound
    BREAKOUT = auto()  # take turns with a local search until a core partition is known


ESSENTIAL = frozenset(
    {
        Technique.FLOORS,
        Technique.CEILINGS,
        Technique.SLOT_SUMS,
        Technique.GROUP_COUNT,
        Technique.ASSIGNMENT,
        Technique.SOLVER_SEATING,
        Technique.HALL_BRANCHING,
        Technique.FRACTIONAL_BRANCHING,
        Technique.CONSENT_BRANCHING,
        Technique.BLOCKING_BRANCHING,
        Technique.LEXIMIN_CASES,
    }
)


class Parameters(Record):
    """`Parameters(off=switches(Technique.AXIS), hall_sets=1)` changes two of them."""

    off: int = 0  # a bit for each technique that is switched off

    # The model
    profit_bits: int = 44  # for the range of the utilities
    spare_bits: int = 8  # below the last digit of an exact utility, for finer multipliers
    shapes_per_block: int = 1  # up to here, a size's shapes are listed and not kept as a family
    axis_agents: int = 250  # the most for the rule of the axis, unless it is all that prunes
    axis_peaked: float = 0.5  # it pays only if this part of them have one peak

    # The sweep
    first_runs: int = 8  # into which it cuts the axis; each later sweep of a node has twice as many
    most_runs: int = 128
    shortest_run: int = 8  # candidates, on average
    least_swept: int = 8  # agents: a newcomer moves the share of a smaller coalition too far
    sweep_patience: float = 2  # it waits until the node's children have cost so many times as much
    sweep_again: float = 0.7  # while it leaves less than this part of the candidates

    # Branching on Hall sets
    hall_sets: int = 3  # tried in each class; more find no lighter branching
    candidate_weight: int = 1000  # of an entry that adds a coalition
    chosen_weight: int = 700  # of an entry of a chosen slot, which leaves less to decide
    count_weight: float = 1.5  # deciding a count helps nobody in particular, so it weighs more
    rating_memory: float = 0.8  # the part of a rating that one more node leaves
    least_rating: float = 0.02  # even a block that refutes its node at once costs a visit

    # Branching on the bound's mean solution
    family_weight: float = 0.3  # taking a size alone decides less than taking a shape
    whole_weight: float = 0.01  # of a slot that is used a whole number of times
    usual_size: float = 8  # of a coalition that is guessed to have the mean pseudo-cost
    size_exponent: float = 1.5  # how that guess grows with the size
    diving_exponent: float = 0.3  # how much a dive prefers large coalitions
    forecast_usage: float = 0.3  # the copies from which a block seats agents in the forecast
    tempting_usage: float = 0.1  # and from which it may tempt them
    chosen_temptation: float = 100  # how much more a coalition counts once it is sure to form
    least_temptation: float = 0.5  # below this score, a fraction is the better branch

    # The bound
    knapsack_cells: int = 3000  # rows of lanes: the most with which it counts two classes
    group_cells: int = 200_000  # and the most with which it counts the groups
    many_leaves: int = 5000  # where stable partitions are rare, it starts only after so many
    most_steps: int = 400  # of one descent, after which the node is propagated again
    window: int = 30  # steps, in which the bound must close...
    progress: float = 0.025  # ...this part of its gap, or it has stalled
    root_progress: float = 0.005  # the same at the root, whose multipliers all nodes start from
    core_window: int = 20  # the same in the cores, where the bound only steers
    core_progress: float = 0.05
    widest_gap: float = 0.005  # of the penalty; a target further away says nothing about the step
    entry_fixing_period: int = 4  # steps; fixing entries costs about as much as one
    many_entries: int = 500  # from here on, early propagation is worth its cost
    smoothing: float = 0.65  # the part of a neighbour's subgradient that an agent takes in

    # Threads
    slice_effort: int = 200_000  # between two looks at the clock and at the best score
    plunge_effort: int = 2_000_000  # after this, a thread turns to the node with the highest bound
    frontier_bytes: int = 400 * 2**20  # beyond this, threads stay depth first

    # Class profiles
    listing_effort: int = 100_000_000  # for each class
    most_class_profiles: int = 900_000  # of all classes, which each get an equal part
    unneeded_weight: float = 3  # in shapes, of a look that no live profile needs again

    # Leaves under rules
    pair_nodes: int = 2000  # assignments, after which the solver takes over
    seating_effort: int = 1_000_000  # what a call of the solver counts for

    # Leximin
    leximin_weight: int = 2000  # the most by which the costs of two counted levels differ
    case_effort: int = 200_000  # before a case is split
    exact_leaf_effort: int = 50_000  # what a leaf counts for

    # Heuristics
    rounding_groups: int = 10  # with fewer groups, the bound uses hardly any whole copies
    part_effort: int = 1_000_000  # for each try with small groups
    first_small_size: int = 8  # of the small groups that are tried first; it then doubles
    diving_effort: int = 3_000_000  # for the dive from the root
    neighbourhood_effort: int = 300_000  # for each, with up to the usual agents
    usual_agents: int = 200  # each step of the bound looks at every agent, so more need more
    freed_share: float = 0.3  # of the agents, in the first neighbourhood
    most_freed: int = 60  # agents, in the first neighbourhood
    neighbourhood_failures: int = 25  # in a row, after which the whole tree is walked
    bisections: int = 10  # thresholds that are tried
    bisection_effort: int = 3_000_000  # for each

    # Annealing. Its figures are parts of what an agent gains by her best value.
    first_heat: float = 0.5
    last_heat: float = 0.05
    first_fine: float = 0.2  # for a deviator; it starts low so that the shapes can still change
    last_fine: float = 4

    # The local search for the core
    breakout_changes: int = 500  # in a round
    breakout_looks: int = 128  # take about as long as one unit of effort
    most_blamed: int = 10  # blocking shapes that gain weight in a round, the smallest first
    blame_fading: float = 0.99  # the part of a weight that a round leaves
    blame_forgotten: float = 0.05  # of one round's blame: a lower weight is dropped
    swap_partners: int = 6  # tried for a swap
    most_dissolved: int = 4  # coalitions, in one regrouping
    overlooked: float = 0.15  # of the shapes: a core partition may need nobody's favourite


def switches(*off: Technique) -> int:
    """The value of `Parameters.off` that switches these off."""
    if essential := ESSENTIAL.intersection(off):
        raise ValueError(f"{min(essential).name} cannot be switched off")
    return sum(1 << technique for technique in set(off))


@inlined
def uses(parameters: Parameters, technique: Technique) -> bool:
    return not parameters.off >> technique.value & 1
