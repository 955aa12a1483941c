"""A new kind of library needs one module, and one line that registers it."""

from unittest.mock import patch

import pytest
from mappy import revcomp

from assemblathon import UsageError
from assemblathon.reads.libraries import read_libraries
from assemblathon.simulate.reads import libraries
from assemblathon.simulate.reads.settings import ReadSettings, read_settings


@pytest.fixture(autouse=True)
def registered():
    with patch.dict(libraries.KINDS), patch.dict(libraries.BUILT_IN):
        libraries.register("tests.simulate.reads.kinds.amplicons")
        yield


@pytest.mark.parametrize(
    ("name", "table", "size"),
    [("first300", "", 300), ("mine", "kind = 'amplicon'\namplicon = 120\ncoverage = 2", 120)],
)
def test_it_is_sequenced(name, table, size, sequence, origins, records, fasta, dna):
    bases = dna(1000)
    first, second = sequence(fasta("g.fa", g=bases), name, table, top="profile = 'perfect'")
    assert [read.sequence for read in records(first)] == [bases[:50]] * 20
    assert [read.sequence for read in records(second)] == [revcomp(bases[:size])[:50]] * 20
    assert origins().end_2.tolist() == [size] * 20
    (entry,) = read_libraries(first.parent / "libraries.toml")
    assert (entry.name, entry.kind, entry.insert) == (name, "paired-end", size)


def test_its_settings_are_checked_and_stored():
    settings = read_settings(table={"library": {"first300": {"amplicon": 200}}})
    stored = ReadSettings.model_validate_json(settings.model_dump_json())
    assert stored == settings and stored.library["first300"].amplicon == 200
    with pytest.raises(UsageError, match="did you mean 'amplicon'"):
        read_settings(table={"library": {"first300": {"amplicn": 200}}})
