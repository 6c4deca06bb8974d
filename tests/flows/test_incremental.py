"""A run does only what is new, and ends in the tables that one run over everything gives."""

import shutil
import subprocess
import sys
from datetime import date
from itertools import pairwise

import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from heliobase.flows import pipeline
from heliobase.flows.steps import job
from heliobase.flows.steps.ingest.logger_files import ingest_station
from heliobase.flows.steps.outcome import Outcome
from heliobase.warehouse import fingerprints
from heliobase.warehouse.logger.ledger import Ledger
from support.operations import (
    add_station,
    assert_same_tables,
    count,
    files_of,
    logged,
    put,
    run,
    tables,
    toa5,
    without_file_names,
)

HEADER, LINES = logged(date(2019, 12, 31), 2)
NEW_YEAR = 144


@st.composite
def deliveries(draw):
    """The same lines as overlapping files, each arriving in pieces cut at any byte, in any order."""
    near_the_year_end = st.integers(NEW_YEAR - 20, NEW_YEAR + 20)
    splits = draw(st.sets(st.integers(1, len(LINES) - 1) | near_the_year_end, max_size=3))
    pieces = {}
    for number, (start, end) in enumerate(pairwise([0, *sorted(splits), len(LINES)])):
        overlap = draw(st.sampled_from([0, 1, 30]))
        content = HEADER + b"".join(LINES[max(0, start - overlap) : end])
        cuts = draw(st.sets(st.integers(0, len(content) - 1), max_size=2))
        name = f"{draw(st.sampled_from('abc'))}{number}"
        pieces[name] = [content[a:b] for a, b in pairwise([0, *sorted(cuts), len(content)])]
    order = draw(st.permutations([name for name, its in pieces.items() for _ in its]))
    return [(name, pieces[name].pop(0)) for name in order]


def deliver(root, arrivals, after_each=lambda: None):
    for name, piece in arrivals:
        put(root / "raw" / "luj" / f"{name}.dat", piece, "ab")
        after_each()


def emptied(root):
    """The station without any data, in the same place: building a catalog takes as long as a run."""
    for folder in ("raw", "warehouse/logger", "warehouse/manifests", *root.glob("warehouse/tables/*/luj")):
        shutil.rmtree(root / folder, ignore_errors=True)
    run(root)
    return root


def ingest(root):
    plan = pipeline.plan_run(root)
    ledger = Ledger(plan.warehouse, "luj")
    ingest_station(job.Job(plan.project, plan.project.stations["luj"]), ledger, Outcome("luj"))
    return ledger


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return add_station(tmp_path_factory.mktemp("scratch"))


@pytest.fixture(scope="module")
def one_file_in_one_run(scratch):
    deliver(emptied(scratch), [("all", HEADER + b"".join(LINES))])
    run(scratch)
    return tables(scratch)


def cut_in_its_last_number(line):
    return [
        ("a", HEADER + b"".join(LINES[:line])[:-5]),
        ("a", b"".join(LINES[:line])[-5:] + b"".join(LINES[line:])),
    ]


@settings(max_examples=2)
@given(deliveries())
@example(cut_in_its_last_number(80))
def test_any_order_and_split_of_the_files_ends_in_the_same_tables(scratch, one_file_in_one_run, arrivals):
    deliver(emptied(scratch), arrivals, lambda: pipeline.run_direct(scratch, fit="none"))

    run(scratch)
    assert_same_tables(without_file_names(tables(scratch)), without_file_names(one_file_in_one_run))


@settings(max_examples=25)
@given(deliveries())
def test_any_order_and_split_ends_in_the_same_stored_copy(tmp_path_factory, arrivals):
    """Everything is computed from this layer, and it is cheap enough to try many more cases on."""

    def copy(ledger):
        return [
            (e.path, e.rejection, e.raw.sha256, e.earlier, pl.concat(map(ledger.folder.read, e.parts)).rows())
            for e in ledger.entries
        ]

    gradual, at_once = (add_station(tmp_path_factory.mktemp("copy")) for _ in range(2))
    deliver(gradual, arrivals, lambda: ingest(gradual))
    deliver(at_once, arrivals)

    assert copy(ingest(gradual)) == copy(ingest(at_once))


@pytest.fixture(scope="module")
def _two_stations(tmp_path_factory):
    root = tmp_path_factory.mktemp("affected") / "p"
    add_station(root, old=toa5(date(2018, 6, 1), 1), live=toa5(date(2020, 6, 1), 1))
    add_station(root, "other", only=toa5(date(2020, 6, 1), 1))
    run(root)
    return root, shutil.copytree(root, root.with_name("saved"))


@pytest.fixture
def project(_two_stations):
    root, saved = _two_stations
    shutil.rmtree(root)
    return shutil.copytree(saved, root)


