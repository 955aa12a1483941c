"""The table of where each pair or long read came from, which belongs with the truth."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import lowest
from assemblathon.simulate.reads.fragments import ARM, FRAGMENT, KIND, KINDS, ORIGINAL, START
from assemblathon.simulate.reads.molecules import Molecules
from assemblathon.simulate.reads.sample import Sample

VERSION = 1
_GROUP_ROWS = 1 << 17

Columns = dict[str, Any]


def _places(sample: Sample, names: pa.Array, positions: Ints, lengths: Ints) -> Columns:
    sources = pa.array([f"hap{number + 1}" for number in range(sample.ploidy)] + ["contamination"])
    firsts = lowest(positions, lengths)
    records = sample.sequences.record_at(firsts)
    # Across a circle's origin, the end lies past the sequence's length.
    starts = (firsts - sample.sequences.starts[records]) % sample.sequences.lengths[records]
    return {
        "source": sources.take(sample.source_of_record[records]),
        "sequence": names.take(records),
        "start": starts,
        "end": starts + lengths,
        "reverse": positions < 0,
    }


def _pair_columns(sample: Sample, names: pa.Array, first_pair: int, pieces: Ints) -> Columns:
    pairs, originals = first_pair + np.arange(len(pieces)), pieces[:, ORIGINAL]
    columns = {
        "pair": pairs + 1,
        "kind": pa.array(KINDS).take(pieces[:, KIND]),
        "fragment": pieces[:, FRAGMENT],
        "duplicate_of": pa.array(originals + 1, mask=originals == pairs),
    }
    for mate in range(2):
        arm = _places(sample, names, pieces[:, START + mate], pieces[:, ARM + mate])
        columns |= {f"{key}_{mate + 1}": column for key, column in arm.items()}
    return columns


def _long_columns(sample: Sample, names: pa.Array, batch: Molecules) -> Columns:
    reads = np.repeat(np.arange(len(batch.error_rates)), np.diff(batch.bounds))
    columns = {"read": batch.first_read + reads + 1, "accuracy": 1 - batch.error_rates[reads]}
    return columns | _places(sample, names, batch.starts, batch.lengths)


@contextmanager
def origins_writer(path: Path, sample: Sample) -> Iterator[Callable[[Ints | Molecules], None]]:
    """Takes a library's tables of pieces, or its batches of molecules, in order."""
    names = pa.array(sample.sequences.names, pa.string())
    waiting: list[pa.Table] = []
    file, rows = None, 0

    def flush() -> None:
        nonlocal file
        table = pa.concat_tables(waiting).combine_chunks()
        waiting.clear()
        if file is None:
            texts = [field.name for field in table.schema if field.type == pa.string()]
            writer = pq.ParquetWriter(raw, table.schema, compression="zstd", use_dictionary=texts)
            file = stack.enter_context(writer)
        file.write_table(table)

    def write(batch: Ints | Molecules) -> None:
        nonlocal rows
        if isinstance(batch, Molecules):
            columns, name = _long_columns(sample, names, batch), "assemblathon-long-origins"
        else:
            columns, name = _pair_columns(sample, names, rows, batch), "assemblathon-origins"
        waiting.append(pa.table(columns, metadata={"format": name, "version": str(VERSION)}))
        rows += len(waiting[-1])
        if sum(map(len, waiting)) >= _GROUP_ROWS:
            flush()

    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as raw, ExitStack() as stack:
        yield write
        if waiting:
            flush()
