"""Find short seeds just beyond the end of an alignment.

Among a few hundred places, far less proves a match than in the whole truth, and the index cannot
find so little. So the record's next words of SOLID bases are put in a small hash table, and the
truth is scanned for them.
"""

import math

import numpy as np

from assemblathon.align.rules import BESIDE, LONG_SKIP, SHORT_STEP_BACK, SOLID
from assemblathon.align.tables import WORD_TABLE_BITS, Match, Record, Rows
from assemblathon.sequence.codes import TWO_BIT, N
from assemblathon.sequence.words import base_at, match_run
from assemblathon.support.hashing import golden_bits
from assemblathon.support.jit import helper, signed
from assemblathon.truth.genome import Target, strand_range

# Called bases of the record that are listed. Most alignments go on almost at once, so a short and
# cheap try comes first. Tuned on our own simulator.
_NEAR, _FAR = 48, 1024
_NEAR_TABLE_BITS = 7  # the table is cleared for each try, so the short one uses little of it
_ENOUGH = 128  # a match this long is no chance one, and measuring more would only take time
# A base is 2 bits of evidence, so half a base for each doubling of the places would keep the odds
# even. More is asked, so that their sum over all distances stays at about one search in 30,000.
_BASES_AT_ONE_PLACE, _BASES_PER_DOUBLING = 8.7, 0.75

_WORD_MASK = (1 << 2 * SOLID) - 1
_EMPTY = -1
_NO_SCORE = -(1 << 40)


@helper
def _push(word: int, filled: int, code: int) -> tuple[int, int]:
    """Roll a packed word on by one base, and count its bases. Any other code starts it afresh."""
    bits = signed(TWO_BIT[code])
    return ((word << 2 | bits) & _WORD_MASK, filled + 1) if bits < 4 else (0, 0)


@helper
def _probe(words: Rows, bits: int, word: int) -> int:
    """The slot that holds a word, or the empty one where it belongs."""
    slot = golden_bits(np.uint64(word), bits)
    while words[slot].word != _EMPTY and words[slot].word != word:
        slot = (slot + 1) & ((1 << bits) - 1)
    return slot


@helper
def _list_words(
    record: Record, words: Rows, bits: int, q: int, limit: int, most_called: int
) -> tuple[int, int]:
    """Table the first place of each word from `q` on. Returns the called bases read, and the Ns."""
    for slot in range(1 << bits):
        words[slot].word = _EMPTY
    word = filled = called = uncalled = 0
    for at in range(q, limit):
        code = base_at(record.bases, at)
        word, filled = _push(word, filled, code)
        uncalled += code == N
        called += code != N
        if filled >= SOLID:
            entry = words[_probe(words, bits, word)]
            if entry.word == _EMPTY:
                entry.word, entry.offset, entry.called = word, at + 1 - SOLID - q, called - SOLID
        if called == most_called:
            break
    return called, uncalled


@helper
def _needed(inserted: int, skipped: int) -> int:
    """The length that a match needs after so many bases of the record, and of the truth."""
    places = (min(inserted, abs(skipped)) + 1) * (abs(inserted - skipped) + 1)
    return max(math.ceil(_BASES_AT_ONE_PLACE + _BASES_PER_DOUBLING * math.log2(places)), SOLID)


@helper
def nearby_seed(record: Record, target: Target, words: Rows, q: int, p: int, limit: int) -> Match:
    """The best match beyond an alignment that ends before `q` and `p`, and before `limit`.

    It is given by its start, and has length 0 if there is none. The best has the most bases over
    those that it leaves unaligned; of equals, the one nearest to the alignment's diagonal.
    """
    lo, hi = strand_range(target, p - 1)
    best, best_score = Match(0, 0, 0), _NO_SCORE
    for most_called in (_NEAR, _FAR):
        bits = _NEAR_TABLE_BITS if most_called == _NEAR else WORD_TABLE_BITS
        called, uncalled = _list_words(record, words, bits, q, limit, most_called)
        if called < SOLID:
            break
        last_try = called < most_called or most_called == _FAR
        reach = uncalled + 2 * called
        if last_try:
            # A gap's length is only an estimate, so its far flank may be anywhere short of a join.
            reach += BESIDE + (LONG_SKIP if uncalled else 0)
        word = filled = 0
        for at in range(max(p - SHORT_STEP_BACK, lo), min(p + reach, hi)):
            word, filled = _push(word, filled, base_at(target.bases, at))
            if filled < SOLID:
                continue
            entry = words[_probe(words, bits, word)]
            if entry.word == _EMPTY:
                continue
            hit_q, hit_p = q + entry.offset, at + 1 - SOLID
            inserted, skipped = signed(entry.called), hit_p - p
            most = min(record.end - hit_q, _ENOUGH)
            length = match_run(record.bases, hit_q, target.bases, hit_p, most)
            score = (length - inserted) * LONG_SKIP - abs(skipped - entry.offset)
            # A match that lies wholly behind the alignment's end would only repeat it.
            goes_on = skipped + length >= SOLID or uncalled > 0
            if score > best_score and goes_on and length >= _needed(inserted, skipped):
                best, best_score = Match(hit_q, hit_p, length), score
        if best.length or last_try:
            break
    return best
