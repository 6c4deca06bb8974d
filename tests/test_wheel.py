import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
NOT_INSTALLED = {"tests", "docs", "benchmarks", "build", "dist"}
LITTER = shutil.ignore_patterns("__pycache__", ".*", "*.pyc")


@pytest.mark.slow
def test_the_wheel_holds_every_source_and_data_file_and_nothing_else(tmp_path):
    """Packages and kinds of data file are listed by hand, and an editable install hides an omission."""
    tree = tmp_path / "tree"  # a copy, so that no earlier build adds to this one
    folders = {path.parent.name for path in ROOT.glob("*/__init__.py")} - NOT_INSTALLED
    for folder in folders:
        shutil.copytree(ROOT / folder, tree / folder, ignore=LITTER)
    in_tree = {
        f"heliobase/{path.relative_to(tree).as_posix().removeprefix('api/')}"
        for path in tree.rglob("*")
        if path.is_file()
    }
    for path in filter(Path.is_file, ROOT.iterdir()):
        shutil.copy(path, tree)

    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, tree]
    built = subprocess.run(build, capture_output=True, text=True, errors="replace")
    assert built.returncode == 0, built.stdout + built.stderr

    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        in_wheel = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert "heliobase/demo/data/graz_2017.csv.gz" in in_tree
    assert in_wheel == in_tree
