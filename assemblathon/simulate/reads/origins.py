"""The table of where each pair or long read came from, which belongs with the truth."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from assemblathon.sequence.codes import Ints
from assemblathon.sequence.intervals import lowest
from assemblathon.simulate.reads.kind import Columns, LibraryPlan, Sequenced
from assemblathon.simulate.reads.sample import Sample

VERSION = 1
_GROUP_ROWS = 1 << 17  # rows that wait in memory, so that Parquet has enough to compress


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


@contextmanager
def origins_writer(path: Path, plan: LibraryPlan) -> Iterator[Callable[[Sequenced], None]]:
    """Takes a library's batches, in order."""
    sample = plan.setup.sample
    places = partial(_places, sample, pa.array(sample.sequences.names, pa.string()))
    metadata = {"format": plan.origins_format, "version": str(VERSION)}
    waiting: list[pa.Table] = []
    file = None

    def flush() -> None:
        nonlocal file
        table = pa.concat_tables(waiting).combine_chunks()
        waiting.clear()
        if file is None:
            texts = [field.name for field in table.schema if field.type == pa.string()]
            writer = pq.ParquetWriter(raw, table.schema, compression="zstd", use_dictionary=texts)
            file = stack.enter_context(writer)
        file.write_table(table)

    def write(batch: Sequenced) -> None:
        waiting.append(pa.table(batch.origins(places), metadata=metadata))
        if sum(map(len, waiting)) >= _GROUP_ROWS:
            flush()

    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as raw, ExitStack() as stack:
        yield write
        if waiting:
            flush()
