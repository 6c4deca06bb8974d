"""Whole processes for the tests of Prefect and Dask. All listen on loopback, and have their own home."""

import contextlib
import os
import re
import subprocess
import sys
import time

import httpx
import psutil

PATIENCE_S = 600
HELIOBASE = ("-m", "heliobase")


def environment(home, **more):
    """Without the user's Prefect and Dask settings, so that no test reaches a server of theirs."""
    kept = {name: text for name, text in os.environ.items() if not name.startswith(("PREFECT_", "DASK_"))}
    return kept | {"PREFECT_HOME": str(home), "NO_PROXY": "127.0.0.1", "COLUMNS": "500", **more}


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.3)
    return result


class Process(subprocess.Popen):
    """Python with these arguments, its output in a file. Leaving the `with` ends it and all it started."""

    def __init__(self, log, env, *arguments):
        self.log, self.family = log, set()
        with log.open("wb") as file:
            command = [sys.executable, "-P", *map(str, arguments)]
            super().__init__(
                command, stdout=file, stderr=file, env=env, cwd=log.parent, start_new_session=True
            )

    @property
    def said(self):
        return self.log.read_text(encoding="utf-8", errors="replace")

    def until(self, condition):
        """Wait for something that this process must live to bring about."""

        def checked():
            is_alive = self.is_alive()
            result = condition()
            assert result or is_alive, self.said
            return result

        return until(checked)

    def is_alive(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            self.family |= set(psutil.Process(self.pid).children(recursive=True))
        return self.poll() is None

    def finish(self):
        until(lambda: not self.is_alive())
        return self.returncode

    def survivors(self):
        alive = []
        for child in self.family:
            with contextlib.suppress(psutil.NoSuchProcess):
                alive += [child] if child.is_running() and child.status() != psutil.STATUS_ZOMBIE else []
        return alive

    def __exit__(self, *_):
        if self.is_alive():
            self.kill()
        self.wait()
        for child in self.survivors():
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()


class Served:
    """`heliobase serve` with its own Prefect server, and that server's REST API."""

    def __init__(self, process, project, home):
        self.process, self.project = process, project
        address = process.until(lambda: re.search(r"http://127\.0\.0\.1:\d+", process.said))[0]
        self.env = environment(home, PREFECT_API_URL=f"{address}/api")
        self.api = httpx.Client(base_url=f"{address}/api", timeout=PATIENCE_S, trust_env=False)

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def post(self, path, **body):
        return self.api.post(path, json=body).raise_for_status().json()

    def of_run(self, things, run):
        return self.post(f"/{things}/filter", flow_runs={"id": {"any_": [run["id"]]}})

    def runs(self, project):
        """The flow runs on this folder that have ended, the latest first."""
        ended = {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
        runs = self.post("/flow_runs/filter", flow_runs=ended, sort="START_TIME_DESC")
        return [run for run in runs if run["parameters"]["project"] == str(project)]
