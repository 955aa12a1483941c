"""Write a layout as AGP 2.1."""

from collections.abc import Sequence
from pathlib import Path

from assemblathon.assemble.common.layout import Layout, with_offsets


def write_agp(
    path: Path,
    layout: Layout,
    scaffold_names: Sequence[str],
    contig_names: Sequence[str],
) -> None:
    with path.open("w", encoding="utf-8") as file:
        print("##agp-version\t2.1", file=file)
        for name, scaffold in zip(scaffold_names, layout, strict=True):
            rows: list[tuple[int, int, tuple[object, ...]]] = []
            for at, part in with_offsets(scaffold):
                source = (contig_names[part.contig], part.start + 1, part.end, "+-"[part.reverse])
                rows.append((at, part.length, ("W", *source)))
                if part.ns:
                    gap = ("U" if part.has_unknown_gap else "N", part.ns, "scaffold", "yes")
                    rows.append((at + part.length, part.ns, (*gap, part.evidence)))
            for number, (at, length, rest) in enumerate(rows, 1):
                print(name, at + 1, at + length, number, *rest, sep="\t", file=file)
