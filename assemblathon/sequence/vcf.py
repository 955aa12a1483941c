"""What every VCF that we write shares: its head, and names and bases that the format allows."""

import re
from collections.abc import Iterator, Sequence

from assemblathon.support.release import RELEASE
from assemblathon.support.text import distinct

_FORBIDDEN = re.compile(r"[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]|^[#*=]")
PLAIN_BASES = str.maketrans("MRSVWYHKDB-", "N" * 11)
"""VCF has no IUPAC codes but N."""


def allowed_names(names: Sequence[str]) -> list[str]:
    """A character that VCF does not allow becomes `_`. A name with none is never changed."""
    ordered = sorted(names, key=lambda name: bool(_FORBIDDEN.search(name)))
    mended = distinct([_FORBIDDEN.sub("_", name) for name in ordered])
    renamed = dict(zip(ordered, mended, strict=True))
    return [renamed[name] for name in names]


def head_lines(names: Sequence[str], lengths: Sequence[int], meta: Sequence[str]) -> Iterator[str]:
    contigs = (f"contig=<ID={name},length={n}>" for name, n in zip(names, lengths, strict=True))
    for line in ("fileformat=VCFv4.2", f"source=assemblathon {RELEASE}", *meta, *contigs):
        yield f"##{line}\n"
    yield "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
