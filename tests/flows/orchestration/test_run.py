"""`heliobase run` through Prefect, as a person at a terminal meets it."""

import os
import signal
import socket
import sqlite3
import sys
from contextlib import closing
from datetime import date

import pytest

from heliobase.warehouse.layout import Warehouse
from support.operations import add_station, count, put, toa5
from support.servers import HELIOBASE, Process, environment, until

pytestmark = pytest.mark.slow


@pytest.fixture
def project(tmp_path):
    return add_station(tmp_path / "p", one=toa5(date(2020, 3, 1), 1))


def start(project, env):
    return Process(project.with_name("log"), env, *HELIOBASE, "run", "--no-fit", "--project", project)


def recorded(home, query, *values):
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        return database.execute(query, values).fetchall()


def last_run(home):
    return recorded(home, "select id, state_name from flow_run where deployment_id is null order by created")[
        -1
    ]


def test_a_clean_run_is_quiet_is_recorded_and_leaves_no_process(project, home):
    env = environment(home)
    del env["DO_NOT_TRACK"]
    with start(project, env) as job:
        job.until(Warehouse(project).catalog_file.exists)
        (server,) = [
            child.environ() for child in job.survivors() if "server_process" in str(child.cmdline())
        ][:1]
        assert job.finish() == 0, job.said
        assert job.survivors() == []

    assert (server["DO_NOT_TRACK"], server["PREFECT_SERVER_ANALYTICS_ENABLED"]) == ("1", "false")
    assert "read 144 rows" in job.said
    assert not [word for word in ("INFO", "WARNING", "Warning", "ERROR", "Traceback") if word in job.said]
    assert count(project, "readings") == 3 * 144
    assert last_run(home)[1:] == ("Completed",)
    done = recorded(
        home,
        "select name from task_run where state_name = 'Completed' and flow_run_id = ?",
        last_run(home)[0],
    )
    assert {name for (name,) in done} == {"begin", "measure luj", "study luj", "complete luj", "end"}


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl-C in another console")
def test_ctrl_c_ends_the_run_and_its_server_without_a_traceback(project, home):
    warehouse = Warehouse(project)
    with warehouse.writing_station("luj"), start(project, environment(home)) as job:
        job.until(warehouse.manifest_file(None).exists)

        os.killpg(job.pid, signal.SIGINT)

        # A shell shows both as 130. `python -m` gives the second if the interrupt fell within an `exec`.
        assert job.finish() in {130, -signal.SIGINT}
        assert job.survivors() == []
    assert "Traceback" not in job.said
    assert last_run(home)[1:] == ("Crashed",)
    with warehouse.writing():
        assert warehouse.exists()


def test_a_configured_server_that_does_not_answer_is_named_and_nothing_is_changed(project, home):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}/api"
        with start(project, environment(home, PREFECT_API_URL=f"http://ana:secret@{address}")) as job:
            assert job.finish() == 2

    assert f"The Prefect server at http://{address} does not answer" in job.said
    assert not [word for word in ("Traceback", "secret") if word in job.said]
    assert not Warehouse(project).folder.exists()


def test_a_server_that_does_not_start_gives_its_cause_and_the_remedy(project, tmp_path):
    """A later Prefect leaves a revision in its database that an earlier one does not know."""
    with closing(sqlite3.connect(tmp_path / "prefect.db")) as database, database:
        database.execute("create table alembic_version as select 'of_the_future' as version_num")

    with start(project, environment(tmp_path)) as job:
        assert job.finish() == 2

    assert "Can't locate revision identified by 'of_the_future'" in job.said
    assert "set PREFECT_HOME" in job.said


SERVES = """
import subprocess, sys, time
from heliobase.flows.orchestration import parent
if sys.argv[1:]:
    parent.end_with_parent()
    time.sleep(1)
    print("running", flush=True)
    time.sleep(1000)
with parent.as_parent():
    subprocess.call([sys.executable, *sys.argv, "as a run"])
"""


def test_a_run_ends_when_serve_is_killed(tmp_path):
    script = put(tmp_path / "serves.py", SERVES.encode())
    with Process(tmp_path / "log", None, script) as serve:
        serve.until(lambda: "running" in serve.said)
        assert serve.is_alive() and serve.survivors()

        serve.kill()

        until(lambda: not serve.survivors())
