"""A benchmark's seed: a number, or a secret for a blind contest."""

import hashlib
import re
import secrets

from numpy.random import SeedSequence

from assemblathon.support.errors import UsageError

SECRET = "secret"
SECRET_FILE = "truth/seed.txt"
_SECRET_BYTES = 16
_DRAWN = re.compile(rf"{SECRET}-[0-9a-f]{{{2 * _SECRET_BYTES}}}")
_PARTS = ("genome", "bacterium", "reads")


def checked_seed(seed: int | str) -> int | str:
    """A number, or a secret as it is stored. The word "secret" draws a new one."""
    if isinstance(seed, str):
        text = seed.strip().lower()
        if text == SECRET:
            return f"{SECRET}-{secrets.token_hex(_SECRET_BYTES)}"
        if _DRAWN.fullmatch(text):
            return text
        try:
            seed = int(text)
        except ValueError:
            # What was given may be most of a secret, so it is not repeated into a log.
            raise UsageError(
                f"the seed must be a number, the word {SECRET}, or the line in a benchmark's "
                f"{SECRET_FILE}"
            ) from None
    if seed < 0:
        raise UsageError(f"the seed must be 0 or more, not {seed}")
    return seed


def seed_sequences(seed: int | str) -> list[SeedSequence]:
    """Those of the genomes, the contaminant and the reads.

    A `SeedSequence` scrambles its input but is not made to hide it, and the reads show much of
    their random numbers. So each part of a secret's benchmark starts from its own one-way hash.
    """
    if not isinstance(seed, str):
        return SeedSequence(seed).spawn(len(_PARTS))
    digests = (hashlib.sha256(f"{seed} {part}".encode()).digest() for part in _PARTS)
    return [SeedSequence(int.from_bytes(digest)) for digest in digests]
