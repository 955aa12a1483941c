"""An assembly's errors as variants of the truth: VCF, with breakends for joins."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

import numpy as np

from assemblathon.evaluate.columns import plain_names
from assemblathon.evaluate.errors.listing import SWITCH, error_list
from assemblathon.evaluate.errors.table import every_error
from assemblathon.evaluate.findings import Findings
from assemblathon.sequence.codes import LETTERS, SEPARATOR
from assemblathon.sequence.vcf import PLAIN_BASES, allowed_names, head_lines

_INFO = {
    "CLASS": ("1", "String", "The class of error, as in errors.tsv"),
    "SEVERITY": ("1", "String", "base_error, local_misassembly or misassembly"),
    "CONTEXT": ("1", "String", "The kind of sequence that it lies in"),
    "RECORD": ("1", "String", "The assembly's record, percent-encoded"),
    "RECORD_POS": ("1", "Integer", "Where in the record, counted from 1"),
    "SVTYPE": ("1", "String", "Type of structural variant"),
    "SVLEN": (".", "Integer", "Difference in length between REF and ALT"),
    "END": ("1", "Integer", "The last base that is replaced"),
    "MATEID": (".", "String", "The other side of a join"),
}
_META = [
    *(
        f'INFO=<ID={key},Number={n},Type={kind},Description="{text}">'
        for key, (n, kind, text) in _INFO.items()
    ),
    'ALT=<ID=DEL,Description="Deletion">',
    'ALT=<ID=INS,Description="Insertion">',
]
_BASES = LETTERS.tobytes().decode().translate(PLAIN_BASES)

Variant = tuple[int, str, str, str, str]
"""Its position in the truth's array, ID, REF, ALT, and what it adds to INFO."""


class _Writer:
    def __init__(self, findings: Findings) -> None:
        self.sequences = findings.graph.genome.sequences
        self.names = allowed_names(plain_names(findings.graph.genome))

    def base(self, position: int) -> str:
        return _BASES[self.sequences.bases[abs(position)]]

    def place(self, position: int) -> tuple[str, int]:
        sequence = int(self.sequences.starts.searchsorted(abs(position), side="right")) - 1
        return self.names[sequence], abs(position) - int(self.sequences.starts[sequence]) + 1

    def edit(self, name: str, start: int, true: str, called: str) -> Variant:
        """An empty allele takes the base before it, or at a sequence's start the one after."""
        true, called = (each.strip("-").translate(PLAIN_BASES) for each in (true, called))
        if true and called:
            return start, name, true, called, ""
        if self.sequences.bases[start - 1] == SEPARATOR:
            after = self.base(start + len(true))
            return start, name, true + after, called + after, ""
        return start - 1, name, self.base(start - 1) + true, self.base(start - 1) + called, ""

    def large_edit(self, name: str, start: int, deleted: int, inserted: int) -> Variant:
        at = start - (self.sequences.bases[start - 1] != SEPARATOR)
        kind, end = (
            "DEL" if deleted > inserted else "INS",
            self.place(max(at, start + deleted - 1))[1],
        )
        return (
            at,
            name,
            self.base(at),
            f"<{kind}>",
            f";SVTYPE={kind};SVLEN={inserted - deleted};END={end}",
        )

    def breakends(self, name: str, left: int, right: int) -> Iterator[Variant]:
        """Each side is signed to read towards the join. A record's loose end has no mate."""
        for own, other, ends in ((left, -right, "ab"), (-right, left, "ba")):
            if not own:
                continue
            mate, info = ".", ";SVTYPE=BND"
            if other:
                bracket = "]" if other > 0 else "["
                mate = "{0}{1}:{2}{0}".format(bracket, *self.place(other))
                info += f";MATEID={name}_{ends[1]}"
            base, own_name = self.base(own), f"{name}_{ends[0]}" if other else name
            yield abs(own), own_name, base, base + mate if own > 0 else mate + base, info


def write_vcf(path: Path, findings: Findings) -> None:
    errors, table, writer = error_list(findings), every_error(findings), _Writer(findings)
    numbers = np.column_stack(
        [errors.start, errors.deleted, errors.inserted, errors.left, errors.right]
    )
    texts = table[
        ["id", "class", "severity", "context", "record", "true_allele", "assembly_allele"]
    ]
    rows = zip(
        numbers.tolist(),
        texts.to_numpy(dtype=object, na_value="").tolist(),
        table["start"].tolist(),
        errors.is_edit.tolist(),
        (errors.kind == SWITCH).tolist(),
        strict=True,
    )
    lines = []
    for (start, deleted, inserted, left, right), words, at, is_edit, is_switch in rows:
        name, kind, severity, context, record, true, called = words
        if is_switch:  # each side is a true allele
            continue
        if not is_edit:
            variants = list(writer.breakends(name, left, right))
        elif true:
            variants = [writer.edit(name, start, true, called)]
        else:
            variants = [writer.large_edit(name, start, deleted, inserted)]
        info = f"CLASS={kind};SEVERITY={severity or '.'};CONTEXT={context}"
        info += f";RECORD={quote(record, safe='|/#')};RECORD_POS={at + 1}"
        for position, own_name, ref, alt, more in variants:
            if ref != alt:  # as where a code stands against a code
                chrom, pos = writer.place(position)
                lines.append(
                    (position, f"{chrom}\t{pos}\t{own_name}\t{ref}\t{alt}\t.\tPASS\t{info}{more}\n")
                )
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(head_lines(writer.names, writer.sequences.lengths.tolist(), _META))
        file.writelines(line for _, line in sorted(lines))
