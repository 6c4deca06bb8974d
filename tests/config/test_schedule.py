from datetime import timedelta

import pytest

from heliobase.config import ConfigError, load_project
from support.projects import write_project


def schedule(root, text):
    return load_project(write_project(root, "", {"heliobase.toml": f"[schedule]\n{text}"})).settings.schedule


@pytest.mark.parametrize(
    ("written", "meant"),
    [("*/5 6-20 * * *", "*/5 6-20 * * *"), ("90min", timedelta(hours=1.5)), ("never", None)],
)
def test_a_schedule_is_a_cron_line_an_interval_or_never(tmp_path, written, meant):
    assert schedule(tmp_path, f'update = "{written}"').update == meant


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('update = "nightly"', "schedule.update: 'nightly' is not a schedule"),
        ("publish = 7", "schedule.publish: 7 is not a schedule"),
        ('update = "5ms"', "is not a schedule"),
        ('timezone = "America/Argentina/BuenosAires"', "did you mean 'America/Argentina/Buenos_Aires'"),
        ('timezone = "-03:00"', 'write such as "America/Argentina/Buenos_Aires"'),
        ('export = "xls"', "schedule.export"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, said):
    with pytest.raises(ConfigError, match=said):
        schedule(tmp_path, text)
