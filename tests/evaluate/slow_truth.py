"""A truth as plain lists, for the slow evaluator.

A *place* is one base of one strand of one sequence, as (sequence, strand, offset along the strand).
"""

from assemblathon.sequence.codes import letters
from tests.evaluate.planted import reverse_complement

CONTAMINATION = 2


class SlowTruth:
    def __init__(self, genome):
        self.sources = genome.sources.tolist()
        self.ploidy = 2 if 1 in self.sources else 1
        forward = [letters(bases) for _, bases in genome.sequences.records()]
        self.strands = [{1: bases, -1: reverse_complement(bases)} for bases in forward]
        self.lengths = [len(bases) for bases in forward]
        self.partner = {}
        blocks, before = genome.blocks, self.sources.count(0)
        for row in range(len(blocks)):
            length = int(blocks.length[row])
            for offset in range(length):
                first = int(blocks.hap1_sequence[row]), 1, int(blocks.hap1_start[row]) + offset
                along = length - 1 - offset if blocks.reverse[row] else offset
                second = before + int(blocks.hap2_sequence[row]), 1
                second += (int(blocks.hap2_start[row]) + along,)
                second = self.flip(second) if blocks.reverse[row] else second
                for one, other in ((first, second), (self.flip(first), self.flip(second))):
                    self.partner[one], self.partner[other] = other, one

    def flip(self, place):
        sequence, strand, offset = place
        return sequence, -strand, self.lengths[sequence] - 1 - offset

    def forward(self, place):
        return place if place[1] > 0 else self.flip(place)

    def base(self, place):
        return chr(self.strands[place[0]][place[1]][place[2]])

    def alleles(self, place):
        """A column's places, on the strand that `place` reads it."""
        return [place, self.partner[place]] if place in self.partner else [place]

    def column(self, place):
        return min(map(self.forward, self.alleles(place)))

    def places(self, *sources):
        """The forward strands of some sources."""
        return [
            (sequence, 1, offset)
            for sequence, length in enumerate(self.lengths)
            if self.sources[sequence] in sources
            for offset in range(length)
        ]

    def is_foreign(self, place):
        return self.sources[place[0]] == CONTAMINATION

    def classify(self, last, first, inserted, has_n):
        """The table of junctions. `last` or `first` is None at a record's end."""
        if all(place is None or self.is_foreign(place) for place in (last, first)):
            return None
        if last is None or first is None:
            return "hanging_gaps" if has_n else "hanging_inserts"
        if self.is_foreign(last) or self.is_foreign(first):
            return "contamination_joins"
        pairs = [(a, b) for a in self.alleles(last) for b in self.alleles(first) if a[0] == b[0]]
        if not pairs and last not in self.partner and last[2]:
            # Two alleles that no one sequence holds: count from the last shared column.
            while last not in self.partner and last[2]:
                last = (*last[:2], last[2] - 1)
            return self.classify(last, first, inserted, has_n)
        if not pairs:
            return "inter_joins"
        skips = [b[2] - a[2] - 1 for a, b in pairs if a[1] == b[1] and b[2] - a[2] - 1 > -100]
        if not skips:
            return "intra_joins"
        skipped = min(skips, key=abs)
        if has_n:
            return "scaffold_gaps"
        if skipped >= 100_000:
            return "intra_joins"
        return "insertions" if skipped <= 0 else "insertion_deletions" if inserted else "deletions"
