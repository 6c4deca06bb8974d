"""The rules in sql/qc/: which there are, and the calls that apply them, in a run and in the `live` views.

A rule's arguments are named after columns, and those with a number for a default are its thresholds.
"""

import functools
import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import PurePosixPath

import numpy as np
import polars as pl

from heliobase import sql
from heliobase.config.qc import STAGES, QcTest, Tests
from heliobase.config.units import kind_of, variables_in
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.frames import constant_of, double

_LIGHT = {"sunlit": "sunlit_s > 0", "dark": "sunlit_s = 0"}
_KIND_OR_SECOND = r"regexp_replace(regexp_replace(variable, '^poa_.*', 'poa'), '^(ghi|dni|dhi)_.*', '\1_*')"
_MACRO = re.compile(r"^create or replace macro (\w+)\((.*?)\) as\s", re.DOTALL | re.MULTILINE)


def defined_rules() -> list[QcTest]:
    if (loading := load_rules()).exception():
        load_rules.cache_clear()  # a process that serves tries again in its next run
    return loading.result()


@functools.cache
def load_rules() -> Future[list[QcTest]]:
    """In another thread, since it starts a database. A step that will soon want them calls this early."""
    return ThreadPoolExecutor(1).submit(_declared_rules)


def _declared_rules() -> list[QcTest]:
    files = {PurePosixPath(name).name: sql.load(name) for name in sql.names("qc")}
    with Engine() as db:
        declared = db.run("from internal.rules").to_dicts()
    rules = []
    for row in declared:
        text = files[name := row.pop("test")]
        comment = text[: text.index("\ncreate ")].replace("--", "")
        parameters = {p.split(" := ")[0]: p for p in _signatures(text)[name]}
        thresholds = {k: float(p.split()[-1]) for k, p in parameters.items() if re.search(r":= [-\d]", p)}
        arguments = [p for key, p in parameters.items() if key not in thresholds]
        rules.append(
            QcTest(name, " ".join(comment.split()), **row, thresholds=thresholds, arguments=arguments)
        )
    return rules


def apply_rules(db: Engine, rules: Iterable[QcTest], rows: pl.DataFrame) -> dict[str, np.ndarray]:
    """By `<rule>:<variable>`, for each rule and variable of `rows`: 1 fails, 0 passes, -1 is not tested.

    An argument `x` is the column `x:<variable>`, or else `x`.
    """
    columns, variables, used = set(rows.columns), variables_in(rows.columns), dict[str, pl.Series]()

    @functools.cache
    def value_of(name: str) -> str:
        series = rows[name]
        alias = f"c{len(used)}"  # so that no user's name for a plane becomes SQL
        used[alias] = series
        if series.dtype == pl.Int8:  # a verdict
            return f"nullif({alias}, -1)::boolean"
        return constant_of(series) or alias

    def column(name: str, variable: str) -> str | None:
        if name == "variable":
            return f"'{kind_of(variable)}'"
        names = [variable] if name == "value" else [f"{name}:{variable}", name]
        return next((value_of(name) for name in names if name in columns), None)

    calls, places = dict[str, int](), dict[tuple[str, str], int]()
    for rule in rules:
        for variable in filter(rule.covers, variables):
            call = _call(rule, functools.partial(column, variable=variable))
            places[rule.name, variable] = calls.setdefault(call, len(calls))  # a comparison is made once
    if not calls or rows.is_empty():
        return {}
    db.register(tested=pl.DataFrame(used))
    query = f"select {', '.join(f'({call})::boolean as v{n}' for call, n in calls.items())} from tested"
    verdicts = list(db.connection.execute(query).fetchnumpy().values())  # Arrow would pack them into bits
    missing = {name: rows[name].is_null().arg_true().to_numpy() for name in variables}
    return {f"{rule}:{name}": _coded(verdicts[n], missing[name]) for (rule, name), n in places.items()}


def _coded(failed: np.ndarray, missing: np.ndarray) -> np.ndarray:
    states = np.asarray(failed).view(np.int8) | -np.int8(np.ma.getmask(failed))
    states[missing] = -1
    return states


