"""The objective as the kernels see it: 64-bit integers, never below the true figures."""

from hdg_exact.engine.support.records import IntRows, Ints, Record

NO_PROFIT = -(2**60)  # of `NOTHING`, and in the columns that pad a row


class Profits(Record):
    profit: IntRows  # by value and column: what the agent earns there
    bonus: Ints  # by block: what a copy earns besides. A shape's first block has all of it.
    gcd: Ints  # by block: divides all that it can earn

    # Before rounding, a block earns a multiple of `unit / denominator`. The unit is 0 if that is
    # not known, or if nothing is rounded.
    unit: int
    denominator: Ints

    penalty: int  # more than all agents together can earn
    fine: int  # what the bound charges for a seat below a floor
    is_ordered: bool  # whether the best seating of a merged node gives a block consecutive agents
