"""How AGP gives each kind of gap."""

import pytest

from assemblathon.assemble.common.agp import write_agp
from assemblathon.assemble.common.layout import Part, render
from assemblathon.sequence.codes import encode, letters


@pytest.mark.parametrize(
    ("gap", "kind", "size"), [(-40, "U", 100), (0, "U", 100), (1, "N", 25), (100, "N", 100)]
)
def test_an_unknown_or_negative_gap_is_u_100(tmp_path, gap, kind, size):
    scaffold = [Part(0, 0, 50, gap=gap, sd=9.0), Part(1, 10, 30, reverse=True)]
    write_agp(tmp_path / "a.agp", [scaffold], ["s"], ["a", "b"])
    assert [line.split("\t") for line in (tmp_path / "a.agp").read_text().splitlines()[1:]] == [
        ["s", "1", "50", "1", "W", "a", "1", "50", "+"],
        ["s", "51", str(50 + size), "2", kind, str(size), "scaffold", "yes", "paired-ends"],
        ["s", str(51 + size), str(70 + size), "3", "W", "b", "11", "30", "-"],
    ]
    assert letters(render(scaffold, [encode("A" * 50)] * 2)).count(b"N") == size
