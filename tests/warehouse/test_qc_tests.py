import pytest

from heliobase.config import ConfigError, Settings
from heliobase.config.qc import QcSettings
from heliobase.flows.steps.quality import list_tests
from heliobase.warehouse.qc_tests import configured_tests, parse_test

DEFINITION = """-- Too
-- hot.
--
-- bit = 60
-- variables = ["temperature"]
-- rows = ["sunlit"]
-- stage = "sensor"
-- action = "warn"
-- source = "Me"
-- [thresholds]
-- top = 50
value > $top
"""


def test_a_file_is_a_comment_with_fields_and_an_expression():
    test = parse_test("hot", DEFINITION)
    assert (test.description, test.expression, test.thresholds) == ("Too hot.", "value > $top", {"top": 50})


@pytest.mark.parametrize(
    ("right", "wrong"), [("60", "64"), ("sunlit", "noon"), ("sensor", "last"), ("warn", "x")]
)
def test_a_wrong_field_names_its_file(right, wrong):
    with pytest.raises(ValueError, match=r"sql/qc/hot\.sql"):
        parse_test("hot", DEFINITION.replace(right, wrong))


def test_the_statistical_filters_only_warn_unless_the_project_says_otherwise():
    tests = configured_tests(QcSettings())
    assert {test.action for test in tests.values() if test.stage == "statistics"} == {"warn"}
    qc = {
        "invalidate": "younes_envelope",
        "warn": "spike",
        "thresholds": {"sunshine_consistency": {"rmses": 1}},
    }
    listed = list_tests(Settings(qc=qc)).rows_by_key("test", named=True, unique=True)
    assert (listed["younes_envelope"]["action"], listed["spike"]["action"]) == ("invalidate", "warn")
    assert listed["sunshine_consistency"]["thresholds"].startswith("rmses = 1, ")
    assert all(row["source"] and row["description"] for row in listed.values())


@pytest.mark.parametrize(
    ("qc", "hint"),
    [
        ({"warn": "spikes"}, "qc.warn: unknown test 'spikes'.*spike"),
        (
            {"thresholds": {"stuck": {"minute": 5}}},
            "qc.thresholds.stuck: unknown threshold 'minute'.*minutes",
        ),
    ],
)
def test_a_misspelt_name_gets_the_nearest(qc, hint):
    with pytest.raises(ConfigError, match=hint):
        list_tests(Settings(qc=qc))


@pytest.mark.parametrize(
    "qc", [{"warn": "spike", "invalidate": "spike"}, {"thresholds": {"stuck": {"minutes": 1e999}}}]
)
def test_settings_that_mean_nothing_are_refused(qc):
    with pytest.raises(ValueError, match=r"both|finite"):
        QcSettings(**qc)
