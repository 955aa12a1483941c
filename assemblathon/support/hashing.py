"""Every hash that kernels use. They differ in how much time they spend on how good a scramble.

| hash | multiplies | for |
|---|---|---|
| `golden_bits` | 1 | a slot for one word, in a loop over every base |
| `absorb` | 1 a word | a slot for several words |
| `stirred_bits` | 2 | a fingerprint of one word, of which all the bits are used |
| `mix` | 2, with three shifts | keys that must not collide, and random numbers |
| `fnv_step` | 1 a base | a fingerprint of a sequence of any length |

None may change its values. They decide the reads of each seed, the stored index and how ties are
broken, and tests hold them fixed.
"""

import numpy as np

from assemblathon.support.jit import helper, signed

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
"""2**64 over the golden ratio. It is odd, so a product loses nothing, and its multiples are spread
as evenly as any number's."""

# These two, and the shifts in `mix`, are SplitMix64's.
_FIRST_MIXER, _SECOND_MIXER = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_FNV_PRIME = np.uint64(0x100000001B3)


@helper
def golden_bits(word: np.uint64, bits: int) -> int:
    """Fibonacci hashing. Only a product's top bits depend on the whole word, so those are kept."""
    return signed(np.uint64(word) * GOLDEN >> np.uint64(64 - bits))


@helper
def absorb(state: np.uint64, word: np.uint64) -> np.uint64:
    """Take one more word into a hash that starts at 0. Take a slot from the result's high half."""
    product = (state ^ word) * GOLDEN
    return product ^ product >> np.uint64(29)  # so that the next product spreads the top bits too


@helper
def stirred_bits(word: np.uint64, bits: int) -> int:
    """Like `golden_bits`, but a second product scrambles the lowest of the bits as well."""
    return signed(absorb(np.uint64(0), word) * _FIRST_MIXER >> np.uint64(64 - bits))


@helper
def mix(value: np.uint64) -> np.uint64:
    """A one-to-one scramble of 64 bits (the finaliser of SplitMix64)."""
    value = (value ^ (value >> np.uint64(30))) * _FIRST_MIXER
    value = (value ^ (value >> np.uint64(27))) * _SECOND_MIXER
    return value ^ (value >> np.uint64(31))


@helper
def fnv_step(state: int, code: int) -> int:
    """Take one more base into a hash that starts at 0: FNV-1a, with its high half fed back."""
    # The sum is unsigned, since the compiler may assume that a signed one never overflows.
    return signed(np.uint64(state ^ code) * _FNV_PRIME + np.uint64(state >> 32))


@helper
def home_slot(key: np.uint64, size: int) -> int:
    """Where a search starts in a table of any size up to 2**32, from a hash's low half."""
    return signed(((key & np.uint64(0xFFFFFFFF)) * np.uint64(size)) >> np.uint64(32))
