"""The numbers that define a thread. docs/metrics.md explains each."""

SOLID = 10
"""A block stops at its last run of this many matching bases."""
FREE_STRETCH = 10
"""A replaced stretch, or a tail, of at most this length stays in its block whatever its bases."""
DIVERGED_REACH = 50
"""A stretch with another difference this close is part of a diverged region."""
MIN_PLACED = 50
"""The bases that a block needs to stand away from its neighbours."""
BESIDE = 1000
"""A block is beside its neighbour if it skips at most this many more bases than it inserts."""
SHORT_STEP_BACK = 100
LONG_SKIP = 100_000

# Costs are in unaligned bases. The low bits only break ties.
UNALIGNED = 1 << 30
MISMATCH = 3 * UNALIGNED  # under 4, so that a stretch of 75% identity is worth aligning
INDEL = 16 * UNALIGNED  # two cost more than FREE_STRETCH mismatches
JOIN = 24 * UNALIGNED  # two cost less than an indel and MIN_PLACED unaligned bases
HANGING = INDEL
PER_INDEL_DOUBLING = 1 << 16
SWITCH = 1
SWITCH_OUTSIDE_BLOCK = 1 << 6
