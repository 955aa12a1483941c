"""Check every base against the reads that are placed on it."""

from collections.abc import Container

import numpy as np

from assemblathon.assemble.polishing.distant_mates import anchored
from assemblathon.assemble.polishing.mend import BEFORE, Mend, find_mends, find_stops
from assemblathon.reads.graded import Reads
from assemblathon.reads.inserts import DISTANT, Mode
from assemblathon.reads.mapper import FIRST, LAST, START, UNPLACED, build_mapper
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.sequence.arrays import Ids
from assemblathon.sequence.codes import TWO_BIT, Bases, Ints
from assemblathon.sequence.encodings import UNKNOWN, TwoBit
from assemblathon.sequence.sequences import Sequences
from assemblathon.sequence.strands import from_sequences, same_run
from assemblathon.support.jit import lean_kernel

_EDGE = 6  # an alignment's outer bases may lie past an indel
_MIN_VOTES = 3
_CHUNK = 1 << 22


@lean_kernel
def _compare(text: TwoBit, reads: Reads, rows: Ints, spans: Ints, votes: Ints) -> tuple[int, int]:
    """List each alignment's span on the first strand, and its mismatches as `4 * place + base`.

    A mismatch of the lowest grade speaks for no base, so it abstains: it names the text's own.
    """
    size, count, mismatches = len(text), 0, 0
    for read in range(len(rows)):
        length = rows[read, LAST] - rows[read, FIRST] - 2 * _EDGE
        if rows[read, START] == UNPLACED or length <= 0:
            continue
        p, q = rows[read, START] + _EDGE, reads.bounds[read] + rows[read, FIRST] + _EDGE
        if p >= size // 2:
            p, q = size - p - length, len(reads.text) - q - length
        spans[count, 0], spans[count, 1] = p, p + length
        count, at = count + 1, same_run(reads.text, q, text, p, length)
        while at < length:
            base = reads.text[q + at] if reads.text[q + at] >> 2 else text[p + at]
            votes[mismatches] = 4 * (p + at) + (base & 3)
            mismatches += 1
            at += 1 + same_run(reads.text, q + at + 1, text, p + at + 1, length - at - 1)
    return count, mismatches


@lean_kernel
def _pile(spans: Ints, votes: Ints, steps: Ids, counts: np.ndarray) -> None:
    """`steps` holds the differences of the depth, and of the number of reads that pass a place."""
    for row in range(len(spans)):
        start, end = spans[row, 0], spans[row, 1]
        steps[start, 0] += 1
        steps[end, 0] -= 1
        steps[min(start - _EDGE + BEFORE, end), 1] += 1
        steps[end, 1] -= 1
    for vote in votes:
        counts[vote] += counts[vote] < 0xFFFF


