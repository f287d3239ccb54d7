"""How far the kernel goes before it refuses a chain."""

# Up to this many states everything is dense, and SciPy is not imported.
SMALL = 200

# The relative error that a proved bound may leave in a long-run share.
TOLERANCE = 1e-10

# Underflow may cost a probability this much, so a bound below it needs no further proof.
NEGLIGIBLE = 1e-250

# Work is counted, not timed, so that a chain is served or refused alike on every machine.
# The unit is roughly a second on one core.
MAX_WORK = 40.0

# Floats held at once by an elimination: 1.3 GB.
MAX_FLOATS = 160_000_000


def dense_work(multiplications: float) -> float:
    return multiplications / 2e10


def sparse_work(entries: int) -> float:
    """The work of one product of a sparse matrix and a vector."""
    return 5e-6 + entries / 1e9
