"""The sequencer: give true bases their scores and miscalls, and print them as FASTQ."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from assemblathon.simulate.encodings import PHRED_OFFSET, BaseIndices, Char, Chars, Phred, Phreds
from assemblathon.simulate.reads.draws import bits
from assemblathon.simulate.reads.profile import Floats, Profile
from assemblathon.support.jit import helper, lean_kernel, signed

Words = NDArray[np.uint32]
Draws = NDArray[np.uint64]

_COIN_BITS = 24  # so that a threshold and an alias, which is a score, share 32 bits
_NEWLINE, _PLUS, _ZERO = b"\n+0"
_CALLS = int.from_bytes(b"ACGTN", "little")  # a shift, unlike a table, becomes vector code
# For each true base, the wrong calls.
_WRONG = np.array([[call for call in range(5) if call != base] for base in range(4)])


def alias_tables(odds: Floats) -> Words:
    """Walker's alias table for each row of `odds`: a threshold of 24 bits over an alias of 8."""
    width = odds.shape[-1]
    left = odds.reshape(-1, width) * width
    rows = np.arange(len(left))
    tables = np.zeros(left.shape, dtype=np.uint32)
    lowest, highest = left.copy(), left
    for _ in range(width):
        # The poorest open slot is topped up by the richest, and closed.
        poor, rich = lowest.argmin(axis=1), highest.argmax(axis=1)
        own = lowest[rows, poor]
        threshold = np.clip(np.rint(own * 2**_COIN_BITS), 0, 2**_COIN_BITS - 1).astype(np.uint32)
        tables[rows, poor] = threshold << 8 | rich
        lowest[rows, rich] = highest[rows, rich] = highest[rows, rich] - (1 - own)
        lowest[rows, poor], highest[rows, poor] = np.inf, -np.inf
    return tables.reshape(odds.shape)


class _Cycle(NamedTuple):
    """One cycle's workings, with an element for each read."""

    words: Draws
    slots: Phreds
    coins: Words
    entries: Words


class Caller(NamedTuple):
    """A profile as tables to draw from."""

    steps: Words
    miscalls: Words
    """By cycle, score and true base: the running sum of the four wrong calls' odds, out of 2³²."""
    highest: Words
    """By cycle and score, the greatest of those sums. Most draws are over it, whatever the base."""

    @classmethod
    def from_profile(cls, profile: Profile) -> "Caller":
        wrong = profile.call_odds()[:, :, np.arange(4)[:, None], _WRONG]
        sums = np.minimum(np.rint(wrong.cumsum(axis=-1) * 2**32), 2**32 - 1)
        limits = np.ascontiguousarray(sums, dtype=np.uint32)
        return cls(alias_tables(profile.step_odds()), limits, limits.max(axis=(2, 3)))

    def call(self, reads: BaseIndices, key: np.uint64, first_pair: int) -> Phreds:
        """Change true bases (indices into ACGT) to calls (into ACGTN), and return their scores."""
        by_cycle = np.zeros(reads.shape[::-1], dtype=Phred)
        words, slots = np.empty(len(reads), np.uint64), np.empty(len(reads), Phred)
        scratch = _Cycle(words, slots, *np.empty((2, len(reads)), np.uint32))
        _call(self, key, first_pair, reads, by_cycle, scratch)
        return by_cycle.T


@helper
def _draw_words(key: np.uint64, first: int, stride: int, words: Draws) -> None:
    for row in range(len(words)):
        words[row] = bits(key, first + row * stride)


