import pytest

from heliobase.config import ConfigError, Settings
from heliobase.config.qc import QcSettings
from heliobase.flows.steps.measure import quality


def list_tests(settings):
    return quality.listed(quality.tests_of(settings))


def test_a_rule_and_a_detector_each_describe_themselves():
    tests = quality.tests_of(Settings())
    assert tests["k_dni"].description.startswith("DNI is more than the clearest air")
    assert tests["k_dni"].thresholds == {"sea_level_w_m2": 1100, "w_m2_per_m": 0.03}
    assert tests["clock_shift"].thresholds == {"minutes": 15, "least_minutes": 7, "least_days": 3}
    assert tests["tracker_off"].description.endswith("brighter by `snow_kt`.")


def test_the_statistical_filters_only_warn_unless_the_project_says_otherwise():
    tests = quality.tests_of(Settings())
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
