"""What read pairs have to say against a join that homology proposes."""

from collections import Counter, defaultdict

import numpy as np

from assemblathon.assemble.common.layout import whole_contigs
from assemblathon.assemble.scaffolding.bundles import find_bundles
from assemblathon.assemble.scaffolding.frame import frame_of
from assemblathon.assemble.scaffolding.pairs import MeasuredPairs, Pairs
from assemblathon.reads.inserts import Modes
from assemblathon.reads.store import ReadStore
from assemblathon.sequence.strands import Strands

# Tuned on our own simulator.
_DUE = 1.0  # if so many pairs should span a gap, too few speak against it
_DUE_AT_ENDS = 3.0  # the same for a short gap, by the pairs that would span none
_TOO_FEW = 0.1  # of those that are expected
_LINK_SDS = 4  # a pair that spans more than its insert and so many SDs is no link
_RIVAL_OVERLAP, _RIVAL_SDS = 150, 3  # a third scaffold that overlaps by more claims the same place


class Links:
    """Scaffolds are oriented as in `Strands`. `strays` are the pairs that fit within none."""

    def __init__(self, scaffolds: Strands, strays: list[Pairs], modes: Modes, store: ReadStore):
        self._lengths: list[int] = scaffolds.lengths.tolist()
        self._after: dict[int, list[tuple[int, float, float, int]]] = defaultdict(list)
        self._touching = Counter[tuple[int, int]]()
        self._spans: list[tuple[float, float, int]] = []
        """For each mode: pairs for each base, the insert size, and the read length."""
        if not strays:
            return
        frame = frame_of(whole_contigs(scaffolds.lengths[: scaffolds.records]), scaffolds)
        measured = [MeasuredPairs(pairs, modes[pairs.library]) for pairs in strays]
        bundles = find_bundles(measured, frame, np.ones(len(frame.starts), dtype=bool))
        for left, right, gap, sd, links in bundles.between():
            self._after[left].append((right, gap, sd, links))
            self._after[self.twin(right)].append((self.twin(left), gap, sd, links))
        for pairs, own in measured:
            density = store.read_count(pairs.library) / frame.size
            length = store.read_length(pairs.library)
            self._spans += [(density * mode.share, mode.insert, length) for mode in own]
            for origins in map(np.array, pairs.chunks(frame)):
                owners = frame.owners(origins)
                depths = np.minimum(origins - frame.starts[owners], frame.ends[owners] - origins)
                owners = owners[:, depths.sum(axis=0) < own[0].insert + _LINK_SDS * own[0].sd]
                one, other = np.sort(np.minimum(owners, scaffolds.twin(owners)), axis=0).tolist()
                self._touching.update(zip(one, other, strict=True))

    def twin(self, scaffold: int) -> int:
        return len(self._lengths) - 1 - scaffold

    def _silent(self, left: int, right: int, gap: int) -> bool:
        """Whether pairs should span the gap and hardly any do, as where the guide has fused two
        chromosomes."""
        shorter = min(self._lengths[left], self._lengths[right])

        def expected(gap: int) -> float:
            return sum(
                density * max(min(insert - gap - length, shorter) - length, 0)
                for density, insert, length in self._spans
            )

        one, other = sorted(min(side, self.twin(side)) for side in (left, right))
        # Reads thin out towards a chromosome's end, so a short gap may be no gap at all.
        taper = gap < min((insert for _, insert, _ in self._spans), default=0)
        due = expected(gap) >= _DUE or (taper and expected(0) >= _DUE_AT_ENDS)
        return due and self._touching[one, other] <= _TOO_FEW * expected(gap)

    def deny(self, left: int, right: int, gap: int) -> bool:
        """Whether too few pairs link the two, or more pairs put a third scaffold in
        the place of either than link them."""
        balance = 0.0
        for one, other in ((left, right), (self.twin(right), self.twin(left))):
            for third, start, sd, links in self._after[one]:
                end = min(start + self._lengths[third], gap + self._lengths[other])
                rival = end - max(start, gap) > _RIVAL_OVERLAP + _RIVAL_SDS * sd
                # Their own links are met from both sides, and so count half each time.
                balance += -links / 2 if third == other else links * rival
        return balance > 0 or self._silent(left, right, gap)
