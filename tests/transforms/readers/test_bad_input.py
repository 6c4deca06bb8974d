import gzip
import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliobase.transforms.readers import ReadError, limits
from support.logger_files import (
    PARTS,
    array_rows,
    delimited,
    read,
    readings,
    saved,
    source,
    toa5,
    toa5_header,
    toa5_rows,
    tob1,
)

ROWS = readings()
SOURCES = {
    "toa5": (toa5(ROWS).encode(), source("toa5")),
    "delimited": (delimited(ROWS).encode(), source("delimited", time="Fecha")),
    "cr10x": (array_rows(ROWS).encode(), source("cr10x", array_id=110, time=PARTS)),
    "tob1": (tob1(ROWS), source("tob1")),
}


def with_line(text, number, line):
    lines = text.split("\n")
    return "\n".join([*lines[: number - 1], line, *lines[number:]])


@pytest.mark.parametrize("row", [0, 30, 59])
@pytest.mark.parametrize("write", [toa5, delimited])
@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda line: line + ",9,9", "fields where"),
        (lambda line: line.rpartition(",")[0], "fields where"),
        (lambda line: line.replace("-03-", "-13-"), "is not a date and time"),
        (lambda line: line.replace(",", ',"', 1), "stray quotation mark"),
        (lambda line: line.replace(",", ",\0\0", 1), "control character"),
        (lambda line: "sensor limpiado", "fields where"),
    ],
    ids=["long", "short", "date", "quote", "zeros", "remark"],
)
def test_a_bad_row_is_set_aside_with_its_line_and_text(tmp_path, write, damage, reason, row):
    text = write(ROWS)
    number = text.count("\n") - 59 + row
    bad = damage(text.split("\n")[number - 1])
    got = read(saved(tmp_path, with_line(text, number, bad)), source(write.__name__))
    assert got.rows == ROWS[:row] + ROWS[row + 1 :]
    [(line, why, shown)] = got.blocks[0].set_aside.rows()
    assert (line, shown) == (number, bad.replace("\0", "\ufffd"))
    assert reason in why


@pytest.mark.parametrize("junk", ["1,2", "12x"])
def test_sieving_a_long_file_by_pieces_changes_nothing(tmp_path, monkeypatch, junk):
    rows = readings(3000)
    later = toa5_header(("Temp", "Radiación")) + toa5_rows((stamp, b, a) for stamp, a, b in rows[2000:])
    path = saved(tmp_path, toa5(rows[:900]) + toa5([(rows[900][0], junk, 1), *rows[901:2000]]) + later)
    at_once = read(path, source("toa5"))
    monkeypatch.setattr(limits, "PIECE_BYTES", 1000)
    assert read(path, source("toa5"))[:2] == at_once[:2]
    assert [row for row in at_once.rows if row[0] != rows[900][0]] == rows[:900] + rows[901:]
    assert [line for line, _ in at_once.aside] == [909]


@pytest.mark.parametrize("row", [0, 30])
@pytest.mark.parametrize("junk", ["12x", "1.2.3", "#¡VALOR!", "1_000", "0x10", "12 34", "5-", "1e", "+"])
def test_a_junk_cell_costs_only_itself(tmp_path, junk, row):
    stamp, _, temperature = ROWS[row]
    got = read(
        saved(tmp_path, toa5([*ROWS[:row], (stamp, junk, temperature), *ROWS[row + 1 :]])), source("toa5")
    )
    assert got.rows == [*ROWS[:row], (stamp, None, temperature), *ROWS[row + 1 :]]
    assert got.aside == [(row + 5, f"Radiación: '{junk}' is not a number; the rest of the row is kept")]


@pytest.mark.parametrize("form", SOURCES)
@pytest.mark.parametrize(
    "content",
    [
        b"%PDF-1.4",
        b"Querido Juan, te mando\nlos datos, como siempre.\n",
        bytes(range(256)) * 9,
        b"<html><body>404 Not Found</body></html>\n",
        gzip.compress(b"1,2\n" * 999)[:-9],
        b"PK\x03\x04 no more",
        b"\xd0\xcf\x11\xe0 no more",
    ],
    ids=["pdf", "letter", "bytes", "html", "cut gzip", "cut zip", "cut workbook"],
)
def test_what_is_no_table_is_refused(tmp_path, form, content):
    with pytest.raises(ReadError):
        read(saved(tmp_path, content), SOURCES[form][1])


@pytest.mark.parametrize("form", SOURCES)
def test_an_empty_file_is_no_error(tmp_path, form):
    assert read(saved(tmp_path, b""), SOURCES[form][1])[:2] == ([], [])


@pytest.mark.parametrize("ending", ["\n", ""])
def test_a_delimited_header_alone_is_no_error(tmp_path, ending):
    assert read(saved(tmp_path, "Fecha,Radiación" + ending), SOURCES["delimited"][1])[:2] == ([], [])


@pytest.mark.parametrize("form", SOURCES)
@given(
    edits=st.lists(
        st.tuples(
            st.integers(0, 300) | st.integers(0, 2500),
            st.integers(0, 40),
            st.binary(max_size=4) | st.sampled_from([b"\n", b'"', b",", b";", b" "]),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_any_damage_is_read_or_refused_and_never_a_crash(tmp_path, form, edits):
    content, described = SOURCES[form]
    for at, lost, added in edits:
        content = content[:at] + added + content[at + lost :]
    with suppress(ReadError):
        assert len(read(saved(tmp_path, content), described, ()).rows) <= len(ROWS) + len(edits)


def zipped(content):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.dat", content)
    return out.getvalue()


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, zipped, lambda data: gzip.compress(data) + gzip.compress(b"\n")]
)
def test_the_limit_on_size_packed_or_not(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    with pytest.raises(ReadError, match="over the limit of 1 MB"):
        read(saved(tmp_path, pack(toa5(ROWS).encode() * 500)), source("toa5"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (toa5(ROWS) + "9" * (limits.LINE_BYTES + 1), "line 65 is over the limit"),
        (
            "Fecha" + ",x" * limits.COLUMNS + "\n2011-03-04 10:00" + ",1" * limits.COLUMNS + "\n",
            "2,001 columns",
        ),
        ("una nota\n" * limits.HEAD_LINES + delimited(ROWS), "first 500 lines"),
        (delimited(ROWS) + "\n" * limits.BLOCK_LINES, "millions of lines"),
        (zipped(zipped(zipped(zipped(b"")))), "archives inside archives"),
    ],
    ids=["line", "columns", "preamble", "empty lines", "nesting"],
)
def test_the_other_limits(tmp_path, content, message):
    with pytest.raises(ReadError, match=message):
        read(saved(tmp_path, content), SOURCES["delimited"][1])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"format": "tao5"}, "did you mean 'toa5'"),
        ({"format": "cr10x"}, "needs `time`"),
        ({"format": "toa5", "array_id": 110}, "no use for `array_id`"),
        ({"format": "delimited", "first_year": 2011}, "serves only where"),
    ],
)
def test_keys_that_do_not_suit_the_format(keys, message):
    with pytest.raises(ValueError, match=message):
        source(**keys)


def test_a_wrong_time_column_names_the_nearest(tmp_path):
    with pytest.raises(ReadError, match="did you mean 'Fecha'"):
        read(saved(tmp_path, delimited(ROWS)), source("delimited", time="Fehca"))
