"""Which truth an assembly was scored against, and what of it the assembly holds.

Comparing two lists of errors needs both: addresses mean nothing on another truth, and an error is
not fixed by leaving its stretch out.
"""

import hashlib
import json
from dataclasses import asdict, dataclass, fields
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from zlib_ng import zlib_ng

from assemblathon.align.rules import SMALL_INDEL
from assemblathon.benchmark.truth import Truth
from assemblathon.evaluate.columns import SOURCES, named
from assemblathon.evaluate.findings import Findings
from assemblathon.evaluate.phases import followed
from assemblathon.sequence.codes import Flags, Ints
from assemblathon.sequence.intervals import covered, lowest, union
from assemblathon.support.errors import DamagedError, DataError
from assemblathon.support.results import FORMAT_VERSION
from assemblathon.support.stored import flush

_COLUMNS = ["source", "sequence", "start", "end"]
_SEQUENCE_BITS = 32  # a record is shorter than 2**31 bases


@dataclass(frozen=True)
class TruthIdentity:
    """Checksums that are the same whether a truth came from files or from a benchmark."""

    sequences: str
    """Their order, names and bases, and which are circles."""
    waived: str
    """What `--exclude` and `--fragmented` forgive."""
    pairing: str
    """Which bases of the two haplotypes share a column."""

    @classmethod
    def of(cls, truth: Truth) -> "TruthIdentity":
        genome, blocks = truth.genome, truth.genome.blocks

        def digest(facts: object, *arrays: np.ndarray) -> str:
            # A CRC tells truths apart well enough, and is several times quicker than SHA-256.
            checks = [(len(each), zlib_ng.crc32(np.ascontiguousarray(each))) for each in arrays]
            return hashlib.sha256(json.dumps([facts, checks]).encode()).hexdigest()[:16]

        facts = [genome.sequences.names, genome.sources.tolist(), genome.circular.tolist()]
        return cls(
            digest(facts, *(bases for _, bases in genome.sequences.records())),
            digest(truth.is_draft, *(each.astype(np.int64) for each in _local(truth))),
            digest(None, *(getattr(blocks, f.name).astype(np.int64) for f in fields(blocks))),
        )


def _local(truth: Truth) -> tuple[Ints, Ints, Ints]:
    """The excluded runs, each as its sequence, its start there and its length."""
    sequences, (starts, ends) = truth.genome.sequences, truth.excluded
    sequence = sequences.record_at(starts)
    return sequence, starts - sequences.starts[sequence], ends - starts


def _runs_on(findings: Findings, haplotype: int) -> tuple[Ints, Ints]:
    """The plain positions of one haplotype that the assembly holds.

    What a contig skips by a small indel is held too, be that an error or the other allele.
    """
    graph, segments = findings.graph, findings.graph.segments
    rows = np.flatnonzero(segments.on(haplotype))
    p, q, length = segments.on(haplotype)[rows], segments.q[rows], segments.length[rows]
    skipped, inserted = (np.append(np.diff(each), 0) - length for each in (p, q))
    between = lowest(q + length, inserted.clip(0))
    is_small = (np.diff(segments.record[rows], append=-1) == 0) & (skipped < SMALL_INDEL)
    is_small &= covered(between, between + inserted.clip(0), *graph.assembly_gaps) == 0
    sequence = graph.genome.sequences.record_at(np.abs(p))
    is_small &= np.diff(sequence, append=-1) == 0
    spans = length + skipped.clip(0) * is_small
    starts = lowest(p, spans)
    if not graph.diploid:
        return starts, starts + spans

    # One copy stands only for the haplotype that it follows, but two copies stand for both.
    is_own, blocks = followed(findings, rows, q + length // 2) == haplotype, graph.blocks
    twice = (blocks.depth > 1) & (blocks.partner != 0)
    first = lowest([blocks.start, blocks.partner][haplotype][twice], blocks.length[twice])
    return np.r_[starts[is_own], first], np.r_[
        (starts + spans)[is_own], first + blocks.length[twice]
    ]


@dataclass(frozen=True, eq=False)
class Held:
    truth: TruthIdentity
    runs: pd.DataFrame
    """The `source`, `sequence`, `start` and `end` of each, on both haplotypes, in order."""

    @classmethod
    def of(cls, findings: Findings) -> "Held":
        genome = findings.graph.genome
        parts = [_runs_on(findings, haplotype) for haplotype in findings.graph.haplotypes]
        starts, ends = np.concatenate(parts, axis=1)
        starts, ends = union(starts, ends)
        sequence = genome.sequences.record_at(starts)
        origin = genome.sequences.starts[sequence]
        names = named(SOURCES, genome.sources[sequence]), named(genome.sequences.names, sequence)
        runs = dict(zip(_COLUMNS, [*names, starts - origin, ends - origin], strict=True))
        return cls(TruthIdentity.of(findings.truth), pd.DataFrame(runs))

    def holds(self, source: pd.Series, sequence: pd.Series, position: pd.Series) -> Flags:
        """Whether it holds each of some bases of the truth. A missing place is not held."""
        number, names = pd.factorize(self.runs["source"] + " " + self.runs["sequence"])
        origin = number.astype(np.int64) << _SEQUENCE_BITS
        wanted = names.get_indexer(source.astype("string") + " " + sequence.astype("string"))
        at = wanted.clip(0).astype(np.int64) << _SEQUENCE_BITS
        at += position.fillna(0).to_numpy(dtype=np.int64)
        starts, ends = (origin + self.runs[name].to_numpy() for name in ("start", "end"))
        return (wanted >= 0) & (covered(at, at + 1, starts, ends) > 0)

    def write(self, path: Path) -> None:
        table = pa.Table.from_pandas(self.runs, preserve_index=False)
        about = {"format_version": str(FORMAT_VERSION), "truth": json.dumps(asdict(self.truth))}
        with path.open("wb") as file:
            table = table.replace_schema_metadata(table.schema.metadata | about)
            pq.write_table(table, file, compression="zstd", write_page_checksum=True)
        flush(path)

    @classmethod
    def read(cls, path: Path) -> "Held":
        """Raises FileNotFoundError for a missing file, as release 0.1.0 wrote none."""
        try:
            with path.open("rb") as file:
                stored = pq.ParquetFile(file, pre_buffer=False, page_checksum_verification=True)
                table = stored.read(use_threads=False)
            about = table.schema.metadata
            if int(about[b"format_version"]) > FORMAT_VERSION:
                raise DataError(f"{path} is newer than this release reads; upgrade assemblathon")
            runs = table.to_pandas(use_threads=False)[_COLUMNS]
            return cls(TruthIdentity(**json.loads(about[b"truth"])), runs)
        except FileNotFoundError:
            raise
        except (OSError, ValueError, KeyError, TypeError, pa.ArrowException) as error:
            raise DamagedError(path, "score the assembly again") from error
