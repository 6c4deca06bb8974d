import csv
import io
import json
import shutil
import signal
import subprocess
import sys
import threading

import pytest

from heliobase.flows import pipeline
from heliobase.flows.cli.summary import _show_ranking
from heliobase.flows.steps.estimate.studies import closing_ranking
from heliobase.warehouse import read_only
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.store import StationTables
from support.projects import heliobase, source, write_project

GOOD = "t,G\n2020-01-15 12:10,801\n2020-01-15 12:20,812\n"


@pytest.fixture
def project(tmp_path):
    return write_project(tmp_path / "año 'uno' [1]", source(), {"raw/log/a.csv": GOOD})


def run(capfd, project, *flags):
    return heliobase(capfd, "run", "--direct", "--no-fit", "--project", project, *flags)


def ask(capfd, project, query):
    said = heliobase(capfd, "sql", query, "--format", "json", "--project", project)
    assert said.status == 0, said.err
    return json.loads(said.out)


def test_a_new_project_runs_and_init_overwrites_nothing(tmp_path, capfd):
    assert heliobase(capfd, "init", tmp_path).status == 0
    assert run(capfd, tmp_path).status == 0
    assert ask(capfd, tmp_path, "select station from stations") == [{"station": "example"}]
    (tmp_path / "heliobase.toml").write_text("# mine", encoding="utf-8")
    (tmp_path / "stations/example.toml").rename(tmp_path / "stations/luj.toml")
    assert heliobase(capfd, "init", tmp_path).status == 0
    assert (tmp_path / "heliobase.toml").read_text(encoding="utf-8") == "# mine"
    assert not (tmp_path / "stations/example.toml").exists()


def test_a_bad_file_is_rejected_with_status_1_while_the_others_go_in(project, capfd):
    (project / "raw/log/b.csv").write_bytes(b"%PDF-1.4\x00\x01\x02")
    said = run(capfd, project)
    assert (said.status, "raw/log/b.csv" in said.err) == (1, True)
    assert ask(capfd, project, "select status, rows from files order by path") == [
        {"status": "ingested", "rows": 2},
        {"status": "rejected", "rows": 0},
    ]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["run", "--direct", "--station", "lujj"], "did you mean 'luj'?"),
        (["run", "--no-fit", "--keep-fits"], "not both"),
        (["sql", "from hourly"], "no warehouse yet"),
        (["forget", "a.csv"], "no warehouse yet"),
    ],
)
def test_bad_usage_gives_status_2_and_changes_nothing(project, capfd, arguments, expected):
    said = heliobase(capfd, *arguments, "--project", project)
    assert (said.status, expected in said.err, (project / "warehouse").exists()) == (2, True, False)


def test_a_second_run_changes_no_file(project, capfd):
    def state():
        files = (path for path in project.glob("warehouse/**/*") if path.is_file() and path.suffix != ".lock")
        return {path: path.stat().st_mtime_ns for path in files}

    run(capfd, project)
    before = state()
    assert "no new data" in run(capfd, project).out
    assert state() == before


def test_sql_prints_each_format_and_only_reads(project, capfd):
    run(capfd, project)
    query = "select 'Luján, [b]' as site, max(value) as top from readings"
    assert ask(capfd, project, query) == [{"site": "Luján, [b]", "top": 812}]
    as_csv = heliobase(capfd, "sql", query, "--format", "csv", "--project", project).out
    assert list(csv.reader(io.StringIO(as_csv))) == [["site", "top"], ["Luján, [b]", "812.0"]]
    assert "Luján, [b]" in heliobase(capfd, "sql", query, "--project", project).out
    assert ask(capfd, project, "pivot readings on variable using count(*) group by station")[0]["ghi"] == 2
    assert ask(capfd, project, "from readings where false") == []

    target = (project.parent / "copy.csv").as_posix()
    for refused in (
        "drop view hourly",
        f"copy hourly to '{target}'; from hourly",
        "form hourly",
        "from x",
        "",
    ):
        assert heliobase(capfd, "sql", refused, "--project", project).status == 2
    assert not (project.parent / "copy.csv").exists()


