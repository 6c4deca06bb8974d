"""Quality control of one station and year: which tests run, on what, and in which order."""

from dataclasses import replace

import polars as pl

from heliobase.config import Settings, Station
from heliobase.config.constants import COMPONENTS, DAY_S, HOUR_S
from heliobase.config.qc import STAGES, QcTest, Stage, Tests
from heliobase.config.units import variables_in
from heliobase.flows.steps.threads import meanwhile
from heliobase.transforms.quality.arguments.days import days_of, has_other_days, with_seconds_outside_limits
from heliobase.transforms.quality.arguments.means import component_means
from heliobase.transforms.quality.arguments.neighbours import neighbours
from heliobase.transforms.quality.arguments.runs import run_spells, runs
from heliobase.transforms.quality.checked import Checked, Tables
from heliobase.transforms.quality.detectors import arguments_of, defined_detectors, detect
from heliobase.transforms.quality.fits.closure_ratios import closure_ratios
from heliobase.transforms.quality.fits.envelopes import with_sunshine_lines, with_younes_envelope
from heliobase.transforms.quality.fits.seri import with_seri_flags
from heliobase.transforms.quality.spells import spells_of
from heliobase.transforms.quality.verdicts import (
    Blocks,
    Kind,
    Verdicts,
    blocks_of,
    of_kind,
)
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.rules import apply_rules, defined_rules, rules_for

_LIGHT = {"sunlit": ["sunlit"], "dark": ["dark"], "weather": ["sunlit", "dark"]}
"""Which rules on readings apply to each kind of block."""


def tests_of(settings: Settings) -> Tests:
    """A name in heliobase.toml that is no test raises `ConfigError`."""
    return settings.qc.applied_to([*defined_rules(), *defined_detectors()])


def listed(tests: Tests) -> pl.DataFrame:
    """The rows of `qc_tests`."""
    return pl.DataFrame(
        vars(test)
        | {
            "test": test.name,
            "variables": ", ".join(test.variables),
            "applies_to": ", ".join(rows for rows in test.applies_to if rows != "run"),
            "thresholds": ", ".join(f"{key} = {value:g}" for key, value in test.thresholds.items()),
            "bit": number,
        }
        for number, test in enumerate(tests.values())
    )


def check(measurements: pl.DataFrame, smn: pl.DataFrame, station: Station, tests: Tests) -> Checked:
    """Each stage takes readings, then hours, then days. Each of those sees only what is still valid."""
    blocks = blocks_of(measurements, smn)
    checked = Checked(station, tests, measurements, blocks, blocks)
    with Engine() as db:
        for stage in STAGES:
            checked = _readings(db, stage, _spells(db, stage, checked), checked.valid)
            checked = _hours(db, stage, checked)
            checked = _days(db, stage, checked)
    return checked


def _spells(db: Engine, stage: Stage, before: Checked) -> Checked:
    """Those of the stage's detectors, and of its rules on runs of readings; and the fits that it needs."""
    tests, spells = before.tests, list[pl.DataFrame]()
    given = arguments_of(stage, before.measurements, before.flagged, before.valid, before.station, tests)
    with meanwhile(detect, stage, given, tests) as detected:
        for kind, block in before.valid.items():
            if rules := [rule for rule in _rules(tests, stage, kind, block) if "run" in rule.applies_to]:
                spells += [run_spells(rows, apply_rules(db, rules, rows), block) for rows in runs(block)]
    flagged, fits = before.flagged, Tables()
    if stage == "blame" and given.sunlit:
        fits["closure_ratios"] = closure_ratios(given.periods, given.closure, given.gains)
    if stage == "statistics":
        flagged, fits = with_seri_flags(flagged, before.valid)
    return replace(before, flagged=flagged).with_spells([detected.result(), *spells], **fits)


def _readings(db: Engine, stage: Stage, before: Checked, valid: Blocks) -> Checked:
    """A rule sees the values that were `valid` when the stage began, beside every verdict so far."""
    verdicts: dict[Kind, Verdicts] = {}
    for kind, block in valid.items():
        if rules := [
            rule for rule in _rules(before.tests, stage, kind, block) if "run" not in rule.applies_to
        ]:
            rows = block.hstack(before.flagged[kind].drop(block.columns))
            if any("value_before" in rule.arguments for rule in rules):
                rows = rows.hstack(neighbours(block))
            verdicts[kind] = apply_rules(db, rules, rows)
    return before.with_verdicts(verdicts)


def _rules(tests: Tests, stage: Stage, kind: Kind, block: pl.DataFrame) -> list[QcTest]:
    return rules_for(tests, stage, *_LIGHT.get(kind.rows, ()), variables=variables_in(block.columns))


def _hours(db: Engine, stage: Stage, before: Checked) -> Checked:
    rules, sunlit, fits = rules_for(before.tests, stage, "hour"), of_kind(before.valid, "sunlit"), {}
    components = {name for block in sunlit for name in COMPONENTS if name in block.columns}
    if not rules or len(components) < 2:
        return before
    hours, before = before.made_once("hours", component_means, sunlit, before.station.utc_offset, HOUR_S)
    if stage == "statistics":
        limits = before.tests["younes_envelope"].thresholds
        hours, fits["younes_envelopes"] = with_younes_envelope(hours, limits)
    return before.with_spells([spells_of(hours, apply_rules(db, rules, hours))], **fits)


def _days(db: Engine, stage: Stage, before: Checked) -> Checked:
    rules, fits = rules_for(before.tests, stage, "day"), {}
    if not rules or (stage != "sensor" and not has_other_days(before.flagged)):
        return before
    days, before = before.made_once("days", days_of, before.valid, before.station)
    if stage == "sensor":
        days = with_seconds_outside_limits(days, before.flagged, before.station)
    if stage == "statistics":
        limits = before.tests["sunshine_consistency"].thresholds
        days, fits["sunshine_regressions"] = with_sunshine_lines(days, limits)
    found, spells = apply_rules(db, rules, days), []
    for (is_sum, source), rows in days.with_row_index().group_by("is_sum", "source", maintain_order=True):
        own = {name: states[rows["index"].to_numpy()] for name, states in found.items()}
        spells.append(spells_of(rows, own, source=source, duration_s=None if is_sum else DAY_S))
    return before.with_spells(spells, **fits)
