"""Match each join, indel and mismatch with QUAST's, and give the cause of each difference.

python benchmarks/score_against_quast.py --quast PATH/TO/quast.py ASSEMBLY REFERENCE [--circular]
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd
from measure import measure, print_table

import assemblathon

NEAR = 300  # how far an indel can slide in these genomes' tandem repeats
SHORTEST, IDENTITY = 65, 0.95  # the least that QUAST accepts of an alignment


def plain(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name)


def read_quast(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """QUAST's alignments, and its events, in 0-based positions on the assembly."""
    alignments, events, reports = [], [], folder / "contigs_reports"
    for line in next(reports.glob("all_alignments_*.tsv")).read_text().splitlines()[1:]:
        fields = line.split("\t")
        if fields[0].isdigit():
            low, high = sorted(map(int, fields[2:4]))
            alignments.append((fields[5], low - 1, high, int(fields[0]) - 1, int(fields[1])))
        elif line.startswith(("relocation", "inversion", "translocation", "local", "indel")):
            events.append((len(alignments), "indel" if line.startswith("indel") else "join"))
    table = pd.DataFrame(alignments, columns=["record", "start", "end", "low", "high"])
    rows = [
        (table.record[after], max(table.start[after], table.start[after - 1]), kind)
        for after, kind in events
    ]
    for line in next(reports.glob("minimap_output/*.used_snps")).read_text().splitlines():
        _, record, _, true, called, position = line.split("\t")
        rows.append((record, int(position) - 1, "indel" if "." in (true, called) else "mismatch"))
    return table, pd.DataFrame(rows, columns=["record", "start", "kind"])


class Comparison:
    def __init__(self, ours: Path, theirs: Path) -> None:
        self.alignments, self.events = read_quast(theirs)
        self.errors, self.substitutions = (
            pd.read_csv(ours / name, sep="\t") for name in ("errors.tsv", "substitutions.tsv")
        )
        self.segments, self.blocks = (
            pd.read_parquet(ours / f"{name}.parquet") for name in ("segments", "blocks")
        )
        for table in (self.errors, self.substitutions, self.segments):
            table["record"] = table["record"].map(plain)

    @staticmethod
    def at(table: pd.DataFrame, record: str, start: int, end: int) -> pd.DataFrame:
        """The rows of a record that touch an interval."""
        ends = table["end"] if "end" in table else table["start"] + 1
        return table[(table["record"] == record) & (table["start"] < end) & (ends > start)]

    def same_copy(self, record: str, position: int) -> bool:
        ours, theirs = (
            self.at(x, record, position, position + 1) for x in (self.segments, self.alignments)
        )
        return any(
            a.truth_start < b.high and b.low < a.truth_end
            for a in ours.itertuples()
            for b in theirs.itertuples()
        )

    def unaligned_by_quast(self, record: str, start: int, end: int) -> str | None:
        """Why QUAST has no alignment on one side of an interval, if it has none."""
        for position in (start - 12, end + 11, start - SHORTEST, end + SHORTEST):
            if len(self.at(self.alignments, record, position, position + 1)):
                continue
            for piece in self.at(self.segments, record, position, position + 1).itertuples():
                length = piece.end - piece.start
                wrong = len(self.at(self.substitutions, record, piece.start, piece.end))
                if wrong > (1 - IDENTITY) * length or not (self.alignments.record == record).any():
                    return "in a record or stretch that QUAST leaves unaligned, under 95% identity"
                if length < SHORTEST:
                    return "beside a piece of under 65 bases, which QUAST drops"
                return "in a record's end or a repeat that QUAST clips"
        return None

    def our_errors(self) -> Counter:
        causes = Counter()
        for error in self.errors.itertuples():
            place = error.record, error.start - NEAR, error.end + NEAR
            kinds = set(self.at(self.events, *place).kind)
            if kinds & {"join", "indel"}:
                cause = "QUAST has a join there" if "join" in kinds else "QUAST has an indel there"
            elif len(self.at(self.events, error.record, error.start, error.end)):
                cause = "a replaced stretch under 75% identity, which QUAST reads as mismatches"
            elif pd.isna(error.left_position) or pd.isna(error.right_position):
                cause = "an unaligned record end, which QUAST does not count"
            else:
                cause = self.unaligned_by_quast(error.record, error.start, error.end)
            causes[cause or unexplained(error)] += 1
        return causes

    def our_substitutions(self) -> Counter:
        causes = Counter()
        for row in self.substitutions.itertuples():
            if len(self.at(self.events, row.record, row.start, row.end)):
                cause = "QUAST has a mismatch there"
            elif not len(self.at(self.alignments, row.record, row.start, row.end)):
                cause = "QUAST leaves the base unaligned"
            elif not self.same_copy(row.record, row.start):
                cause = "QUAST takes another copy of a repeat"
            elif "indel" in set(
                self.at(self.events, row.record, row.start - NEAR, row.end + NEAR).kind
            ):
                cause = "QUAST reads the stretch with other indels"
            else:
                cause = unexplained(row)
            causes[cause] += 1
        return causes

    def _assembled_twice(self, record: str, position: int) -> bool:
        for piece in self.at(self.segments, record, position, position + 1).itertuples():
            offset = (
                position - piece.start if piece.truth_strand == "+" else piece.end - 1 - position
            )
            column, blocks = piece.truth_start + offset, self.blocks
            rows = (blocks.truth_sequence == piece.truth_sequence) & (blocks.truth_start <= column)
            return blocks[rows & (column < blocks.truth_end)].depth.max() > 1
        return False

    def their_events(self, kind: str) -> Counter:
        causes = Counter()
        for event in self.events[self.events.kind == kind].itertuples():
            place = event.record, event.start, event.start + 1
            near = event.record, event.start - NEAR, event.start + NEAR
            if kind == "mismatch" and len(self.at(self.substitutions, *place)):
                cause = "we have a substitution there"
            elif kind == "mismatch" and self._assembled_twice(event.record, event.start):
                cause = "the column is assembled twice, so is not valid"
            elif len(self.at(self.errors, *near)):
                cause = "we have a structural error there"
            elif not self.same_copy(event.record, event.start):
                cause = "we take another copy of a repeat"
            elif kind == "indel" and len(self.at(self.substitutions, *near)):
                cause = "opposite indels close together, which we read as substitutions"
            else:
                cause = unexplained(event)
            causes[cause] += 1
        return causes


def unexplained(row: tuple) -> str:
    print("unexplained:", row, file=sys.stderr)
    return "UNEXPLAINED"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quast", required=True)
    parser.add_argument("assembly")
    parser.add_argument("reference")
    parser.add_argument("--circular", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        ours, theirs = Path(name, "ours"), Path(name, "quast")
        options = ["--min-contig", 1, "--no-plots", "--no-html", "--no-icarus", "-o", theirs]
        options += [] if arguments.circular else ["--eukaryote"]
        measure([arguments.quast, *options, "-r", arguments.reference, arguments.assembly])
        assemblathon.score(
            arguments.assembly, truth=arguments.reference, circular=arguments.circular, output=ours
        )
        both = Comparison(next(ours.glob("*/errors.tsv")).parent, theirs)
    groups = {
        "our structural errors": both.our_errors(),
        "our substitutions": both.our_substitutions(),
        "QUAST's misassemblies": both.their_events("join"),
        "QUAST's indels": both.their_events("indel"),
        "QUAST's mismatches": both.their_events("mismatch"),
    }
    rows = [[name, *pair] for name, causes in groups.items() for pair in causes.most_common()]
    print_table(["of", "cause", "count"], rows)


if __name__ == "__main__":
    main()