def rules_for(tests: Tests, stage: str, *rows: str, variables: Sequence[str] = ()) -> list[QcTest]:
    """The stage's rules that apply to any of these rows and, if some are given, to any of the `variables`."""
    rules = (t for t in tests.values() if t.arguments and t.stage == stage and set(rows) & set(t.applies_to))
    return [rule for rule in rules if not variables or any(map(rule.covers, variables))]


def live_macros(tests: Tests) -> str:
    """The macros of sql/live/ that must name every test."""

    def macro(name: str, query: str) -> str:
        return f"create or replace macro internal.{name}(source_rows) as table\n{query};\n"

    def listed(condition: str) -> str:
        names = ",\n".join(f"case when {condition}\"{name}\" then '{name}' end" for name in tests)
        return f"coalesce(string_split(nullif(concat_ws(',',\n{names}), ''), ','), [])"

    rows = "query_table(source_rows)"
    pivot = ",\n".join(f"bool_or(failed) filter (test = '{name}') as \"{name}\"" for name in tests)
    lists = f"{listed('')} as failed_tests,\n{listed('not ')} as passed_tests"
    return "".join(
        [
            macro("a_column_a_test", f"select * exclude (test, failed),\n{pivot}\nfrom {rows} group by all"),
            macro("with_test_lists", f"select *,\n{lists}\nfrom {rows}"),
            *(macro(f"{stage}_stage", _stage(tests, stage, rows)) for stage in STAGES),
        ]
    )


def _stage(tests: Tests, stage: str, rows: str) -> str:
    """A test's column comes with the verdict of the spells. It gains that of its rule, and then counts."""

    def column(name: str) -> str | None:
        kind = "case when is_irradiance(variable) then left(variable, 3) else variable end"
        return kind if name == "variable" else None if name in _shared() else name

    def ruled(rule: QcTest) -> str:
        kinds = ", ".join(f"'{kind}'" for kind in rule.variables)
        light = " or ".join(_LIGHT[rows] for rows in rule.applies_to if rows in _LIGHT)
        kind = column("variable") if stage == "sensor" else _KIND_OR_SECOND
        applies = f"is_valid and duration_s < 86400 and ({light}) and {kind} in ({kinds})"
        return f'greatest("{rule.name}", case when {applies} then {_call(rule, column)} end) as "{rule.name}"'

    own = [test for test in tests.values() if test.stage == stage]
    applies = {False: "value is not null", True: "value is not null and sunlit_s > 0"}
    spells = ",\n".join(
        f'case when {applies[t.spares_the_night]} then "{t.name}" end as "{t.name}"' for t in own
    )
    failed = ", ".join(["false", *(f'"{test.name}"' for test in own if test.action == "invalidate")])
    query = f"select * replace (\n{spells}\n) from {rows}"
    if rules := ",\n".join(
        ruled(rule) for rule in rules_for(tests, stage, *_LIGHT) if "run" not in rule.applies_to
    ):
        query = f"select * replace (\n{rules}\n) from ({query})"
    return f"select * replace (is_valid and not greatest({failed}) as is_valid) from ({query})"


def _call(rule: QcTest, column: Callable[[str], str | None]) -> str:
    thresholds = [f"{name} := {double(value)}" for name, value in rule.thresholds.items()]
    return f"{rule.name}({', '.join([*(_argument(p, column) for p in rule.arguments), *thresholds])})"


def _argument(parameter: str, column: Callable[[str], str | None]) -> str:
    name, is_named, _ = parameter.partition(" := ")
    if not (given := column(name)) and name in _shared():
        given = f"{name}({', '.join(_argument(p, column) for p in _shared()[name])})"
    return f"{name} := " * bool(is_named) + (given or "null")


@functools.cache
def _shared() -> dict[str, list[str]]:
    return _signatures(sql.load("qc/arguments"))


def _signatures(text: str) -> dict[str, list[str]]:
    return {name: [p.strip() for p in parameters.split(",")] for name, parameters in _MACRO.findall(text)}
