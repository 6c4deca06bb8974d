"""The command line in Spanish, and its help."""

import re
import subprocess
import sys

import pytest

import heliobase as api
from heliobase.config.messages import translate
from heliobase.flows.cli import build_app
from support.projects import SITE, heliobase, source, write_project

ENGLISH = re.compile(
    r"\b(?:the|is|of|and|or|has|not|should|with|it|to|line|be|needs?|in|are|from|rows?)\b", re.I
)
SPANISH = '[report]\nlanguage = "es"\n'


def english_in(text):
    """Outside quotes and options."""
    return ENGLISH.findall(
        re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|`[^`\n]*`|--[\w-]+|^    \S+ =.*", "", text, flags=re.M)
    )


@pytest.mark.parametrize(
    "notice",
    [
        "Left out of fits and scores as suspect or blamed: 22 % of hourly separation, 26 % of daily diffuse.",
        "Skipped some models (need Tmax and Tmin), local fits (need whole months) and searches for the best "
        "orientation (need whole months). See skipped_studies.",
    ],
)
def test_a_notice_that_lists_several_studies_is_all_in_spanish(notice):
    assert english_in(translate(notice, "es")) == []


def test_a_project_begun_in_spanish_goes_on_in_spanish(tmp_path, capfd):
    heliobase(capfd, "init", tmp_path, "--lang", "es")
    assert "el sur es negativo" in (tmp_path / "stations" / "example.toml").read_text(encoding="utf-8")
    run = heliobase(capfd, "run", "--direct", "--project", tmp_path)
    assert run.out and english_in(run.out) == []


def test_a_run_and_its_status_speak_spanish_and_store_english(tmp_path, capfd):
    stuck = "".join(f"2020-01-15 {hour}:{tens}0,801.5\n" for hour in range(10, 15) for tens in range(6))
    files = {
        "heliobase.toml": SPANISH,
        "raw/log/a.csv": f"t,G\n{stuck}2020-01-16 12:00,abc\n2020-01-16 12:10,500\n",
        "raw/log/b.csv": "%PDF-1.4",
    }
    project = write_project(tmp_path, source(), files)
    run = heliobase(capfd, "run", "--direct", "--no-fit", "--project", project)
    status = heliobase(capfd, "status", f"--project={project}")

    assert "se rechazó raw/log/b.csv: es un PDF" in run.err
    assert "Hallazgo: Valor congelado" in run.out
    assert all(text in status.out for text in ("raw/log/b.csv: es un PDF", "se repite el mismo valor"))
    assert english_in(run.out + run.err + status.out) == []
    stored = api.query("select message from files union all select message from findings", project=project)
    assert all(text in " ".join(stored["message"]) for text in ("it is a PDF", "the same value is repeated"))
    assert "it is a PDF" in heliobase(capfd, "--lang", "en", "status", "--project", project).out


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        (SITE.replace("-34.583", "-34,583"), "escriba los decimales con punto"),
        (SITE.replace("-34.583", "-134"), "latitude: debe ser mayor o igual que -90, pero es -134"),
        (SITE.replace("-34.583", '"sur"'), "latitude: debe ser un número"),
        (SITE.replace("latitude", "latitud"), "clave desconocida 'latitud'; ¿quiso decir 'latitude'?"),
        (SITE.replace("latitude = -34.583\n", ""), "latitude: esta clave es obligatoria"),
        (SITE + 'name = "Luján\n', "Falta cerrar las comillas (línea 5"),
        (SITE + source(extra='label = "fin"'), "debe ser 'start', 'middle' o 'end'"),
    ],
)
def test_a_mistake_in_a_station_file_is_told_in_spanish(tmp_path, capfd, site, expected):
    said = heliobase(capfd, "run", "--lang", "es", "--project", write_project(tmp_path, "", site=site))
    assert (said.status, english_in(said.err)) == (2, [])
    assert expected in said.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_broken_settings_still_give_their_language(tmp_path, capfd, encoding):
    write_project(tmp_path, "")
    (tmp_path / "heliobase.toml").write_text(f'# language = "en"\n{SPANISH}[qc\n', encoding=encoding)
    assert "no es TOML válido" in heliobase(capfd, "status", "--project", tmp_path).err


def test_inspect_translates_its_remarks_and_not_its_block(tmp_path, capfd):
    path = tmp_path / "a  # it is empty.csv"
    path.write_text("t,GHI\n2020-01-15 12:10,801\n2020-01-15 12:20,812\n", encoding="utf-8")
    said = heliobase(capfd, "inspect", path, "--lang", "es").out
    assert f'files = "{path.as_posix()}"  # o un patrón' in said
    assert 'label = "end"  # CHECK: "start" si la marca de tiempo abre su intervalo' in said


def test_help_lists_the_commands_in_the_order_of_use(capfd):
    said = heliobase(capfd, "--help")
    listed = re.findall(r"^  ([a-z]+) ", said.out, re.MULTILINE)
    assert listed[:6] == ["demo", "init", "inspect", "run", "status", "report"]
    assert sorted(listed) == sorted(command.name for command in build_app().registered_commands)
    assert re.search(r"--direct +Run the same", heliobase(capfd, "run", "--help").out)


def test_all_help_and_usage_errors_are_in_spanish(capfd):
    for arguments in (
        *([command.name, "--help"] for command in build_app().registered_commands),
        ["--help"], ["rn"], ["run", "--dirct"], ["sql"], ["run", "--wait"], ["run", "--wait", "x"],
        ["run", "--wait", "-1"], ["export", "--format", "x"], ["report", "--from", "1/2/2023"],
        ["export", "--year", "x"], ["export", "--year", "3"], ["forget"],
    ):  # fmt: skip
        said = heliobase(capfd, *arguments, "--lang", "es")
        assert said.status == (0 if "--help" in arguments else 2)
        assert english_in(" ".join((said.out + said.err).split())) == [], said


@pytest.mark.slow
def test_english_never_opens_the_catalogue(tmp_path):
    script = (
        "import sys; from heliobase.flows.cli import main\n"
        "try: main(['status', *sys.argv[1:]])\nfinally: print('polib' in sys.modules)"
    )
    loaded = [
        subprocess.run(
            [sys.executable, "-c", script, *more], cwd=tmp_path, capture_output=True
        ).stdout.strip()
        for more in ([], ["--lang", "es"])
    ]
    assert loaded == [b"False", b"True"]