def work_done(root, **options):
    """By station: the files and rows that a run read, and the years that it computed."""
    before = files_of(root / "warehouse")
    summary = run(root, **options)
    changed = {name for name, file in files_of(root / "warehouse").items() if before.get(name) != file}
    done = {name: (o.files_read, o.rows_read, o.years_computed) for name, o in summary.stations.items()}
    for name in done.keys() - {name for name, work in done.items() if any(work)}:
        assert not [path for path in changed if f"/{name}/" in path and path.startswith("tables/")]
    return {name: work for name, work in done.items() if any(work)}


def assert_as_if_recomputed(root):
    incremental = tables(root)
    run(root, stations=["luj"], full=True)
    assert_same_tables(incremental, tables(root))


def test_a_run_with_nothing_new_opens_no_raw_file_and_writes_nothing(project, monkeypatch):
    before, opened = files_of(project), []
    real_open = type(project).open
    monkeypatch.setattr(
        type(project), "open", lambda path, *a, **k: opened.append(path) or real_open(path, *a, **k)
    )

    summary = run(project)

    assert opened
    assert not [path for path in opened if path.suffix in {".dat", ".parquet"}]
    assert [outcome.files_read for outcome in summary.outcomes] == [0, 0, 0]
    assert files_of(project) == before


def test_a_run_with_nothing_new_loads_neither_duckdb_nor_pyarrow(project):
    script = (
        "import sys; from heliobase.flows.pipeline import run_direct; run_direct(sys.argv[1], fit='none')\n"
        "print(sorted({'duckdb', 'pyarrow'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", script, project], text=True).strip() == "[]"


def test_a_file_that_was_only_touched_is_not_ingested_again(project):
    put(project / "raw/luj/live.dat", toa5(date(2020, 6, 1), 1))

    assert work_done(project) == {}


def test_a_file_that_grew_is_read_from_where_it_ended(project):
    put(project / "raw/luj/live.dat", b"".join(logged(date(2020, 6, 2), 1)[1]), "ab")

    assert work_done(project) == {"luj": (1, 144, [2020])}
    assert count(project, "files", "station = 'luj' and rows = 288") == 1


def test_late_data_recomputes_its_own_year_alone(project):
    put(project / "raw/luj/late.dat", toa5(date(2018, 5, 31), 1))

    assert work_done(project) == {"luj": (1, 144, [2018])}
    assert_as_if_recomputed(project)


def test_a_new_exclusion_recomputes_its_own_year_alone(project):
    exclusion = '[[exclusions]]\nvariables = ["dni"]\nstart = 2018-06-01\nend = 2018-06-01\nreason = "away"\n'
    add_station(project, extra=exclusion)

    assert work_done(project) == {"luj": (0, 0, [2018])}
    assert count(project, "qc_flags", "list_contains(failed_tests, 'exclusion')") == 144


def test_a_changed_calibration_recomputes_the_years_in_which_it_is_in_force(tmp_path):
    def calibrated(sensitivity):
        entries = "".join(
            f'[[calibrations]]\ninstrument = "cm11"\nstart = {start}\nsensitivity = {value}\n'
            for start, value in (("2018-01-01", 1000), ("2020-01-01", sensitivity))
        )
        file = add_station(tmp_path, extra=entries) / "stations/luj.toml"
        text = file.read_text(encoding="utf-8")
        in_mv = 'ghi = { column = "signal", unit = "mV", instrument = "cm11" }'
        file.write_text(text.replace('ghi = "ghi"', in_mv), encoding="utf-8")

    for year in (2018, 2020):
        content = toa5(date(year, 6, 1), 1).replace(b'"ghi"', b'"signal"').replace(b'"W/m2"', b'"mV"', 1)
        put(tmp_path / f"raw/luj/{year}.dat", content)
    calibrated(1000)
    run(tmp_path)
    calibrated(2000)

    assert work_done(tmp_path) == {"luj": (0, 0, [2020])}
    # 1 mV over 2000 microvolts per W/m2 is 0.5 W/m2.
    halved = "variable = 'ghi' and logged_value > 1 and abs(value / logged_value - 0.5) < 1e-6"
    assert count(tmp_path, "readings", f"{halved} and year(start_utc) = 2020") > 50
    assert count(tmp_path, "readings", f"{halved} and year(start_utc) = 2018") == 0


def test_a_new_release_recomputes_from_the_stored_copy_and_reads_no_raw_file(project, monkeypatch):
    before = tables(project)
    monkeypatch.setattr(fingerprints, "release", lambda: "another release")

    assert work_done(project, stations=["other"]) == {"other": (0, 0, [2020])}
    assert_same_tables(tables(project), before)


def test_a_run_for_one_station_leaves_the_others_new_files_for_later(project):
    for name in ("luj", "other"):
        put(project / f"raw/{name}/next.dat", toa5(date(2020, 6, 2), 1))

    assert work_done(project, stations=["other"]) == {"other": (1, 144, [2020])}
    assert count(project, "files", "path = 'raw/luj/next.dat'") == 0
