import errno
import json
from pathlib import Path

import pytest

from heliobase.config import ConfigError
from heliobase.warehouse.export.folder import replacing


def export(folder, name):
    with replacing(folder) as draft:
        package = {"heliobase": {}, "resources": [{"path": name}]}
        (draft / "datapackage.json").write_text(json.dumps(package), encoding="utf-8")
        (draft / name).touch()


def everything(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))


@pytest.fixture
def earlier(tmp_path):
    export(tmp_path / "out", "old.csv")
    return tmp_path / "out"


AS_IT_WAS = ["out", "out/datapackage.json", "out/old.csv"]


def test_an_earlier_export_is_replaced_whole(earlier):
    (earlier / ".DS_Store").touch()
    export(earlier, "new.csv")
    assert everything(earlier.parent) == ["out", "out/datapackage.json", "out/new.csv"]


@pytest.mark.parametrize(
    ("fault", "seen_as"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), ConfigError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_export_leaves_the_earlier_one(earlier, fault, seen_as):
    with pytest.raises(seen_as), replacing(earlier) as draft:
        (draft / "half.csv").touch()
        raise fault
    assert everything(earlier.parent) == AS_IT_WAS


def test_a_refused_rename_puts_the_earlier_one_back(earlier, monkeypatch):
    def rename(path, target, really=Path.rename):
        if path.name.endswith("draft"):
            raise PermissionError(errno.EACCES, "Access is denied")
        return really(path, target)

    monkeypatch.setattr(Path, "rename", rename)
    with pytest.raises(ConfigError, match="Access is denied"):
        export(earlier, "new.csv")
    assert everything(earlier.parent) == AS_IT_WAS


def test_what_a_kill_between_the_renames_left_is_cleared(earlier):
    earlier.rename(earlier.with_name(".out.heliobase-previous"))
    earlier.with_name(".out.heliobase-draft").mkdir()
    export(earlier, "old.csv")
    assert everything(earlier.parent) == AS_IT_WAS


def test_a_file_that_the_user_added_to_an_export_is_never_deleted(earlier):
    with pytest.raises(ConfigError, match=r"'notes\.txt' is not part of it"), replacing(earlier):
        (earlier / "notes.txt").touch()
    assert everything(earlier) == ["datapackage.json", "notes.txt", "old.csv"]


@pytest.mark.parametrize("content", ['{"resources": []}', "[]", "not JSON"])
def test_someone_elses_package_is_left_alone(tmp_path, content):
    (tmp_path / "datapackage.json").write_text(content, encoding="utf-8")
    with pytest.raises(ConfigError, match="not an earlier export"):
        export(tmp_path, "new.csv")
    assert everything(tmp_path) == ["datapackage.json"]


def test_a_file_and_the_current_folder_are_refused(earlier, monkeypatch):
    with pytest.raises(ConfigError, match="is a file"):
        export(earlier / "old.csv", "new.csv")
    monkeypatch.chdir(earlier)
    with pytest.raises(ConfigError, match="you are in"):
        export(earlier, "new.csv")
