"""The slow twin of the threading aligner: every record base against every place of the truth.

A thread is a list of contig paths, each a list of (record position, place). A skip of over
1,000 bases costs as a short one here, so the genomes must be small.
"""

import numpy as np

from assemblathon.sequence.codes import encode

MISMATCH, INDEL, JOIN = 3, 16, 24
_NEVER = 1 << 28


class SlowAligner:
    def __init__(self, truth):
        self.truth = truth
        # Each strand is followed by a wall of dead states, which a short step back cannot cross.
        self.places, self.strands, codes = [None], [], [[0]]
        for sequence, strands in enumerate(truth.strands):
            for strand, bases in strands.items():
                self.strands.append(slice(len(self.places), len(self.places) + len(bases) + 100))
                self.places += [(sequence, strand, at) for at in range(len(bases))] + [None] * 100
                codes += [encode(bases), [0] * 100]
        self.codes = np.concatenate(codes)
        states = {place: state for state, place in enumerate(self.places)}
        self.partners = np.array(
            [states[truth.partner.get(place, place)] for place in self.places], dtype=np.intp
        )
        self.partners[self.codes == 0] = 0

    def _either(self, costs):
        """A column's cost is the lower of its two haplotypes'."""
        return np.minimum(costs, costs[self.partners])

    def _table(self, record):
        """The cost of each prefix with its last base on each state."""
        rows, left = [], np.full(len(self.codes), _NEVER, dtype=np.int32)
        row, dead = left, self.codes == 0
        for at, code in enumerate(encode(record)):
            near = np.full_like(left, _NEVER)
            for strand in self.strands:  # from anywhere behind, or under 100 ahead
                near[strand][:-98] = np.minimum.accumulate(left[strand])[98:]
            jump = np.minimum(near + INDEL, min(left.min() + JOIN, at + INDEL if at else 0))
            row = self._either(np.minimum(np.roll(self._either(row), 1), jump))
            row = np.where(dead, _NEVER, row + MISMATCH * (self.codes & code == 0)).astype(np.int32)
            left = np.minimum(left + 1, self._either(row))
            rows.append(row)
        return np.array(rows)

    def _jump_source(self, table, at, state, cost):
        """The last aligned base, and its state, before a junction that leads to `state`."""
        toll = np.full(len(self.codes), JOIN)
        for target in (state, self.partners[state]):
            strand = next(each for each in self.strands if each.start <= target < each.stop)
            toll[strand.start : target + 99] = INDEL
        toll = self._either(toll)
        for before in range(at - 1, -1, -1):
            fits = np.flatnonzero(table[before] + at - 1 - before + toll == cost)
            if len(fits):
                return before, fits[np.argmin(np.abs(fits - state))]
        return -1, 0

    def cheapest(self, record):
        table, codes = self._table(record), encode(record)
        tails = np.arange(len(record))[::-1]
        at = int(np.argmin((table.min(axis=1) + tails + INDEL * (tails > 0))[::-1]))
        at = len(record) - 1 - at
        state, paths = int(table[at].argmin()), [[]]
        while at >= 0:
            paths[0].insert(0, (at, self.places[state]))
            cost = table[at, state] - MISMATCH * (self.codes[state] & codes[at] == 0)
            sources = [state - 1, max(self.partners[state] - 1, 0)]
            sources += [self.partners[source] for source in sources]
            sources = [source for source in sources if at and table[at - 1, source] == cost]
            if sources:
                at, state = at - 1, sources[0]
            else:
                at, state = self._jump_source(table, at, state, cost)
                paths.insert(0, [])
        return paths[1:]

    def _solid_parts(self, record, path):
        """Cut a path at what does not stay in a block, back to runs of 10 matching bases."""
        text = "".join(
            "N" if record[at] == 78 else "=X"[not encode(self.truth.base(place))[0] & code]
            for (at, place), code in zip(path, encode(record)[path[0][0] :], strict=False)
        )
        solid = [False] * len(path)
        for start in range(len(path) - 9):
            if text[start : start + 10] == "=" * 10:
                solid[start : start + 10] = [True] * 10
        kept, start = list(solid), 0
        for end in range(len(path) + 1):
            if end == len(path) or solid[end]:
                stretch, inner = text[start:end], start > 0 and end < len(path)
                is_tail = (start == 0 == path[0][0]) or (
                    end == len(path) and path[-1][0] + 1 == len(record)
                )
                wrong = stretch.count("X") + (0 if inner else stretch.count("N"))
                stays = len(stretch) <= 10 or 4 * wrong <= len(stretch)
                if (inner or is_tail) and stays and "N" * 25 not in stretch and any(solid):
                    kept[start:end] = [True] * (end - start)
                start = end + 1
        parts = [[]]
        for pair, keep in zip(path, kept, strict=True):
            parts[-1].append(pair) if keep else parts.append([])
        return [part for part in parts if part]

    def thread(self, record):
        parts = [part for path in self.cheapest(record) for part in self._solid_parts(record, path)]
        return [part for part in parts if len(part) >= min(50, len(record))]
