"""Map short reads to a text without gaps, weighing mismatches by base quality.

Seeds along a read give *candidates*, each extended both ways. The best is taken, with a bonus for
lying where a candidate of the mate says that it should. It is *sure* if no other place is nearly as
good. What counts as near, and how hard the search looks, is the caller's `Policy`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from assemblathon.reads.graded import Reads
from assemblathon.reads.index import MAX_OCCURRENCES, TextIndex, build_index, find, prefetch_reads
from assemblathon.reads.inserts import DISTANT, Mode, Modes, measure_modes
from assemblathon.reads.store import Batch, ReadStore
from assemblathon.reads.xdrop import RELATED_GENOME, SAME_GENOME, Scoring, extend_seed
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.strands import Strands, owner_of
from assemblathon.support.hashing import mix
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.progress import stage

UNPLACED = -1
"""In place of a position, for a read that has none."""

ALIGNMENT = np.dtype(
    [
        ("origin", np.int64),  # where in the mirrored text the read's first base would lie
        ("first", np.int32),  # the aligned part of the read; the rest is soft-clipped
        ("last", np.int32),
        ("score", np.int32),  # 0 if the read fits nowhere
        ("sure", np.bool_),
        ("mated", np.bool_),  # whether the mate lies where it should
    ],
    align=True,
)
_WINDOW = np.dtype([("low", np.int64), ("high", np.int64)])

_LOT_BITS = 8  # of the random number that decides between equal candidates
_CONCORDANT_SDS = 5  # of a mode, which keep all but a few true pairs

# Tuned on our own simulator.
_MAX_CANDIDATES = 48  # three seeds' worth of a common repeat
CHANCE_CLIP = 8
"""So many bases at a read's end may be lost to errors, or match by chance."""


class Policy(NamedTuple):
    seed_length: int
    scoring: Scoring
    max_occurrences: int
    """A seed that occurs more often is passed over."""
    min_score: int
    """Of a candidate; or three quarters of the read's length, if that is less."""
    decisive_occurrences: int
    decisive_loss: int
    """The search ends at a seed that occurs no more often than the first, once a candidate is
    within the second of a perfect score. Any close rival would most likely share that seed."""
    indel_reach: int
    """Origins so near are one place, seen from both sides of an indel, and are no rivals."""
    first_part_only: bool
    """Whether a read is placed by its part before any junction or indel. In a jump read, that is
    the part that the pair is about."""
    margin: int
    """By which the best place must win, to be sure."""
    mate_bonus: int


