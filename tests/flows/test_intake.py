"""Finding raw files, and bringing a ledger up to date with them. The files here hold a number a line."""

import os

import polars as pl
import pytest

from heliobase.flows.steps import raw_files
from heliobase.flows.steps.intake import Intake, Piece
from heliobase.flows.steps.job import quietly
from heliobase.flows.steps.outcome import Outcome
from heliobase.transforms.readers.block import LINE, ReadError
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.ledger import Ledger
from support.operations import put


class Folder:
    def __init__(self, root):
        self.root, self.file, self.reads = root, root / "raw" / "a.txt", []

    def take(self, content=None, *, resumes=True, options=None, thorough=False):
        """Each entry's status and stored numbers, once the file has this content."""

        def read(path, resume):
            lines, done = path.read_text(encoding="ascii").split(), resume["done"] if resume else 0
            self.reads.append(done)
            if not all(line.isdigit() for line in lines):
                raise ReadError("not numbers")
            rows = pl.DataFrame({"x": [int(line) for line in lines]}).with_row_index(LINE, 1)[done:]
            yield Piece(rows, {}, {"2020": rows.height}, resume={"done": len(lines)} if resumes else None)

        if content is not None:
            put(self.file, content.encode())
        self.outcome = Outcome("luj")
        intake = Intake(self.ledger, "log", read, options or {}, None, self.outcome)
        intake.take(raw_files.find(self.root, ["raw/*"]), quietly, thorough=thorough)
        ledger = self.ledger
        return [
            (e.status, [x for part in e.data for x in ledger.read_part(part)["x"]]) for e in ledger.entries
        ]

    @property
    def ledger(self):
        return Ledger(Warehouse(self.root), "luj")


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_a_growing_file_is_read_from_its_end_and_does_not_leave_a_part_each_night(folder):
    for content in ("1 ", "1 2 ", None, "1 2 3 "):
        stored = folder.take(content)

    assert (stored, folder.reads) == ([("ingested", [1, 2, 3])], [0, 1, 2])
    assert len(list(folder.ledger.folder.glob("*.parquet"))) == 1


@pytest.mark.parametrize(("grown", "is_same_lineage"), [("1 2 3", True), ("1 25 3", False)])
def test_a_file_that_is_read_whole_again_keeps_its_lineage_if_it_only_gained_rows(
    folder, grown, is_same_lineage
):
    folder.take("1 2", resumes=False)
    lineage = folder.ledger.entries[0].lineage

    assert folder.take(grown, resumes=False) == [("ingested", [int(x) for x in grown.split()])]
    assert (folder.ledger.entries[0].lineage == lineage) == is_same_lineage


def test_rows_stay_when_their_file_is_replaced_or_deleted(folder):
    folder.take("1 2 ")
    folder.take("7 ")
    assert "has been replaced" in folder.outcome.notices[0]
    folder.file.unlink()

    assert folder.take() == [("ingested", [1, 2]), ("ingested", [7])]


def test_a_rejected_file_keeps_its_rows_is_reported_each_run_and_is_read_once(folder):
    folder.take("1 ")
    folder.take("1 x ")

    assert folder.take() == [("ingested", [1]), ("rejected", [])]
    assert (folder.outcome.rejected, folder.reads) == (["raw/a.txt: not numbers"], [0, 1])
    assert folder.take("1 22 ") == [("ingested", [1, 22])]


def test_other_reading_options_read_the_file_again(folder):
    folder.take("1 ")

    assert (folder.take(options={"decimal": ","}), folder.reads) == ([("ingested", [1])], [0, 0])


def test_a_thorough_look_finds_an_edit_that_kept_the_size_and_the_time(folder):
    folder.take("1 ")
    stat = folder.file.stat()
    os.utime(put(folder.file, b"2 "), ns=(stat.st_atime_ns, stat.st_mtime_ns))

    assert folder.take() == [("ingested", [1])]
    assert folder.take(thorough=True) == [("ingested", [1]), ("ingested", [2])]


def test_files_are_found_in_any_case_and_without_litter(tmp_path):
    root = tmp_path / "project [2]"
    for name in ("a.dat", "B.DAT", "old/c.dat", "._a.dat", "~$a.dat", "a.txt", "x[1].csv"):
        put(root / "raw" / name, b"")
    elsewhere = put(tmp_path / "share" / "d.dat", b"")

    found = raw_files.find(root, ["raw\\**\\*.dat", "raw/x[1].csv", f"{elsewhere.parent}/*.dat"])

    assert set(found) == {"raw/B.DAT", "raw/a.dat", "raw/old/c.dat", "raw/x[1].csv", elsewhere.as_posix()}
