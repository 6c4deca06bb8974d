import re
import string
from datetime import date
from pathlib import Path

import matplotlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heliobase import reports, sql
from heliobase.config import Settings
from heliobase.flows.steps.measure import quality
from heliobase.flows.steps.report import words_in
from heliobase.reports.language import Words, entries
from heliobase.transforms.studies import catalogue

EN, ES = Words("en"), Words("es")


@pytest.mark.parametrize(
    ("value", "spec", "english", "spanish"),
    [
        (1234.56, ".1f", "1234.6", "1234,6"),
        (1234567, "", "1,234,567", "1\u202f234\u202f567"),
        (-0.26, "+.1f", "−0.3", "−0,3"),
        (-0.04, "+.1f", "0.0", "0,0"),
        (2.5, "+.1f", "+2.5", "+2,5"),
        (0.1 + 0.2, "", "0.3", "0,3"),
        (float("nan"), ".1f", "–", "–"),
        (None, ".1f", "–", "–"),
    ],
)
def test_numbers(value, spec, english, spanish):
    assert (EN.format_field(value, spec), ES.format_field(value, spec)) == (english, spanish)


@given(st.floats(-1e9, 1e9), st.integers(0, 4))
def test_a_number_reads_back_as_itself(value, digits):
    spanish = ES.number(value, f".{digits}f").replace("−", "-").replace("\u202f", "")
    english = EN.number(value, f".{digits}f").replace("−", "-").replace(",", "")
    assert "." not in spanish
    assert float(spanish.replace(",", ".")) == float(english) == round(value, digits)


def test_dates_counts_and_lists():
    assert (EN.date(date(2017, 3, 2)), ES.date(date(2017, 3, 2))) == ("2 March 2017", "2 de marzo de 2017")
    assert [ES("count.monthly", n=n) for n in (0, 1, 2)] == ["0\xa0meses", "1\xa0mes", "2\xa0meses"]
    assert ES.listing(["GHI", "DNI", "DHI"]) == "GHI, DNI y DHI"
    assert ES.listing(["erbs", "iqbal_1"]) == "erbs e iqbal_1"


def test_a_value_is_never_taken_for_a_template():
    assert EN("page.credit", text="{text.__class__} 1.5") == "Data: {text.__class__} 1.5."


def test_both_languages_fill_in_the_same_values():
    def fields(text):
        return {(name, "|" in spec or spec) for _, name, spec, _ in string.Formatter().parse(text) if name}

    assert [key for key, (english, spanish) in entries().items() if fields(english) != fields(spanish)] == []


def test_no_spanish_sentence_has_a_decimal_point():
    assert [key for key, (_, spanish) in entries().items() if re.search(r"\d\.\d", spanish)] == []


def test_every_key_that_the_code_spells_out_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(reports.__file__).parent.rglob("*.py"))
    tables = "|".join({key.partition(".")[0] for key in entries()})
    keys = (
        set(re.findall(rf'"((?:{tables})\.\w+)"', source))
        - {"page.html", "viewer.html"}
        - set(matplotlib.rcParams)
    )
    keys |= {f"header.{column}" for column in re.findall(r'\bfield\("(\w+)"', source)}
    assert len(keys) > 150
    assert keys - entries().keys() == set()


def test_every_qc_test_has_a_name_and_a_new_one_goes_by_its_id():
    named = {key.partition(".")[2] for key in entries() if key.startswith("test.")}
    assert quality.tests_of(Settings()).keys() - named == set()
    assert ES.test("brand_new") == "Brand new"


def test_a_model_goes_by_its_authors_and_no_two_alike_share_a_name():
    words, models = words_in("en"), catalogue()
    assert words.model("skartveit_1998") == "Skartveit et al. 1998"
    assert words_in("es").model("orgill_hollands") == "Orgill y Hollands 1977"
    names = [(*kind, words.model(model)) for *kind, model in models["family", "scale", "model"].rows()]
    assert [name for name in names if "_" in name[2] or names.count(name) > 1] == []


def test_every_query_is_used():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(reports.__file__).parent.rglob("*.py"))
    assert [
        path.name for path in (sql.FOLDER / "reports").rglob("*.sql") if f'{path.stem}"' not in source
    ] == []
