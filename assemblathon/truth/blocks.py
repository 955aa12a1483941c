"""The table of gapless blocks that pairs the two haplotypes' orthologous bases."""

from dataclasses import dataclass

import numpy as np

from assemblathon.sequence.codes import Flags, Ints


@dataclass(frozen=True, eq=False)
class HaplotypeBlocks:
    """One row a block. No base of either haplotype is in two.

    A sequence is its index in its haplotype. Both starts are the block's lowest coordinate, so in
    a `reverse` block the first base on haplotype 1 pairs with the last on haplotype 2.
    """

    hap1_sequence: Ints
    hap1_start: Ints
    hap2_sequence: Ints
    hap2_start: Ints
    length: Ints
    reverse: Flags

    @classmethod
    def empty(cls) -> "HaplotypeBlocks":
        none = np.zeros(0, dtype=np.int64)
        return cls(none, none, none, none, none, np.zeros(0, dtype=np.bool_))

    def __len__(self) -> int:
        return len(self.length)