def _call(bases: Bases, depth: Ids, counts: np.ndarray, correct: bool, ambiguity: bool) -> int:
    """A base is replaced only if hardly a read has it, so a heterozygous one stays."""
    at = np.unique(np.flatnonzero(counts >= _MIN_VOTES) // 4)
    at = at[TWO_BIT[bases[at]] < 4]
    votes, abstained = (
        counts.reshape(-1, 4)[at].astype(np.int64),
        (np.arange(len(at)), TWO_BIT[bases[at]]),
    )
    depth = depth[at] - votes[abstained]
    votes[abstained] = 0
    own, most, rival = depth - votes.sum(axis=1), votes.max(axis=1), 1 << votes.argmax(axis=1)
    wrong = correct & (own <= 0.1 * depth) & (most >= np.maximum(0.4 * depth, _MIN_VOTES))
    both = ambiguity & (np.minimum(own, most) >= np.maximum(0.2 * depth, _MIN_VOTES))
    bases[at[wrong]] = rival[wrong]
    bases[at[both]] |= rival[both].astype(np.uint8)
    return int(wrong.sum())


class _Jury:
    """The reads of some libraries that a distant mate has placed.

    In a repeat these alone are likely to come from this copy, so they overrule the rest.
    """

    def __init__(self, libraries: Container[int], size: int, least: int, share: float) -> None:
        self.libraries, self.least, self.share = libraries, least, share
        self.steps, self.votes = np.zeros(size, dtype=np.int32), [np.empty(0, dtype=np.int64)]

    def hear(self, library: int, spans: Ints, votes: Ints) -> None:
        if library in self.libraries:
            np.add.at(self.steps, spans[:, 0], np.int32(1))
            np.add.at(self.steps, spans[:, 1], np.int32(-1))
            self.votes.append(votes)

    def verdicts(self, text: TwoBit) -> tuple[Ints, Ints]:
        """The places where enough reads, and a large enough share, have one other base; and it."""
        votes, counts = np.unique(np.concatenate(self.votes), return_counts=True)
        strong = counts >= self.least
        at, bases = np.divmod(votes[strong], 4)
        own = 4 * at + text[at]
        found = np.searchsorted(votes, own).clip(max=len(votes) - 1)
        depth = np.cumsum(self.steps, out=self.steps)
        cast = depth[at] - counts[found] * (votes[found] == own)
        denied = (text[at] < UNKNOWN) & (bases != text[at]) & (counts[strong] >= self.share * cast)
        return at[denied], bases[denied]


def _juries(modes: dict[int, list[Mode]], size: int) -> list[_Jury]:
    """All libraries together, and then the longest alone.

    A shorter library's mates may lie in the same long repeat, and bring in reads of a copy that
    the assembly lacks, such as one that only the other haplotype has.
    """
    reach = {library: abs(own[0].distance) for library, own in modes.items() if own}
    far = [library for library in reach if reach[library] > DISTANT]
    longest = [library for library in far if 2 * reach[library] > max(reach.values())]
    juries = [_Jury(far, size, 4, 0.85)] if far else []
    return juries + ([_Jury(longest, size, 6, 0.9)] if longest != far else [])


def polish(
    scaffolds: Sequences,
    store: ReadStore,
    modes: dict[int, list[Mode]],
    correct: bool,
    ambiguity: bool,
) -> tuple[int, list[Mend]]:
    """Change bases in place: `correct` those that the reads deny, and mark heterozygous ones.

    Returns how many were corrected, and the changes that cannot be made in place.
    """
    mapper = build_mapper(from_sequences(scaffolds), store.read_length())
    size = len(scaffolds.bases)
    steps, counts = np.zeros((size, 2), dtype=np.int32), np.zeros(4 * size, dtype=np.uint16)
    juries = _juries(modes, size)

    def compare(reads: Reads, rows: Ints) -> tuple[Ints, Ints]:
        spans = np.empty((len(rows), 2), dtype=np.int64)
        votes = np.empty(len(reads.text) // 2, dtype=np.int64)
        count, mismatches = _compare(mapper.strands.text, reads, rows, spans, votes)
        return spans[:count], votes[:mismatches].copy()

    def work(batch: Batch) -> tuple[int, tuple[Ints, Ints], tuple[Ints, Ints], Ids]:
        reads, own = store.load(batch), modes.get(batch.library, ())
        alone = mapper.align(reads)
        rows, far = mapper.paired(reads, alone, own), anchored(mapper.strands, reads, alone, own)
        stops = find_stops(len(mapper.strands.text), reads, rows)
        return batch.library, compare(reads, rows), compare(reads, far), stops

    stops = []
    for library, every, far, more in store.each("Checking bases against the reads", work):
        _pile(*every, steps, counts)
        for jury in juries:
            jury.hear(library, *far)
        stops.append(more)
    depth, passing = np.cumsum(steps, axis=0, out=steps).T
    corrected = sum(
        _call(
            scaffolds.bases[at:], depth[at:], counts[4 * at : 4 * (at + _CHUNK)], correct, ambiguity
        )
        for at in range(0, size, _CHUNK)
    )
    if not correct:
        return corrected, []
    text = mapper.strands.text
    for jury in juries:
        at, bases = jury.verdicts(text)
        corrected += int(np.count_nonzero(TWO_BIT[scaffolds.bases[at]] == text[at]))
        scaffolds.bases[at] = 1 << bases
    return corrected, find_mends(text, passing, stops, store)
