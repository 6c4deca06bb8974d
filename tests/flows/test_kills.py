"""Runs that are killed at seeded moments: nothing is lost, and no lock is left."""

import random
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import duckdb
import pytest

import support
from heliobase.warehouse import catalog
from heliobase.warehouse.layout import Warehouse
from heliobase.warehouse.logger.ledger import Ledger
from support.operations import (
    add_station,
    assert_catalog_answers,
    assert_same_tables,
    logged,
    put,
    run,
    tables,
)

pytestmark = pytest.mark.slow

KILLS = [("first", n) for n in range(3)] + [("later", n) for n in range(8)]
"""benchmarks/soak.py has a thousand."""
KILLED = -signal.SIGKILL if hasattr(signal, "SIGKILL") else signal.SIGTERM
HEADER, LINES = logged(date(2020, 3, 1), 3)


@dataclass
class Scene:
    """A project just before a run, and what comes of that run when it is left alone."""

    root: Path
    saved: Path
    changes: int
    expected: dict

    def reset(self):
        """In the same place, or each trial would begin by mending the catalog's paths."""
        shutil.rmtree(self.root)
        shutil.copytree(self.saved, self.root)


def doomed_run(root, *moment):
    script = Path(support.__file__).with_name("doomed_run.py")
    command = [sys.executable, "-P", script, root, *map(str, moment)]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)


def scene_of(root):
    saved = shutil.copytree(root, root.with_name("saved"))
    undisturbed = doomed_run(root)
    assert undisturbed.returncode == 0, undisturbed.stderr
    return Scene(root, saved, int(undisturbed.stdout), tables(root))


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A project's first run."""
    return scene_of(add_station(tmp_path_factory.mktemp("first") / "p", a=HEADER + b"".join(LINES[:200])))


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    """One file is gone, so the warehouse has the only copy; one has grown; one is new; one is replaced."""
    files = {"gone": LINES[:100], "grown": LINES[100:150], "replaced": LINES[250:300]}
    root = tmp_path_factory.mktemp("later") / "p"
    run(add_station(root, **{name: HEADER + b"".join(lines) for name, lines in files.items()}))
    raw = root / "raw" / "luj"
    (raw / "gone.dat").unlink()
    put(raw / "grown.dat", b"".join(LINES[150:250]), "ab")
    put(raw / "replaced.dat", HEADER + b"".join(LINES[300:360]))
    put(raw / "new.dat", HEADER + b"".join(LINES[350:]) + b"a line of noise\r\n")
    scene = scene_of(root)
    assert scene.expected["intervals"].height == len(LINES)
    return scene


@pytest.mark.parametrize(("kind", "trial"), KILLS)
def test_after_a_kill_the_catalog_answers_and_the_next_run_ends_as_an_undisturbed_one(request, kind, trial):
    scene = request.getfixturevalue(kind)
    scene.reset()
    # Each trial draws from its own stretch of the run, so that together they cover all of it.
    draw, trials = random.Random(f"{kind} {trial}"), sum(other == kind for other, _ in KILLS)
    change = int((trial + draw.random()) / trials * scene.changes)

    killed = doomed_run(scene.root, change, draw.choice([0, draw.uniform(0, 0.01)]))

    assert killed.returncode == KILLED, killed.stderr
    warehouse = Warehouse(scene.root)
    if kind == "later":
        with duckdb.connect(warehouse.catalog_file, read_only=True) as plain:
            assert_catalog_answers(plain)
            assert plain.execute("select count(*) from readings").fetchone()[0] >= 3 * 200
    elif warehouse.exists():
        with catalog.connect(scene.root) as connection:
            assert_catalog_answers(connection)
    run(scene.root)
    assert_same_tables(tables(scene.root), scene.expected)
    assert not list(warehouse.folder.rglob("*.tmp*"))
    ledger = Ledger(warehouse, "luj")
    named = {part.name for entry in ledger.entries for part in (*entry.earlier, *entry.parts)}
    assert {path.name for path in ledger.folder.path.glob("*.parquet")} == named
