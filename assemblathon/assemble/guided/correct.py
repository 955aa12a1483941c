"""Correct contigs against the reads, and give each base its quality."""

import numpy as np

from assemblathon.assemble.common.layout import Layout, Part
from assemblathon.assemble.guided.pileup import (
    FLANK,
    MAX_QUALITY,
    READ_WEIGHT,
    Pileup,
    within_a_read,
)
from assemblathon.sequence.codes import TWO_BIT
from assemblathon.sequence.encodings import UNKNOWN, Phred, TwoBit
from assemblathon.sequence.intervals import merged
from assemblathon.sequence.sequences import Sequences

_MIN_LEAD = 8
_MIN_OBJECTORS = 3
_MIN_PART = 100
_GAP_SD = 15.0


def correct_bases(contigs: Sequences, pile: Pileup, text: TwoBit) -> int:
    """Replace, in place, each base that the reads vote down. Returns how many."""
    bases, leads = pile.consensus(text)
    size = len(contigs.bases)
    at = np.flatnonzero((bases[:size] != text[:size]) & (leads[:size] >= _MIN_LEAD))
    contigs.bases[at] = 1 << bases[at]
    return len(at)


def reopen(contigs: Sequences, pile: Pileup, text: TwoBit, read_length: int) -> Layout:
    """The contigs, with a gap wherever several reads part from them and none goes through.

    Scaffolding then fills it anew from the reads, or breaks it if the pairs fail there too.
    """
    low, high, _, spanned, _ = pile.objections(text, _MIN_OBJECTORS).T
    wrong = (spanned == 0) & within_a_read(low, high, read_length)
    layout = [[Part(contig, 0, length)] for contig, length in enumerate(contigs.lengths.tolist())]
    for start, end in merged(zip(low[wrong].tolist(), (high[wrong] + 1).tolist(), strict=True)):
        contig = int(contigs.starts.searchsorted(start, side="right")) - 1
        offset, last = int(contigs.starts[contig]), layout[contig][-1]
        start, end = start - offset - FLANK, end - offset + FLANK
        if start - last.start >= _MIN_PART and last.end - end >= _MIN_PART:
            before = last._replace(end=start, gap=end - start, sd=_GAP_SD)
            layout[contig][-1:] = before, last._replace(start=end)
    return layout


def mark_heterozygous(contigs: Sequences, pile: Pileup) -> None:
    """Add to a base's code, in place, a second base that has a fair share of the votes."""
    votes = pile.votes[: len(contigs.bases)]
    at = np.flatnonzero(np.count_nonzero(votes > 2 * READ_WEIGHT, axis=1) == 2)
    fair = votes[at] > np.maximum(0.2 * votes[at].sum(axis=1, keepdims=True), 2 * READ_WEIGHT)
    codes = (fair @ (1 << np.arange(4))).astype(np.uint8)
    both = (fair.sum(axis=1) == 2) & (codes & contigs.bases[at] > 0)
    contigs.bases[at[both]] = codes[both]


def qualities(contigs: Sequences, pile: Pileup, text: TwoBit) -> Phred:
    """The votes for each base, less those for its strongest rival; from 0 to `MAX_QUALITY`."""
    called, leads = pile.consensus(text)
    called, leads = called[: len(contigs.bases)], leads[: len(contigs.bases)]
    own = TWO_BIT[contigs.bases]
    leads[called != own] = 0
    mixed = np.flatnonzero((own == UNKNOWN) & (called != UNKNOWN))
    votes = pile.votes[mixed].astype(np.int64)
    has = contigs.bases[mixed, None] >> np.arange(4) & 1 > 0
    lead = np.where(has, votes, 1 << 16).min(axis=1) - np.where(has, 0, votes).max(axis=1)
    leads[mixed] = lead.clip(0, MAX_QUALITY)
    return leads
