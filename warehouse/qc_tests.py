"""The QC tests, read from `sql/qc/`: one file a test, named after it.

A file is a comment and a boolean SQL expression: true fails, false passes, null is "not tested".
The comment says in words what fails and, after an empty comment line, gives the fields of `QcTest`
in TOML. docs/quality.md lists the columns that an expression can use.
"""

import functools
import re
import tomllib
from dataclasses import dataclass, field, replace
from importlib.resources import files
from typing import Literal, get_args

from heliobase.config.errors import ConfigError, suggest
from heliobase.config.qc import QcSettings
from heliobase.config.units import PLANE_PREFIX

Rows = Literal["sunlit", "dark", "hour", "day"]
"""What a test looks at: readings of an hour or less by day or by night, hourly means, or whole days."""

Stage = Literal["sensor", "fault", "comparison", "statistics"]
"""In order. A stage sees no value that an earlier one made invalid, so a sensor that is known to be
wrong cannot bring down those it is compared with."""

Action = Literal["invalidate", "warn"]


@dataclass(frozen=True)
class QcTest:
    name: str
    description: str
    expression: str
    bit: int
    """Its place in the stored masks. Never change or reuse one."""
    variables: list[str]
    """Those that it fails: `poa` stands for every plane and `*` for all."""
    rows: list[Rows]
    stage: Stage
    action: Action
    source: str
    finding: str = ""
    """What a finding says was wrong, and what to do."""
    finding_minutes: float | None = None
    """Failing for this long in a day makes a finding; with None, nothing does."""
    thresholds: dict[str, float] = field(default_factory=dict)

    @property
    def mask(self) -> int:
        return 1 << self.bit

    def covers(self, variable: str) -> bool:
        return "*" in self.variables or kind_of(variable) in self.variables


def kind_of(variable: str) -> str:
    return "poa" if variable.startswith(PLANE_PREFIX) else variable


def configured_tests(settings: QcSettings) -> dict[str, QcTest]:
    """The tests by name, in the order of their bits, with the project's actions and thresholds."""
    tests = dict(_defined_tests())
    for action in get_args(Action):
        for name in getattr(settings, action):
            tests[name] = replace(_find(tests, name, f"qc.{action}"), action=action)
    for name, thresholds in settings.thresholds.items():
        test = _find(tests, name, "qc.thresholds")
        for key in thresholds:
            if key not in test.thresholds:
                raise ConfigError(
                    f"heliobase.toml: qc.thresholds.{name}: unknown threshold '{key}'; "
                    f"{suggest(key, test.thresholds)}"
                )
        tests[name] = replace(test, thresholds=test.thresholds | thresholds)
    return tests


def parse_test(name: str, text: str) -> QcTest:
    header = re.match(r"(--.*\n)+", text)
    if header is None:
        raise ValueError(f"sql/qc/{name}.sql does not start with a comment")
    words, _, fields = re.sub(r"(?m)^-- ?", "", header[0]).partition("\n\n")
    test = QcTest(name, " ".join(words.split()), text[header.end() :].strip(), **tomllib.loads(fields))
    for is_right, rule in (
        (0 <= test.bit < 64, "`bit` is from 0 to 63"),
        (set(test.rows) <= set(get_args(Rows)), f"`rows` are among {get_args(Rows)}"),
        (test.stage in get_args(Stage), f"`stage` is one of {get_args(Stage)}"),
        (bool(test.finding) == (test.finding_minutes is not None), "`finding` goes with `finding_minutes`"),
        (test.action in get_args(Action), f"`action` is one of {get_args(Action)}"),
    ):
        if not is_right:
            raise ValueError(f"sql/qc/{name}.sql: {rule}")
    return test


@functools.cache
def _defined_tests() -> dict[str, QcTest]:
    by_bit: dict[int, QcTest] = {}
    for path in (files("heliobase.sql") / "qc").iterdir():
        if path.name.endswith(".sql"):
            test = parse_test(path.name.removesuffix(".sql"), path.read_text(encoding="utf-8"))
            if by_bit.setdefault(test.bit, test) is not test:
                raise ValueError(f"sql/qc: {test.name} and {by_bit[test.bit].name} share bit {test.bit}")
    return {test.name: test for _, test in sorted(by_bit.items())}


def _find(tests: dict[str, QcTest], name: str, key: str) -> QcTest:
    if name not in tests:
        raise ConfigError(f"heliobase.toml: {key}: unknown test '{name}'; {suggest(name, tests)}")
    return tests[name]
