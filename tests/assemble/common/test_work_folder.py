"""A run removes only its own files from `OUTPUT.work`."""

import pytest

import assemblathon
from tests.assemble.toys import dna, pairs_of, write_pairs, write_records

GENOME = dna(4000, 1)
MINE = ["notes.txt", "mine.npz", "reads/1.txt", "guided/mine", "walks-31/mine", "more/0-0"]


@pytest.mark.parametrize("then", ["resumed", "started afresh", "refused"])
def test_a_users_files_outlive_the_run(tmp_path, monkeypatch, caplog, then):
    def kill(*_):
        raise KeyboardInterrupt

    reads, work = write_pairs(tmp_path, pe=pairs_of([GENOME], 300, 30)), tmp_path / "a.fa.work"
    guide = write_records(tmp_path / "guide.fa", [GENOME])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("assemblathon.jobs.assemble.write_all", kill)
        assemblathon.assemble_reads(reads, tmp_path / "a.fa", guide=guide)
    for name in MINE:
        (work / name).parent.mkdir(exist_ok=True)
        (work / name).write_text(name)
    if then == "refused":
        write_pairs(tmp_path, pe=pairs_of([GENOME], 300, 30)[:5])
        with pytest.raises(assemblathon.DataError, match="too few reads"):
            assemblathon.assemble_reads(reads, tmp_path / "a.fa")
    else:
        skip = [] if then == "resumed" else ["break"]
        assemblathon.assemble_reads(reads, tmp_path / "a.fa", guide=guide, skip=skip)
    left = {str(path.relative_to(work)) for path in work.rglob("*") if path.is_file()}
    assert left == {*MINE, "assemblathon-run.json"}
    assert all((work / name).read_text() == name for name in MINE)
    assert ("resuming" in caplog.text) == (then == "resumed") and "is kept" in caplog.text


def test_a_guided_run_leaves_no_folder(tmp_path):
    reads = write_pairs(tmp_path, pe=pairs_of([GENOME], 300, 30))
    guide = write_records(tmp_path / "guide.fa", [GENOME])
    assert assemblathon.assemble_reads(reads, tmp_path / "a.fa", guide=guide).guide.close
    assert not (tmp_path / "a.fa.work").exists()
