"""What read pairs have to say against a join that homology proposes."""

from collections import Counter, defaultdict

import numpy as np

from assemblathon.assemble.guided.placing import Modes
from assemblathon.assemble.layout import frame_of, whole_contigs
from assemblathon.assemble.reads import ReadStore
from assemblathon.assemble.scaffolding.bundles import find_bundles
from assemblathon.assemble.scaffolding.pairs import Pairs
from assemblathon.assemble.strands import Strands

_SILENCE = 1.0  # if so many pairs should span a gap, too few are an objection
_FEW = 0.1
_AMPLE = 3.0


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
        measured = [(pairs, modes[pairs.library]) for pairs in strays]
        bundles = find_bundles(measured, frame, np.ones(len(frame.starts), dtype=bool))
        for left, right, gap, sd, links in zip(*(c.tolist() for c in bundles[:5]), strict=True):
            self._after[left].append((right, gap, sd, links))
            self._after[self.twin(right)].append((self.twin(left), gap, sd, links))
        for pairs, own in measured:
            density = store.length_counts[pairs.library].sum() / frame.size
            length = store.read_length(pairs.library)
            self._spans += [(density * mode.share, abs(mode.distance), length) for mode in own]
            for origins in map(np.array, pairs.chunks(frame)):
                owners = frame.owners(origins)
                depths = np.minimum(origins - frame.starts[owners], frame.ends[owners] - origins)
                owners = owners[:, depths.sum(axis=0) < abs(own[0].distance) + 4 * own[0].sd]
                one, other = np.sort(np.minimum(owners, scaffolds.twin(owners)), axis=0).tolist()
                self._touching.update(zip(one, other, strict=True))

    def twin(self, scaffold: int) -> int:
        return len(self._lengths) - 1 - scaffold

    def _silent(self, left: int, right: int, gap: int) -> bool:
        """As where the guide has fused two chromosomes."""
        shorter = min(self._lengths[left], self._lengths[right])

        def expected(gap: int) -> float:
            return sum(
                density * max(min(insert - gap - length, shorter) - length, 0)
                for density, insert, length in self._spans
            )

        one, other = sorted(min(side, self.twin(side)) for side in (left, right))
        # Reads thin out towards a chromosome's end, so a short gap may be no gap at all.
        taper = gap < min((insert for _, insert, _ in self._spans), default=0)
        due = expected(gap) >= _SILENCE or (taper and expected(0) >= _AMPLE)
        return due and self._touching[one, other] <= _FEW * expected(gap)

    def object(self, left: int, right: int, gap: int) -> bool:
        """Whether too few pairs link the two, or more pairs put a third scaffold in
        the place of either than link them."""
        balance = 0.0
        for one, other in ((left, right), (self.twin(right), self.twin(left))):
            for third, start, sd, links in self._after[one]:
                end = min(start + self._lengths[third], gap + self._lengths[other])
                rival = end - max(start, gap) > 150 + 3 * sd
                balance += -links / 2 if third == other else links * rival
        return balance > 0 or self._silent(left, right, gap)
