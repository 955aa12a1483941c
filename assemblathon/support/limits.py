"""The stated limits on input."""

MAX_BASES = 8_000_000_000
"""The default for `--max-bases`: the most bases read from one file."""

MAX_RECORD_LENGTH = 2**31 - 1  # as in BAM, and eight times the longest human chromosome

MAX_ANNOTATION_BYTES = 4_000_000_000  # room for all of a mammal's genes and repeats

MAX_TRUTH_BASES = 32_000_000_000
"""Both haplotypes and the contamination together: the most that the index can address."""
MAX_NAME = 500
"""Characters of a record's name that are kept."""
MAX_ENTRY_ERRORS = 2_000_000
"""Structural errors of a board's entry. The site reads the table of them, in about 0.5 GB."""
