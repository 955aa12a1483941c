"""The numbers that define a thread. docs/metrics.md sets them out as rules.

To change one is to change scores, and so the scorer's revision. A *piece* is a part of a thread
from one junction to the next.
"""

# These were set on our own simulator and on planted errors, unless they name a source.
SOLID = 10
"""A piece stops at its last run of this many matching bases. Chance gives one in a million."""
FREE_STRETCH = 10
"""A replaced stretch, or a tail, of at most this length is read as substitutions whatever its
bases. So few bases cannot show whether they are related to the truth's."""
SMALL_INDEL = 50
"""An indel is small if it is shorter than this, as variant callers have it."""
MIN_PLACED = 50
"""The bases that a piece needs to stand away from its neighbours. Fewer would place shorter pieces,
and make more joins of matches to repeats."""
BESIDE = 1000
"""A piece is beside its neighbour if it skips at most this many more bases than it inserts. Within
so few places, far less than MIN_PLACED proves a match."""
SHORT_STEP_BACK = 100
"""A step back of fewer bases is a repeated unit or two, and so an insertion and no join."""
LONG_SKIP = 100_000
"""A skip of this many bases is a join and no deletion, as in the paper."""

# These were set on real human sequence.
IN_PLACE_PERCENT = 80
"""The least identity at which a stretch is read as substitutions and indels. It takes in an
uncorrected read, and unrelated bases reach only about 55."""
ELSEWHERE_BASES = 1000
ELSEWHERE_PERCENT = 98
"""A stretch leaves its place between two flanks only for a copy that fits this well, for this
long. The youngest Alu elements are 300 bases long, and thousands of them fit at 98%."""

# The costs by which threads are compared, in unaligned bases. Only their order against each other
# matters, which each one's note gives.
UNALIGNED = 1 << 30
"""One base. It is this large to leave the low bits for breaking ties."""
EDIT = 3 * UNALIGNED
"""A substitution or a small indel. They cost alike, so the cheapest thread has the fewest."""
LARGE_INDEL = 5 * UNALIGNED
"""Less than two edits, which could make up its length. One that needs three costs an edit more."""
FAR_DELETION = 11 * UNALIGNED
"""Of more than BESIDE bases. In a satellite, some copy further on mends two edits by chance."""
REPLACEMENT = 16 * UNALIGNED
"""Bases are both inserted and skipped. An unaligned end of a record costs the same."""
JOIN = 24 * UNALIGNED
"""Less than an unaligned end of MIN_PLACED bases."""
SCAFFOLD_GAP = 2 * UNALIGNED
"""Less than an edit, so that Ns account for a wrong length beside them."""
PER_DOUBLING = 1 << 16
"""For each bit in the size of an indel or a join: of two readings, the smaller or nearer wins."""
PER_SWITCH = 3 * PER_DOUBLING // 4
"""An indel of one base is likelier than a wrong base in the other haplotype's inserted allele."""
TIE = UNALIGNED // 2
"""Costs that differ by less differ only in their tie-breaks."""