def own_assembly_policy(read_length: int) -> Policy:
    """For scaffolding and polishing, where a misplaced read does harm and a lost one does not.

    The margin is one mismatch of fair quality, and the bonus two good ones. Seeds are long, but
    leave a short read several. All were tuned on our own simulator.
    """
    return Policy(
        seed_length=max(15, min(25, read_length * 2 // 3)),
        scoring=SAME_GENOME,
        max_occurrences=MAX_OCCURRENCES,
        min_score=0,
        decisive_occurrences=MAX_OCCURRENCES,
        decisive_loss=13,
        indel_reach=25,
        first_part_only=True,
        margin=7,
        mate_bonus=25,
    )


GUIDED_POLICY = Policy(
    seed_length=19,
    scoring=RELATED_GENOME,
    max_occurrences=MAX_OCCURRENCES + 1,
    min_score=30,
    decisive_occurrences=1,
    decisive_loss=5,
    indel_reach=38,
    first_part_only=False,
    margin=5,
    mate_bonus=20,
)
"""For guided assembly, where the text may be a tenth off and every copy of a repeat needs reads. So
seeds are short, none is too common, and a chance seed must not pass for a place. Tuned on our own
simulator."""


@helper
def _is_listed(found: np.ndarray, count: int, origin: int) -> bool:
    listed = False
    for other in range(count):
        listed |= found[other].origin == origin
    return listed


@helper
def _find_candidates(
    index: TextIndex,
    strands: Strands,
    policy: Policy,
    reads: Reads,
    read: int,
    low: int,
    high: int,
    hits: Ints,
    found: np.ndarray,
) -> int:
    """List a read's places whose seeds start from `low` to `high`. Returns their number."""
    k, text, start, end = index.k, strands.text, reads.bounds[read], reads.bounds[read + 1]
    least = min(policy.min_score, (end - start) * 3 // 4)
    q, count, leader = start, 0, 0
    while q + k <= end:
        occurrences = find(index, text, reads.text, q, hits)
        for hit in range(occurrences if occurrences <= policy.max_occurrences else 0):
            p = hits[hit]
            origin, best = p - (q - start), found[leader]
            if count == len(found) or not low <= p <= high or _is_listed(found, count, origin):
                continue
            led = policy.first_part_only and count > 0
            if led and abs(origin - best.origin) <= policy.indel_reach:
                continue
            record = owner_of(strands, p)
            before = min(q - start, p - strands.starts[record])
            after = min(end - q, strands.ends[record] - p)
            left, right, score = extend_seed(reads.text, q, text, p, before, after, policy.scoring)
            first, row = q - start - left, count
            if led and best.first <= CHANCE_CLIP < first:
                if first >= best.last - CHANCE_CLIP:
                    continue  # this is the part past a junction
                if p - left == strands.starts[record]:
                    # A read that runs from one record into the start of another belongs in both.
                    # They are no rivals, so only the better is listed.
                    row = leader
            if score < least or (row < count and score <= best.score):
                continue
            if count == 0 or score > best.score:
                leader = row
            new = found[row]
            new.origin, new.first, new.last, new.score = origin, first, q - start + right, score
            count = max(count, row + 1)
        decisive = count > 0 and 0 < occurrences <= policy.decisive_occurrences
        if decisive and found[leader].score >= end - start - policy.decisive_loss:
            break
        # After a miss, half a seed on may be past the error. The last seed ends with the read.
        q = q + 1 if q + k == end else min(q + (k if occurrences else k // 2), end - k)
    return count


@helper
def in_a_window(distance: int, windows: np.ndarray) -> bool:
    fits = False
    for mode in range(len(windows)):
        fits |= windows[mode].low <= distance <= windows[mode].high
    return fits


@helper
def are_concordant(size: int, one: Any, other: Any, windows: np.ndarray) -> bool:
    """Whether two alignments on a text of `size` are both sure, and make a likely pair."""
    return one.sure and other.sure and in_a_window(size - one.origin - other.origin, windows)


@helper
def _choose(
    policy: Policy,
    own: np.ndarray,
    mates: np.ndarray,
    size: int,
    windows: np.ndarray,
    read: int,
    chosen: Any,
) -> None:
    """Take the candidate that makes the best pair. Equals draw lots by the read's number, which
    shares a repeat's reads among its copies, and is the same on every run."""
    best = second = -1
    for one in range(len(own)):
        candidate, total = own[one], 0
        for other in range(len(mates)):
            fits = in_a_window(size - candidate.origin - mates[other].origin, windows)
            total = max(total, mates[other].score + policy.mate_bonus * fits)
        lot = signed(mix(np.uint64(read * _MAX_CANDIDATES + one)) >> np.uint64(64 - _LOT_BITS))
        total = (total + candidate.score << _LOT_BITS) + lot
        if best < 0 or abs(candidate.origin - chosen.origin) > policy.indel_reach:
            second = max(second, min(total, best))
        if total > best:
            best, chosen.origin, chosen.score = total, candidate.origin, candidate.score
            chosen.first, chosen.last = candidate.first, candidate.last
    chosen.sure = best >= 0 and (best >> _LOT_BITS) - (second >> _LOT_BITS) >= policy.margin


for _hot in (_find_candidates, _choose):  # to pass their arrays takes as long as the work
    getattr(_hot, "targetoptions", {})["forceinline"] = True


@lean_kernel
def _map(
    index: TextIndex,
    strands: Strands,
    policy: Policy,
    reads: Reads,
    windows: np.ndarray,
    hits: Ints,
    found: np.ndarray,
    alignments: np.ndarray,
) -> None:
    """`found` has a row of candidates for each mate. With no `windows`, the reads are single."""
    size, first_count = len(strands.text), 0
    for read in range(len(alignments)):
        prefetch_reads(index, strands, reads, read)
        listed = found[read & 1]
        count = _find_candidates(index, strands, policy, reads, read, 0, size, hits, listed)
        if not len(windows):
            _choose(policy, listed[:count], listed[:0], size, windows, read, alignments[read])
        elif not read & 1:
            first_count = count
        else:
            firsts, seconds = found[0, :first_count], listed[:count]
            first, second = alignments[read - 1], alignments[read]
            _choose(policy, firsts, seconds, size, windows, read - 1, first)
            _choose(policy, seconds, firsts, size, windows, read, second)
            if first.score and not second.sure:  # follow the first to the copy that it drew
                _choose(policy, seconds, alignments[read - 1 : read], size, windows, read, second)
                second.sure = False
            fits = in_a_window(size - first.origin - second.origin, windows)
            first.mated = second.mated = fits and min(first.score, second.score) > 0


@lean_kernel
def _rescue(
    index: TextIndex,
    strands: Strands,
    policy: Policy,
    reads: Reads,
    windows: np.ndarray,
    hits: Ints,
    found: np.ndarray,
    alignments: np.ndarray,
) -> None:
    size, listed, trial = len(strands.text), found[0], found[1, 0]
    for read in range(len(alignments)):
        own, mate = alignments[read], alignments[read ^ 1]
        for mode in range(len(windows)):
            if not mate.sure or are_concordant(size, own, mate, windows):
                break
            window, length = windows[mode], reads.bounds[read + 1] - reads.bounds[read]
            low, high = size - mate.origin - window.high, size - mate.origin - window.low + length
            count = _find_candidates(index, strands, policy, reads, read, low, high, hits, listed)
            _choose(policy, listed[:count], listed[:0], size, windows, read, trial)
            # A distant mate has mostly left the repeat, and is worth twice as much.
            bonus = policy.mate_bonus * (2 if abs(window.low + window.high) > 2 * DISTANT else 1)
            if trial.sure and trial.score + bonus >= own.score:
                alignments[read] = trial
        if read & 1:
            own.mated = mate.mated = are_concordant(size, own, mate, windows)
            if own.sure and mate.sure and not own.mated:
                own.sure = mate.sure = False


@lean_kernel
def _fill_origins(strands: Strands, alignments: np.ndarray, origins: Ints) -> None:
    for read in range(len(alignments)):
        own, origins[read] = alignments[read], UNPLACED
        if own.sure:
            start = own.origin + own.first
            origin = max(own.origin, strands.starts[owner_of(strands, start)])
            # A read with a junction in its first bases would seem to face its mate.
            if start - origin <= CHANCE_CLIP:
                origins[read] = origin


def pair_windows(modes: Sequence[Mode]) -> np.ndarray:
    """For each mode, the `low` and `high` distance of a pair that fits it."""
    return np.array([mode.window(_CONCORDANT_SDS) for mode in modes], dtype=_WINDOW)


def aligned_starts(alignments: np.ndarray) -> Ints:
    """Where each aligned part starts in the mirrored text."""
    return alignments["origin"] + alignments["first"]


class Mapper(NamedTuple):
    """Workers may share one."""

    strands: Strands
    seeds: TextIndex
    policy: Policy

    def _run(
        self, kernel: Any, reads: Reads, modes: Sequence[Mode], alignments: np.ndarray
    ) -> None:
        hits = np.empty(MAX_OCCURRENCES + 1, dtype=np.int64)
        found, windows = np.zeros((2, _MAX_CANDIDATES), dtype=ALIGNMENT), pair_windows(modes)
        kernel(self.seeds, self.strands, self.policy, reads, windows, hits, found, alignments)

    def map(self, reads: Reads, modes: Sequence[Mode] = ()) -> np.ndarray:
        """An `ALIGNMENT` for each read. Without their library's `modes`, reads are single."""
        alignments = np.zeros(len(reads.bounds) - 1, dtype=ALIGNMENT)
        self._run(_map, reads, modes, alignments)
        return alignments

    def rescue_by_mates(self, reads: Reads, alone: np.ndarray, modes: Sequence[Mode]) -> np.ndarray:
        """The alignments of single reads, after each is looked for again beside its sure mate.

        That finds a copy which the first search ended before. Two sure mates that then fit none of
        the `modes` are sure no more.
        """
        alignments = alone.view(np.uint8).copy().view(ALIGNMENT)  # records are copied slowly
        if modes:
            self._run(_rescue, reads, modes, alignments)
        return alignments

    def origins(self, reads: Reads) -> Ints:
        """Where each sure read's first base lies, held inside its record; or `UNPLACED`."""
        origins = np.empty(len(reads.bounds) - 1, dtype=np.int64)
        _fill_origins(self.strands, self.map(reads), origins)
        return origins

    def measure(self, store: ReadStore) -> Modes:
        """The paired libraries' insert sizes, from their first batches."""
        strands, modes = self.strands, {}
        for library in store.paired_libraries:
            pairs = self.map(store.load(Batch(library, 0))).reshape(-1, 2)
            pairs = pairs[pairs["sure"].all(axis=1)]
            one, other = strands.owners(aligned_starts(pairs)).T
            distances = len(strands.text) - pairs["origin"].sum(axis=1)
            modes[library] = measure_modes(distances[one == strands.twin(other)], strands.lengths)
        return modes


def build_mapper(strands: Strands, policy: Policy) -> Mapper:
    with stage("Indexing the assembly"):
        return Mapper(strands, build_index(strands, policy.seed_length), policy)
