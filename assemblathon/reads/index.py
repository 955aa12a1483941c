"""Where each k-mer of a text lies, on either strand.

A k-mer is known by its canonical key: the lesser of its two strands' hashes. A slot of the table
holds that key's high half, and in its low half the position of that strand. No k-mer is stored, so
k may be any length, and each hit is checked against the text.
"""

from typing import NamedTuple

import numpy as np

from assemblathon.reads.graded import Reads
from assemblathon.sequence.codes import Ints
from assemblathon.sequence.encodings import UNKNOWN, Graded, TwoBit
from assemblathon.sequence.kmers import Keys, kmer_key
from assemblathon.sequence.strands import PAGE_BITS, Strands, same_run
from assemblathon.support.hashing import home_slot
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.machine import prefetch

MAX_OCCURRENCES = 16
"""A k-mer that occurs more often is kept once more than this, which marks it as too common. Each
occurrence costs every read of the repeat an extension. Tuned on our own simulator."""

# A look-up misses the cache twice, at the slot and then at the text. So the slot is fetched so many
# reads before its turn, and the text once the slot has had time to arrive.
_SLOT_AHEAD, _TEXT_AHEAD = 8, 4

_HALF, _LOW = np.uint64(32), np.uint64(0xFFFFFFFF)
_QUEUE = 32  # k-mers whose slots are being fetched while the index is built
_PEEKED_SLOTS = 3  # in a table 4/7 full, most k-mers lie within so many slots of their first
_CACHE_LINE = 64


class TextIndex(NamedTuple):
    k: int
    slots: Keys
    """0 where empty. No k-mer starts at position 0, which is in the margin."""


@helper
def _insert(slots: Keys, key: np.uint64, position: np.uint64) -> None:
    slot, occurrences = home_slot(key, len(slots)), 0
    while slots[slot]:
        occurrences += slots[slot] >> _HALF == key >> _HALF
        if occurrences > MAX_OCCURRENCES:
            return
        slot = slot + 1 if slot + 1 < len(slots) else 0
    slots[slot] = (key & ~_LOW) | position


@lean_kernel
def _fill(strands: Strands, k: int, slots: Keys, keys: Keys, positions: Keys) -> None:
    """Each k-mer waits in the queue of `keys` and `positions` while its slot is fetched."""
    text, count = strands.text, 0
    for record in range(len(strands.starts) // 2):
        known = 0
        for end in range(strands.starts[record] + 1, strands.ends[record] + 1):
            known = known + 1 if text[end - 1] < UNKNOWN else 0
            if known < k:
                continue
            turn = count % _QUEUE
            if count >= _QUEUE:
                _insert(slots, keys[turn], positions[turn])
            forward, reverse = kmer_key(text, end - k, k), kmer_key(text, len(text) - end, k)
            keys[turn] = min(forward, reverse)
            positions[turn] = end - k if forward <= reverse else len(text) - end
            prefetch(slots, home_slot(keys[turn], len(slots)))
            count += 1
    for turn in range(min(count, _QUEUE)):
        _insert(slots, keys[turn], positions[turn])


def build_index(strands: Strands, k: int) -> TextIndex:
    kmers = int(np.maximum(strands.lengths[: strands.records] - k + 1, 0).sum())
    slots = np.zeros(kmers * 7 // 4 + 16, dtype=np.uint64)
    _fill(strands, k, slots, *np.zeros((2, _QUEUE), dtype=np.uint64))
    return TextIndex(k, slots)


@helper
def find(index: TextIndex, text: TwoBit, query: Graded | TwoBit, q: int, hits: Ints) -> int:
    """Put in `hits`, until it is full, where the text has the k-mer at `q` of a mirrored query.

    Returns how many there are.
    """
    k, slots = index
    forward, reverse = kmer_key(query, q, k), kmer_key(query, len(query) - q - k, k)
    key = min(forward, reverse)
    slot, count = home_slot(key, len(slots)), 0
    while slots[slot] and count < len(hits):
        if slots[slot] >> _HALF == key >> _HALF:
            position = signed(slots[slot] & _LOW)
            hits[count] = position if forward <= reverse else len(text) - position - k
            count += same_run(query, q, text, hits[count], k) == k
        slot = slot + 1 if slot + 1 < len(slots) else 0
    return count


@helper
def prefetch_slot(index: TextIndex, query: Graded, q: int) -> None:
    """Start loading the slot of a k-mer that will be looked up later."""
    k, slots = index
    key = min(kmer_key(query, q, k), kmer_key(query, len(query) - q - k, k))
    prefetch(slots, home_slot(key, len(slots)))


@helper
def _prefetch_text(index: TextIndex, strands: Strands, query: Graded, q: int) -> None:
    """Start loading what a read will be compared with, once `prefetch_slot` has had its time."""
    k, slots = index
    forward, reverse = kmer_key(query, q, k), kmer_key(query, len(query) - q - k, k)
    key = min(forward, reverse)
    first = home_slot(key, len(slots))
    for slot in range(first, min(first + _PEEKED_SLOTS, len(slots))):
        if slots[slot] >> _HALF == key >> _HALF:
            position = signed(slots[slot] & _LOW)
            position = position if forward <= reverse else len(strands.text) - position - k
            prefetch(strands.text, position)
            prefetch(strands.text, position + _CACHE_LINE)
            prefetch(strands.page_records, position >> PAGE_BITS)


@helper
def prefetch_reads(index: TextIndex, strands: Strands, reads: Reads, read: int) -> None:
    """For a loop that has come to `read`, and looks up each read's first k-mer."""
    text, bounds = reads
    soon, later = read + _TEXT_AHEAD, read + _SLOT_AHEAD
    if soon + 1 < len(bounds) and bounds[soon] + index.k <= bounds[soon + 1]:
        _prefetch_text(index, strands, text, bounds[soon])
    if later + 1 < len(bounds) and bounds[later] + index.k <= bounds[later + 1]:
        prefetch_slot(index, text, bounds[later])


for _hot in (find, prefetch_slot, _prefetch_text, prefetch_reads):
    getattr(_hot, "targetoptions", {})["forceinline"] = True  # their arguments are large
