"""For each gap or dead end, the reads that may lie in it: by their own place, or their mate's."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assemblathon.assemble.inserts import Mode
from assemblathon.assemble.layout import Frame
from assemblathon.assemble.mapping import UNPLACED
from assemblathon.assemble.reads import Batch, Reads, ReadStore
from assemblathon.assemble.scaffolding.pairs import Placements
from assemblathon.assemble.strands import blank_text, mirror
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.intervals import expand, ranges
from assemblathon.sequence.sequences import MARGIN

_SDS = 3.5
_EXACT = 60  # the slack of a read that is placed itself, which allows for an indel
_MAX_READS = 20_000
_SITE, _AT, _SLACK, _LENGTH = range(4)


class Sites(NamedTuple):
    """Intervals of a frame's first strand that want reads, ascending, and their scaffolds."""

    starts: Ints
    ends: Ints
    scaffolds: Ints


class Pool(NamedTuple):
    """Reads on the scaffold's strand. Each starts within `slack` of its place `at` in the frame."""

    reads: Reads
    at: Ints
    slack: Ints

    def turned(self) -> "Pool":
        """As seen from the other strand, on which place `p` becomes `-p`."""
        text, bounds = self.reads
        reads = Reads(text, len(text) - bounds[::-1])
        return Pool(reads, -(self.at + np.diff(bounds))[::-1], self.slack[::-1].copy())


@dataclass(frozen=True, eq=False)
class Pools:
    bases: Bases
    starts: Ints
    rows: Ints

    def __getitem__(self, site: int) -> Pool:
        low, high = np.searchsorted(self.rows[:, _SITE], [site, site + 1])
        chosen = slice(low, high, (high - low) // _MAX_READS + 1)
        _, at, slack, lengths = self.rows[chosen].T.copy()
        text = blank_text(int(lengths.sum()))
        text[MARGIN : MARGIN + lengths.sum()] = self.bases[ranges(self.starts[chosen], lengths)]
        return Pool(Reads(mirror(text), MARGIN + np.r_[0, np.cumsum(lengths)]), at, slack)


def _candidates(origins: Ints, modes: list[Mode], frame: Frame) -> Ints:
    """Rows of a read, a place where it may start, the slack, and its oriented scaffold."""
    owners, reads = frame.owners(origins), np.flatnonzero(origins != UNPLACED)
    slack = np.full(len(reads), _EXACT)
    found = [np.stack([reads, origins[reads], slack, owners[reads]])]
    if modes:
        mates = np.arange(len(origins)) ^ 1
        homes = len(frame.starts) - 1 - owners[mates]
        reads = np.flatnonzero((origins[mates] != UNPLACED) & (owners != homes))
        for mode in modes:
            at = frame.size - origins[reads ^ 1] - round(mode.distance)
            found.append(
                np.stack([reads, at, np.full(len(at), round(_SDS * mode.sd)), homes[reads]])
            )
    return np.concatenate(found, axis=1)


def gather_pools(
    store: ReadStore,
    placements: Placements,
    modes: dict[int, list[Mode]],
    frame: Frame,
    sites: Sites,
) -> Pools:
    last = len(frame.starts) - 1

    def work(batch: Batch) -> tuple[Bases, Ints]:
        reads = store.load(batch)
        lengths, origins = np.diff(reads.bounds), frame.lift(placements.load(batch))
        if len(duplicates := store.duplicates(batch)):
            origins.reshape(-1, 2)[duplicates] = UNPLACED
        read, at, slack, home = _candidates(origins, modes.get(batch.library, []), frame)
        back = 2 * home > last
        at = np.where(back, frame.size - at - lengths[read], at)
        low = np.searchsorted(sites.ends, at - slack)
        counts = np.searchsorted(sites.starts, at + lengths[read] + slack) - low
        row, site = expand(low, np.maximum(counts, 0))
        same = sites.scaffolds[site] == np.minimum(home, last - home)[row]
        row, site = row[same], site[same]
        read = read[row]
        starts = np.where(back[row], len(reads.text) - reads.bounds[read + 1], reads.bounds[read])
        table = np.column_stack([site, at[row], slack[row], lengths[read]])
        return reads.text[ranges(starts, lengths[read])], table

    bases, rows = map(
        np.concatenate, zip(*store.each("Gathering reads at gaps", work), strict=True)
    )
    order = np.argsort(rows[:, _SITE], kind="stable")
    starts = np.cumsum(rows[:, _LENGTH]) - rows[:, _LENGTH]
    return Pools(bases, starts[order], np.asfortranarray(rows[order]))
