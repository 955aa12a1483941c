"""Bring the alignment of the haplotypes back from paralogs to orthologs.

The cheapest thread leaves its ortholog for any young duplicate, or other diagonal of a satellite,
that happens to have a few differences fewer. Only the order along the chromosome tells them apart.
Blocks that follow each other closely on both haplotypes make up a syntenic *region*, and a long
region is a *pillar*, which is trusted. Where bases are left over on both haplotypes in the *span*
between two pillars, that span is aligned again, in order.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from assemblathon.align.haplotypes.collinear import align_in_order
from assemblathon.align.haplotypes.drafts import SLACK, DraftBlocks, joined, one_to_one
from assemblathon.align.rules import MIN_PLACED
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import group_sums
from assemblathon.sequence.sequences import Sequences
from assemblathon.support.progress import stage
from assemblathon.support.workers import run_all

# Tuned on the duplications and satellites of our own simulator's `hard` preset.
_PILLAR = 20_000  # a thread rarely stays this long on a wrong diagonal of a satellite
_WIDEST = 10_000_000  # bases in a span; it takes in a centromere, and bounds the memory
_LOOK_AHEAD = 64  # pillars that may lie elsewhere between two of a chain; it bounds the time
_LEFT_OVER = 200  # bases; fewer are left to `flanks.py` and `bubbles.py`


class _Span(NamedTuple):
    """Signed ranges on haplotypes 2 and 1."""

    q: int
    q_end: int
    p: int
    p_end: int
    weight_before: int
    weight_after: int
    """The aligned bases of the chain of pillars; or 0 where the sequences end instead."""

    @property
    def sides(self) -> tuple[int, int]:
        return self.q_end - self.q, self.p_end - self.p


def _gaps(blocks: DraftBlocks) -> Ints:
    """The bases between each block and the next, in a row for each haplotype."""
    starts = np.stack([blocks.q, blocks.p])
    return starts[:, 1:] - (starts + blocks.length)[:, :-1]


def _regions(blocks: DraftBlocks, goes_on: Flags) -> tuple[Ints, Ints]:
    """Each block's region, and each region's aligned bases."""
    region = np.r_[0, np.cumsum(~goes_on)]
    return region, group_sums(region, blocks.length)


def _chains(starts: Ints, ends: Ints, strands: Ints, sizes: Ints) -> list[list[int]]:
    """Link each pillar to the nearest that follows it on both haplotypes; the heaviest wins.

    A pillar has a row in `starts`, `ends` and `strands`, with a value for each haplotype.
    """
    before, weight = np.full(len(sizes), -1), sizes.copy()
    for number in range(len(sizes)):
        ahead = slice(number + 1, number + 1 + _LOOK_AHEAD)
        gaps = starts[ahead] - ends[number]
        fits = np.flatnonzero(((strands[ahead] == strands[number]) & (gaps >= 0)).all(axis=1))
        if len(fits):
            other = number + 1 + fits[np.argmin(gaps[fits].max(axis=1))]
            if weight[number] + sizes[other] > weight[other]:
                before[other], weight[other] = number, weight[number] + sizes[other]
    by_last: dict[int, list[int]] = {}
    for number, earlier in enumerate(before.tolist()):
        by_last[number] = by_last.pop(earlier, [])
        by_last[number].append(number)
    return list(by_last.values())


def _spans(sequences: Sequences, blocks: DraftBlocks, region: Ints, sizes: Ints) -> Iterator[_Span]:
    """What lies between the pillars of each chain, and from there to its sequences' ends."""
    pillars = np.flatnonzero(sizes >= _PILLAR)
    heads, tails = np.searchsorted(region, pillars), np.searchsorted(region, pillars, "right") - 1
    both = np.column_stack([blocks.q, blocks.p])
    starts, ends, sizes = both[heads], both[tails] + blocks.length[tails, None], sizes[pillars]
    record = sequences.record_at(np.abs(starts))
    # A strand's first signed position tells it from every other strand of every sequence.
    strand_starts = np.where(starts > 0, sequences.starts[record], 1 - sequences.ends[record])
    strand_ends = strand_starts + sequences.lengths[record]
    for chain in _chains(starts, ends, strand_starts, sizes):
        weight = int(sizes[chain].sum())
        lows = [strand_starts[chain[0]], *ends[chain]]
        highs = [*starts[chain], strand_ends[chain[0]]]
        for number, ((q, p), (q_end, p_end)) in enumerate(zip(lows, highs, strict=True)):
            span = _Span(q, q_end, p, p_end, weight * (number > 0), weight * (number < len(chain)))
            # A short chain, such as an inversion, says nothing of what lies far from it.
            if min(span.sides) <= weight and max(span.sides) <= _WIDEST:
                yield span


def _paired(blocks: DraftBlocks, span: _Span) -> int:
    """The bases that the blocks pair with both in the span, on either strand."""
    q, _, length = blocks.take(slice(*np.searchsorted(blocks.p, [span.p, span.p_end])))
    q = np.where((q > 0) == (span.q > 0), q, 1 - q - length)
    return int(length[(span.q <= q) & (q < span.q_end)].sum())


def _realigned(sequences: Sequences, span: _Span, paired: int) -> tuple[DraftBlocks, Ints]:
    """New blocks and their priorities, if they pair more of the span than is `paired` now."""
    found = align_in_order(sequences.bases, span.q, span.q_end, span.p, span.p_end)
    if found.length.sum() <= paired:
        return DraftBlocks.blank(0), np.zeros(0, dtype=np.int64)
    # A stray match should lose to an inversion, so only what goes on from a pillar has its chain's
    # weight. An empty block at each end of the span stands for the pillar there.
    q, p = np.r_[span.q, found.q, span.q_end], np.r_[span.p, found.p, span.p_end]
    with_pillars = DraftBlocks(q, p, np.r_[0, found.length, 0])
    region, sizes = _regions(with_pillars, _gaps(with_pillars).min(axis=0) < MIN_PLACED)
    sizes[0] += span.weight_before
    sizes[-1] += span.weight_after
    priority = sizes[region][1:-1]
    return found.take(priority >= SLACK), priority[priority >= SLACK]


def without_detours(sequences: Sequences, blocks: DraftBlocks, workers: int) -> DraftBlocks:
    """Mend joined, one-to-one blocks. Where old and new compete, the longer region wins."""
    gaps = _gaps(blocks)
    goes_on = (gaps.min(axis=0) >= 0) & (gaps.max(axis=0) <= SLACK)
    for side in (blocks.q, blocks.p):
        goes_on &= np.diff(sequences.record_at(np.abs(side))) == 0
    region, sizes = _regions(blocks, goes_on)
    jobs = [
        (span, paired)
        for span in _spans(sequences, blocks, region, sizes)
        if min(span.sides) - (paired := _paired(blocks, span)) >= _LEFT_OVER
    ]
    if not jobs:
        return blocks
    with stage("Aligning duplications and satellites", len(jobs)) as progress:

        def work(job: tuple[_Span, int]) -> tuple[DraftBlocks, Ints]:
            found = _realigned(sequences, *job)
            progress.advance()
            return found

        more, priorities = zip(*run_all(work, jobs, workers), strict=True)
    priority = np.concatenate([sizes[region], *priorities])
    return joined(one_to_one(DraftBlocks.concatenate(blocks, *more), priority))
