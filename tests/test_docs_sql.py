"""The queries and examples of the manual are run as they are printed."""

import re
import runpy
from datetime import date
from pathlib import Path

import polars as pl
import pytest

import heliobase

DOCS = Path(__file__).parents[1] / "docs"
PAGE = (DOCS / "sql.md").read_text(encoding="utf-8")
QUERIES = dict(re.findall(r"^### (.*?)\n.*?```sql\n(.*?)```", PAGE, flags=re.DOTALL | re.MULTILINE))


@pytest.fixture
def answer(demo_project):
    def to(words):
        (query,) = (query for question, query in QUERIES.items() if words in question)
        return heliobase.query(query, project=demo_project)

    return to


def run_example(page, **replaced):
    (example,) = re.findall(
        r"```python\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), flags=re.DOTALL
    )
    for text, path in replaced.items():
        example = example.replace(f'"{text}"', repr(str(path)))
    exec(example, names := {})
    return names


@pytest.mark.parametrize("question", QUERIES)
def test_every_question_has_an_answer_in_every_column(answer, question):
    assert all(column.count() for column in answer(question))


def test_no_query_of_the_page_is_missed():
    assert len(QUERIES) == PAGE.count("```sql") >= 10


def test_the_simulated_year_is_complete_and_mostly_measured(answer):
    year = answer("energy came").row(by_predicate=pl.col("year") == 2023, named=True)
    assert year["days"] == 365 and 0 < year["estimated_share"] < 0.1


def test_a_panel_faces_the_equator(answer):
    best = dict(answer("panel face").filter(period="year")["station", "azimuth_deg"].rows())
    assert abs(best["graz"] - 180) <= 20
    assert min(best["lujan_simulated"], 360 - best["lujan_simulated"]) <= 20


def test_the_rejected_readings_are_the_planted_spikes_under_the_second_calibration(answer):
    spikes = answer("reading rejected").filter(pl.col("w_m2") > 1490)
    assert spikes.height >= 10
    assert (spikes["millivolts"] / spikes["w_m2"]).to_list() == pytest.approx([4.96e-3] * spikes.height)


def test_the_longest_gap_is_the_one_in_the_raw_file(answer):
    first_day, last_day, days = answer("the gaps").row(0)
    assert first_day <= date(2017, 4, 15) and last_day >= date(2017, 4, 25)
    assert days == (last_day - first_day).days + 1 < 20


def test_the_python_examples_run(demo_project, tmp_path):
    names = run_example("sql.md", **{"heliobase-demo": demo_project})
    assert names["days"].columns == ["date", "ghi_mj_m2"] and names["stations"][0] == ("graz", 47.047201)
    run_example("demo.md", **{"simulated.dat": tmp_path / "simulated.dat"})
    assert len((tmp_path / "simulated.dat").read_bytes().splitlines()) == 4 + 7 * 1440


def test_the_table_reference_is_current():
    script = runpy.run_path(str(DOCS / "make_tables.py"))
    is_current = script["PAGE"].read_text(encoding="utf-8") == script["page"]()
    assert is_current, "run `python docs/make_tables.py`"
