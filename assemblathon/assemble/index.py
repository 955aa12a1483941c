"""Where each k-mer of a text lies, on either strand."""

from typing import NamedTuple

import numpy as np

from assemblathon.assemble.strands import Strands, same_run
from assemblathon.sequence.codes import Bases, Ints
from assemblathon.sequence.kmers import Keys, kmer_key
from assemblathon.support.hashing import home_slot
from assemblathon.support.jit import helper, lean_kernel, signed
from assemblathon.support.machine import prefetch

MAX_COPIES = 16
"""A k-mer with more copies keeps one over this many, which marks it as too common to use."""

_HALF = np.uint64(32)
_LOW = np.uint64(0xFFFFFFFF)
_QUEUE = 32


class Index(NamedTuple):
    """A slot holds the high half of a k-mer's lesser key, and the place of that strand."""

    k: int
    slots: Keys


@helper
def _insert(slots: Keys, key: np.uint64, position: np.uint64) -> None:
    slot, copies = home_slot(key, len(slots)), 0
    while slots[slot]:
        copies += slots[slot] >> _HALF == key >> _HALF
        if copies > MAX_COPIES:
            return
        slot = slot + 1 if slot + 1 < len(slots) else 0
    slots[slot] = (key & ~_LOW) | position


@lean_kernel
def _fill(strands: Strands, k: int, slots: Keys, keys: Keys, places: Keys) -> None:
    """Each k-mer waits in the queue of `keys` and `places` while its slot is fetched."""
    text, count = strands.text, 0
    for record in range(len(strands.starts) // 2):
        known = 0
        for end in range(strands.starts[record] + 1, strands.ends[record] + 1):
            known = known + 1 if text[end - 1] < 4 else 0
            if known < k:
                continue
            turn = count % _QUEUE
            if count >= _QUEUE:
                _insert(slots, keys[turn], places[turn])
            forward, reverse = kmer_key(text, end - k, k), kmer_key(text, len(text) - end, k)
            keys[turn] = min(forward, reverse)
            places[turn] = end - k if forward <= reverse else len(text) - end
            prefetch(slots, home_slot(keys[turn], len(slots)))
            count += 1
    for turn in range(min(count, _QUEUE)):
        _insert(slots, keys[turn], places[turn])


def build_index(strands: Strands, k: int) -> Index:
    kmers = int(np.maximum(strands.lengths[: strands.records] - k + 1, 0).sum())
    slots = np.zeros(kmers * 7 // 4 + 16, dtype=np.uint64)
    _fill(strands, k, slots, *np.zeros((2, _QUEUE), dtype=np.uint64))
    return Index(k, slots)


@helper
def find(index: Index, text: Bases, reads: Bases, q: int, hits: Ints) -> int:
    """Put the places of the k-mer at `reads[q]` in `hits`, until it is full; return how many."""
    k, slots = index
    forward, reverse = kmer_key(reads, q, k), kmer_key(reads, len(reads) - q - k, k)
    key = min(forward, reverse)
    slot, count = home_slot(key, len(slots)), 0
    while slots[slot] and count < len(hits):
        if slots[slot] >> _HALF == key >> _HALF:
            place = signed(slots[slot] & _LOW)
            hits[count] = place if forward <= reverse else len(text) - place - k
            count += same_run(reads, q, text, hits[count], k) == k
        slot = slot + 1 if slot + 1 < len(slots) else 0
    return count


@helper
def look_ahead(index: Index, strands: Strands, reads: Bases, q: int, soon: bool) -> None:
    """Fetch the slot of a k-mer that will be looked up later; or if `soon`, its text."""
    k, slots = index
    forward, reverse = kmer_key(reads, q, k), kmer_key(reads, len(reads) - q - k, k)
    key = min(forward, reverse)
    slot = home_slot(key, len(slots))
    if not soon:
        prefetch(slots, slot)
        return
    for near in range(slot, min(slot + 3, len(slots))):
        if slots[near] >> _HALF == key >> _HALF:
            place = signed(slots[near] & _LOW)
            place = place if forward <= reverse else len(strands.text) - place - k
            prefetch(strands.text, place)
            prefetch(strands.text, place + 64)
            prefetch(strands.blocks, place >> 7)
