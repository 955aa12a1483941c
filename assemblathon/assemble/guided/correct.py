"""Correct contigs against the reads, and give each base its quality."""

import numpy as np

from assemblathon.assemble.common.layout import Layout, whole_contigs
from assemblathon.assemble.guided.piled import READ_FLANK, READ_WEIGHT, PiledReads, within_a_read
from assemblathon.reads.pileup import MAX_LEAD, MAX_VOTES, Pileup
from assemblathon.sequence.encodings import UNKNOWN, Phred, as_codes, to_two_bit
from assemblathon.sequence.intervals import merged
from assemblathon.sequence.sequences import Sequences

# Tuned on our own simulator.
_MIN_LEAD = 8  # the vote of one poor base; a doubtful one alone changes nothing
_MIN_CLIPPED = 3  # reads that reopen a place; two may be duplicates of a chimera
_MIN_PART = 100  # bases left on each side of a reopened place, for reads to be placed on
_GAP_SD = 15.0  # of a reopened gap, which is off by no more than a short indel
_ALLELE_VOTES, _ALLELE_SHARE = 2 * READ_WEIGHT, 0.2  # an allele needs more than both of these


def correct_bases(contigs: Sequences, pile: Pileup) -> int:
    """Replace, in place, each base that the reads vote down. Returns how many."""
    bases, leads = pile.consensus()
    size = len(contigs.bases)
    at = np.flatnonzero((bases[:size] != pile.text[:size]) & (leads[:size] >= _MIN_LEAD))
    contigs.bases[at] = as_codes(bases[at])
    return len(at)


def reopen(contigs: Sequences, pile: PiledReads, read_length: int) -> Layout:
    """The contigs, with a gap wherever several reads part from them and none goes through.

    Scaffolding then fills it anew from the reads, or breaks it if the pairs fail there too.
    """
    sites = pile.clipped_sites(_MIN_CLIPPED)
    low, high, layout = sites["start"], sites["end"], whole_contigs(contigs.lengths)
    wrong = ~sites["spanned"] & within_a_read(low, high, read_length)
    for start, end in merged(zip(low[wrong].tolist(), (high[wrong] + 1).tolist(), strict=True)):
        contig = int(contigs.starts.searchsorted(start, side="right")) - 1
        offset, last = int(contigs.starts[contig]), layout[contig][-1]
        start, end = start - offset - READ_FLANK, end - offset + READ_FLANK
        if start - last.start >= _MIN_PART and last.end - end >= _MIN_PART:
            before = last._replace(end=start, gap=end - start, sd=_GAP_SD)
            layout[contig][-1:] = before, last._replace(start=end)
    return layout


def mark_heterozygous(contigs: Sequences, pile: Pileup) -> None:
    """Add to a base's code, in place, a second base that has a fair share of the votes."""
    votes = pile.votes[: len(contigs.bases)]
    at = np.flatnonzero(np.count_nonzero(votes > _ALLELE_VOTES, axis=1) == 2)
    fair = votes[at] > np.maximum(
        _ALLELE_SHARE * votes[at].sum(axis=1, keepdims=True), _ALLELE_VOTES
    )
    codes = (fair @ (1 << np.arange(4))).astype(np.uint8)
    both = (fair.sum(axis=1) == 2) & (codes & contigs.bases[at] > 0)
    contigs.bases[at[both]] = codes[both]


def qualities(contigs: Sequences, pile: Pileup) -> Phred:
    """The votes for each base, less those for its strongest rival; from 0 to `MAX_LEAD`."""
    called, leads = pile.consensus()
    called, leads = called[: len(contigs.bases)], leads[: len(contigs.bases)]
    own = to_two_bit(contigs.bases)
    leads[called != own] = 0
    # An IUPAC code has the votes of its weaker allele.
    mixed = np.flatnonzero((own == UNKNOWN) & (called != UNKNOWN))
    votes = pile.votes[mixed].astype(np.int64)
    has = contigs.bases[mixed, None] >> np.arange(4) & 1 > 0
    lead = np.where(has, votes, MAX_VOTES).min(axis=1) - np.where(has, 0, votes).max(axis=1)
    leads[mixed] = lead.clip(0, MAX_LEAD)
    return leads