def test_a_moved_project_is_mended_by_the_next_command(project, capfd, tmp_path):
    run(capfd, project)
    moved = shutil.move(project, tmp_path / "elsewhere")
    assert ask(capfd, moved, "select count(*) as n from readings") == [{"n": 2}]
    assert "no new data" in run(capfd, moved).out


def test_forget_takes_a_file_out_of_every_table(project, capfd):
    (project / "raw/log/b.csv").write_text(GOOD.replace("01-15", "02-15"), encoding="utf-8")
    run(capfd, project)
    said = heliobase(capfd, "forget", project / "raw/log/b.csv", "--project", project)
    assert (said.status, "will read it again" in said.out) == (0, True)
    assert ask(capfd, project, "select path from files") == [{"path": "raw/log/a.csv"}]
    assert ask(capfd, project, "select date from daily") == [{"date": "2020-01-15"}]
    assert (project / "raw/log/b.csv").exists()

    said = heliobase(capfd, "forget", "raw/log/aa.csv", "--project", project)
    assert (said.status, "did you mean 'raw/log/a.csv'?" in said.err) == (2, True)


@pytest.mark.slow
def test_plain_duckdb_opens_the_warehouse_from_another_folder(demo_project, tmp_path):
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); "
        "print(*c.execute(\"select count(*) from hourly where station = 'graz'\").fetchone(), "
        "*c.execute(\"select count(*) > 0 from model_stats where model = 'erbs'\").fetchone())"
    )
    command = [sys.executable, "-c", script, demo_project / "warehouse/heliobase.duckdb"]
    hours, has_stats = subprocess.check_output(command, cwd=tmp_path, text=True).split()
    assert (int(hours), has_stats) == (48240 / 6, "True")  # its file has 48240 rows of ten minutes


@pytest.mark.slow
def test_help_loads_nothing_heavy():
    script = (
        "import sys; from heliobase.flows.cli import build_app; build_app(); "
        "print(sorted({'polars', 'duckdb', 'prefect', 'pvlib', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_sql_draws_its_table_in_ascii_on_a_windows_code_page(project, capfd, monkeypatch):
    run(capfd, project)
    monkeypatch.setattr(sys, "stdout", output := io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))

    assert heliobase(capfd, "sql", "select 'Luján' as site", "--project", project).status == 0

    output.seek(0)
    lines = output.read().splitlines()
    assert (lines[0], lines[4]) == ("+---------+", "| Luján   |")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no ? in a name")
def test_a_project_may_have_a_question_mark_in_its_path(project, capfd, tmp_path):
    moved = shutil.move(project, tmp_path / "why?")

    assert run(capfd, moved).status == 0
    assert ask(capfd, moved, "select count(*) as n from readings") == [{"n": 2}]


def test_the_closing_ranking_says_where_a_model_was_trained_on_the_station(demo_project, capfd):
    _show_ranking(closing_ranking(StationTables(Warehouse(demo_project), "graz")))
    assert "was trained on this station" in capfd.readouterr().out


def press_ctrl_c_within_a_query(*_):
    """The query would take hours."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with Engine() as db:
            threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
            db.connection.execute("select sum(hash(n)) from range(1_000_000_000_000) as numbers (n)")
    finally:
        signal.signal(signal.SIGINT, before)


def test_ctrl_c_within_a_query_stops_a_run_and_is_no_failure_of_its_station(project, capfd, monkeypatch):
    monkeypatch.setattr(pipeline, "review_station", press_ctrl_c_within_a_query)
    said = run(capfd, project)
    assert said.status == 130
    assert "failed" not in said.out + said.err


def test_ctrl_c_within_a_query_stops_any_other_command(project, capfd, monkeypatch):
    monkeypatch.setattr(read_only, "read_only_query", press_ctrl_c_within_a_query)
    assert heliobase(capfd, "sql", "from monthly", "--project", project).status == 130
