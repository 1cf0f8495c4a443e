"""The stated limits, set well above real use. `docs/limits.md` lists them for users."""

MAX_FILE_BYTES = 256 * 2**20
MAX_NESTING = 32
MAX_AGENTS = 1_000_000
MAX_CLASSES = 1_000
MAX_TUPLE_CLASSES = 100
MAX_PAIRS = 1_000_000  # that --avoid stands for
MAX_DIGITS = 200  # of a number as written, and the size of its exponent

MAX_SHAPES = 200_000
MAX_MODEL_TERMS = 20_000_000  # occurrences of variables in constraints
MAX_SCORES = 20_000_000  # agents times values, for a function as the objective
MAX_BRUTE_AGENTS = 12
MAX_PEAK_AGENTS = 50_000
MAX_PEAK_CELLS = 2_500**2  # the product of the class sizes

# Without a time limit, this is spent on certifying or explaining.
EXTRA_SECONDS = 60
MAX_LAGRANGIAN_SEATS = 2_000_000  # shapes times agents, in a certificate with multipliers
READABLE_CASES, MAX_WORDED_CASES = 50, 2_000  # in a proof in words