@helper
def _draw_scores(steps: Words, scratch: _Cycle, before: Phreds, scores: Phreds) -> None:
    """Look the high half of each word up in the alias table for the score `before`.

    Times the table's width, its whole part is a slot and its fraction a coin. A coin under the
    slot's threshold gives the slot itself as the score, and any other gives the slot's alias.
    """
    words, slots, coins, entries = scratch
    width = np.uint64(np.uint32(steps.shape[1]))
    # The look-up has a loop to itself, so that the other two become vector code.
    for row in range(len(words)):
        scaled = (words[row] >> np.uint64(32)) * width
        slots[row], coins[row] = scaled >> np.uint64(32), np.uint32(scaled) | np.uint32(255)
    for row in range(len(words)):
        entries[row] = steps[before[row], slots[row]]
    for row in range(len(words)):
        slot, entry = slots[row], entries[row]
        scores[row] = slot if coins[row] < entry else np.uint8(entry)


@helper
def _miscall(
    limits: Words, highest: Words, scratch: _Cycle, scores: Phreds, bases: BaseIndices
) -> None:
    """Let the low half of each word decide whether its base is called wrongly, and as what."""
    # Few words are low enough for any miscall, so those are listed first, with no branch.
    words, suspects, count = scratch.words, scratch.entries, np.uint64(0)
    for row in range(len(words)):
        suspects[count] = row
        count += np.uint64(np.uint32(words[row]) < highest[scores[row]])
    for suspect in suspects[:count]:
        base, wrong = bases[suspect], 0
        for limit in limits[scores[suspect], base]:
            wrong += np.uint32(words[suspect]) >= limit
        if wrong < 4:
            bases[suspect] = _WRONG[base, wrong]


@lean_kernel
def _call(
    caller: Caller, key: np.uint64, first: int, reads: BaseIndices, scores: Phreds, scratch: _Cycle
) -> None:
    # Reads go cycle by cycle, as on a flow cell: the cycle's tables stay in the cache, and no draw
    # waits for the one before it.
    cycles = len(scores)
    for cycle in range(cycles):
        _draw_words(key, first * cycles + cycle, cycles, scratch.words)
        _draw_scores(caller.steps[cycle], scratch, scores[max(cycle - 1, 0)], scores[cycle])
        limits, highest = caller.miscalls[cycle], caller.highest[cycle]
        _miscall(limits, highest, scratch, scores[cycle], reads[:, cycle])


@lean_kernel
def _print(
    head: Chars, foot: Chars, first: int, reads: BaseIndices, scores: Phreds, text: Chars
) -> int:
    at, cycles, digits, longer = 0, reads.shape[1], 1, 10
    for row in range(len(reads)):
        for byte in head:
            text[at] = byte
            at += 1
        number = first + row + 1
        while number >= longer:
            digits, longer = digits + 1, 10 * longer
        for place in range(digits):
            text[at + digits - 1 - place] = _ZERO + number % 10
            number //= 10
        at += digits
        for byte in foot:
            text[at] = byte
            at += 1
        for cycle in range(cycles):
            text[np.uint64(at + cycle)] = _CALLS >> 8 * reads[row, cycle]
        at += cycles
        text[at], text[at + 1], text[at + 2] = _NEWLINE, _PLUS, _NEWLINE
        at += 3
        for cycle in range(cycles):
            text[np.uint64(at + cycle)] = scores[row, cycle] + PHRED_OFFSET
        text[at + cycles] = _NEWLINE
        at += cycles + 1
    return signed(at)


def record_bytes(library: str, read_length: int, pairs: int) -> int:
    """The size of a library's longest FASTQ record."""
    return len(f"@{library}.{pairs}/1\n\n+\n\n") + 2 * read_length


def fastq_text(
    library: str, mate: int, first_pair: int, reads: BaseIndices, scores: Phreds
) -> Chars:
    """Records named `LIBRARY.NUMBER/MATE`, both counted from 1."""
    head, foot = (np.frombuffer(part.encode(), Char) for part in (f"@{library}.", f"/{mate + 1}\n"))
    size = len(reads) * record_bytes(library, reads.shape[1], first_pair + len(reads))
    text = np.empty(size, dtype=Char)
    return text[: _print(head, foot, first_pair, reads, scores, text)]
