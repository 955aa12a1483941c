"""The table of where each pair came from, which belongs with the truth."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from assemblathon.sequence.codes import Ints
from assemblathon.simulate.reads.fragments import ARM, FRAGMENT, KIND, KINDS, ORIGINAL, START
from assemblathon.simulate.reads.sample import Sample

VERSION = 1
_GROUP_ROWS = 1 << 17


def _schema() -> pa.Schema:
    text, number = pa.string(), pa.int64()
    pair = {"pair": number, "kind": text, "fragment": number, "duplicate_of": number}
    arm = {"source": text, "sequence": text, "start": number, "end": number, "reverse": pa.bool_()}
    arms = {f"{key}_{mate}": kind for mate in (1, 2) for key, kind in arm.items()}
    return pa.schema(pair | arms, {"format": "assemblathon-origins", "version": str(VERSION)})


def _table(sample: Sample, names: pa.Array, first_pair: int, pieces: Ints) -> pa.Table:
    sources = pa.array([f"hap{number + 1}" for number in range(sample.ploidy)] + ["contamination"])
    pairs, originals = first_pair + np.arange(len(pieces)), pieces[:, ORIGINAL]
    columns = [pairs + 1, pa.array(KINDS).take(pieces[:, KIND]), pieces[:, FRAGMENT]]
    columns.append(pa.array(originals + 1, mask=originals == pairs))
    for mate in range(2):
        position, length = pieces[:, START + mate], pieces[:, ARM + mate]
        lowest = np.where(position > 0, position, 1 - position - length)
        records = sample.sequences.record_at(lowest)
        start = lowest - sample.sequences.starts[records]
        columns += [sources.take(sample.source_of_record[records]), names.take(records)]
        columns += [start, start + length, position < 0]
    return pa.table(columns, schema=_schema())


@contextmanager
def origins_writer(path: Path, sample: Sample) -> Iterator[Callable[[Ints], None]]:
    """Takes a library's tables of pieces, in order."""
    names = pa.array(sample.sequences.names, pa.string())
    waiting: list[Ints] = []
    written = 0

    def flush() -> None:
        nonlocal written
        pieces = np.concatenate(waiting)
        waiting.clear()
        file.write_table(_table(sample, names, written, pieces))
        written += len(pieces)

    def write(pieces: Ints) -> None:
        waiting.append(pieces)
        if sum(map(len, waiting)) >= _GROUP_ROWS:
            flush()

    texts = [field.name for field in _schema() if field.type == pa.string()]
    path.parent.mkdir(parents=True, exist_ok=True)
    with (
        path.open("wb") as raw,
        pq.ParquetWriter(raw, _schema(), compression="zstd", use_dictionary=texts) as file,
    ):
        yield write
        if waiting:
            flush()
