"""Each rule of sql/qc/: rows in, verdicts out. The limits in the comments are worked out by hand."""

import polars as pl
import pytest

from heliobase.warehouse.engine import Engine
from heliobase.warehouse.rules import apply_rules, defined_rules

TESTS = {rule.name: rule for rule in defined_rules()}
FAIL, PASS, UNTESTED = 1, 0, -1

# A clear minute with the sun at 30 degrees: 800 * 0.5 + 100 = 500, and 1400 * 0.5^1.2 = 609.4.
MINUTE = {
    "ghi": 500, "dni": 800, "dhi": 100, "duration_s": 60, "altitude_m": 1000, "solar_altitude_deg": 30,
    "cos_zenith": 0.5, "extraterrestrial_w_m2": 700, "extraterrestrial_normal_w_m2": 1400,
}  # fmt: skip
DAY = MINUTE | {
    "ghi": 200, "duration_s": 86400, "sunlit_s": 43200, "extraterrestrial_w_m2": 400, "coverage": 1,
    "is_sum": False,
}  # fmt: skip
LOW_SUN = {"solar_altitude_deg": 8}

# test: (the usual row, then for each case its variable, what differs, and the verdict)
CASES = {
    "bsrn_possible": (
        MINUTE,
        ("ghi", {"ghi": 1015}, FAIL), ("ghi", {"ghi": 1014}, PASS),  # 1.5 * 609.4 + 100
        ("dhi", {"dhi": 629}, FAIL), ("dhi", {"dhi": 628}, PASS),  # 0.95 * 609.4 + 50
        ("dni", {"dni": 1401}, FAIL), ("dni", {"dni": 1400}, PASS),
        ("ghi", {"ghi": -5}, FAIL), ("ghi", {"ghi": -5} | LOW_SUN, PASS),
        ("ghi", {"ghi": -31} | LOW_SUN, FAIL),
    ),
    "bsrn_rare": (
        MINUTE,
        ("ghi", {"ghi": 782}, FAIL), ("ghi", {"ghi": 781}, PASS),  # 1.2 * 609.4 + 50
        ("dhi", {"dhi": 488}, FAIL), ("dhi", {"dhi": 487}, PASS),  # 0.75 * 609.4 + 30
        ("dni", {"dni": 1168}, FAIL), ("dni", {"dni": 1167}, PASS),  # 0.95 * 1400 * 0.8706 + 10
    ),
    "bsrn_closure": (
        MINUTE,
        ("ghi", {"ghi": 541}, FAIL), ("dni", {"ghi": 459}, FAIL), ("dhi", {"ghi": 539}, PASS),
        ("ghi", {"ghi": 574} | LOW_SUN, PASS), ("ghi", {"ghi": 576} | LOW_SUN, FAIL),
        ("ghi", {"ghi": 563, "duration_s": 3600}, PASS),  # 0.04 * 800 * 0.75 = 24 more
        ("ghi", {"ghi": 565, "duration_s": 3600}, FAIL),
        ("ghi", {"ghi": 50}, UNTESTED), ("ghi", {"dhi": None}, UNTESTED),
    ),
    "bsrn_diffuse_ratio": (
        MINUTE,
        ("dhi", {"dhi": 526}, FAIL), ("dhi", {"dhi": 524}, PASS), ("ghi", {"dhi": 549} | LOW_SUN, PASS),
        ("dhi", {"ghi": 40}, UNTESTED),
    ),
    "k_beam": (
        MINUTE, ("dni", {"ghi": 399}, FAIL), ("dni", {"ghi": 401}, PASS), ("ghi", {"dni": None}, UNTESTED),
    ),
    "k_dni": (MINUTE, ("dni", {"dni": 1131}, FAIL), ("dni", {"dni": 1129}, PASS)),
    "k_clearness": (
        MINUTE, ("ghi", {"ghi": 946}, FAIL), ("ghi", {"ghi": 944}, PASS), ("ghi", {"ghi": 40}, UNTESTED),
    ),
    "k_diffuse": (
        MINUTE, ("dhi", {"dhi": 481}, FAIL), ("dhi", {"dhi": 479}, PASS), ("dhi", {"ghi": 410}, UNTESTED),
    ),
    "stuck": (
        MINUTE | {"run_readings": 30, "repeat_rate": 0.0},
        ("ghi", {}, FAIL), ("ghi", {"run_readings": 29}, PASS),
        ("ghi", {"repeat_rate": 0.2}, PASS),
        ("ghi", {"run_readings": 3, "duration_s": 3600}, FAIL),
        ("dni", {"run_readings": 3, "duration_s": 600, "repeat_rate": 0.005}, PASS),
        ("ghi", {"ghi": 0}, PASS), ("ghi", {"ghi": 0, "run_readings": 180}, FAIL),
        ("dni", {"dni": 0, "run_readings": 600}, UNTESTED),
    ),
    "interpolated": (
        MINUTE,
        ("ghi", {"line_readings": 30}, FAIL), ("ghi", {"line_readings": 29}, PASS),
        ("ghi", {"line_readings": 5, "duration_s": 3600}, PASS),
    ),
    "spike": (
        MINUTE | {"jump": 400, "neighbour_range": 5, "value_before": 400},
        ("ghi", {"ghi": 880}, FAIL), ("ghi", {"ghi": 880, "neighbour_range": 200}, PASS),
        ("ghi", {"ghi": 590}, PASS),  # the sun through a gap in a steady overcast
        ("ghi", {"ghi": 891, "neighbour_range": 200}, FAIL),  # 1.2 * 700 + 50
        ("ghi", {"ghi": 891, "neighbour_range": 200, "jump": 340}, PASS),
        ("poa_a", {"poa_a": 0, "jump": -400}, FAIL), ("ghi", {"ghi": 90, "jump": -400}, PASS),
    ),
    "night_offset": (
        MINUTE | {"solar_altitude_deg": -20},
        ("ghi", {"ghi": -11}, FAIL), ("dni", {"dni": 11}, FAIL), ("ghi", {"ghi": -9}, PASS),
        ("ghi", {"solar_altitude_deg": -2}, UNTESTED),
    ),
    "no_signal": (
        MINUTE | {"brink": 300},
        ("ghi", {"ghi": 0.6}, FAIL), ("ghi", {"ghi": 0.8}, PASS),  # 0.00005 * 20 * 700
        ("ghi", {"ghi": 0, "brink": 4}, PASS), ("poa_a", {"poa_a": 0}, FAIL),
        ("ghi", {"ghi": 0} | LOW_SUN, UNTESTED),
    ),
    "plane_limits": (
        MINUTE,
        ("poa_a", {"poa_a": 1329}, FAIL), ("poa_a", {"poa_a": 1328}, PASS),  # 700 + 0.95 * 609.4 + 50
        ("poa_a", {"poa_a": -31}, FAIL),
    ),
    "plane_shaded": (
        MINUTE,
        ("poa_a", {"poa_a": 239}, FAIL), ("poa_a", {"poa_a": 241}, PASS),  # 0.6 * 800 * 0.5
        ("poa_a", {"poa_a": 239, "dni": None}, FAIL), ("poa_a", {"poa_a": 9, "dni": 100}, UNTESTED),
    ),
    "weather_limits": (
        MINUTE,
        ("temperature", {"temperature": 293}, FAIL), ("tmin", {"tmin": -40}, PASS),
        ("humidity", {"humidity": 106}, FAIL), ("pressure", {"pressure": 101.3}, FAIL),
        ("pressure", {"pressure": 640}, PASS), ("rain", {"rain": -0.1}, FAIL), ("rain", {"rain": 52}, FAIL),
        ("rain", {"rain": 51}, PASS), ("sunshine", {"sunshine": 1}, FAIL),
        ("sunshine", {"sunshine": 0.02}, PASS), ("dew_point", {"dew_point": 280}, FAIL),
        ("wind_speed", {"wind_speed": -0.1}, FAIL), ("wind_speed", {"wind_speed": 74}, PASS),
        ("wind_direction", {"wind_direction": 990}, FAIL), ("wind_direction", {"wind_direction": 360}, PASS),
    ),
    "weather_stuck": (
        MINUTE | {"temperature": 20, "repeat_rate": 0.1},
        ("temperature", {"run_readings": 360}, FAIL),
        ("temperature", {"run_readings": 359}, PASS),
        ("temperature", {"run_readings": 700, "repeat_rate": 0.5}, PASS),
        ("wind_speed", {"wind_speed": 0, "run_readings": 4319}, PASS),
        ("wind_direction", {"wind_direction": 90, "run_readings": 4320}, FAIL),
    ),
    "weather_spike": (
        MINUTE | {"temperature": 20},
        ("temperature", {"value_before": 26, "value_after": 27}, FAIL),
        ("temperature", {"value_before": 11, "value_after": 9, "duration_s": 3600}, PASS),
    ),
    "beam_missing": (
        MINUTE | {"tracker_off": False},
        ("dni", {"dni": 399}, FAIL), ("dni", {"dni": 401}, PASS), ("dni", {"dni": 0, "dhi": 450}, UNTESTED),
        ("dni", {"dni": 0, "dhi": 2}, UNTESTED),
    ),
    "global_low": (
        MINUTE, ("ghi", {"ghi": 49}, FAIL), ("ghi", {"ghi": 51}, PASS), ("ghi", {"dni": 0}, UNTESTED),
    ),
    "seri_qc": (
        MINUTE,
        *(("ghi", {"seri_flag": flag}, FAIL) for flag in (7, 8, 9, 22, 93, 94, 97)),  # 22 is 6 % away
        *(("ghi", {"seri_flag": flag}, PASS) for flag in (1, 2, 3, 10, 21)),
    ),
    "hourly_closure": (
        MINUTE | {"beam": 400, "is_sampled_alike": True, "is_whole_hour": False, "common_coverage": 1},
        ("ghi", {"ghi": 541}, FAIL), ("ghi", {"ghi": 539}, PASS), ("dni", {"dhi": None, "ghi": 370}, FAIL),
        ("dni", {"dhi": None}, PASS), ("dhi", {"beam": None, "dhi": 541}, FAIL),
        ("ghi", {"is_sampled_alike": False}, UNTESTED), ("ghi", {"common_coverage": 0.9}, UNTESTED),
    ),
    "younes_envelope": (
        MINUTE | {"kd_mean": 0.5, "kd_deviation": 0.1},
        ("dhi", {"kd": 0.71}, FAIL), ("dni", {"kd": 0.29}, FAIL), ("dhi", {"kd": 0.69}, PASS),
        ("dhi", {"kd": 1.04, "kd_mean": 0.99, "kd_deviation": 0.01}, PASS), ("dhi", {"kd": None}, UNTESTED),
    ),
    "erratic": (DAY, ("ghi", {"outside_limits_s": 7200}, FAIL), ("ghi", {"outside_limits_s": 7140}, PASS)),
    "impossible_day": (
        DAY,
        ("ghi", {"ghi": 347}, FAIL), ("ghi", {"ghi": 345}, PASS),  # (0.85 + 0.015) * 400
        ("dni", {"dni": 706}, FAIL), ("dni", {"dni": 704}, PASS),
        ("ghi", {"ghi": 6, "extraterrestrial_w_m2": 2}, PASS), ("ghi", {"coverage": 0.5}, UNTESTED),
    ),
    "empty_day": (
        DAY,
        ("ghi", {"ghi": 0}, FAIL), ("ghi", {"ghi": 5}, PASS), ("dni", {"dni": 0}, PASS),
        ("ghi", {"ghi": 0, "extraterrestrial_w_m2": 0}, PASS), ("ghi", {"coverage": 0.5}, UNTESTED),
    ),
    "rainy_day": (
        DAY | {"ghi": 261, "day_rain_mm": 20, "day_sunshine_h": None},
        ("ghi", {}, FAIL), ("ghi", {"ghi": 259}, PASS), ("ghi", {"day_sunshine_h": 1}, FAIL),
        ("ghi", {"day_sunshine_h": 9}, PASS), ("ghi", {"day_rain_mm": 19}, UNTESTED),
        ("ghi", {"is_sum": True}, UNTESTED),
    ),
    "daily_diffuse": (
        DAY, ("dhi", {"dhi": 221}, FAIL), ("dhi", {"dhi": 219}, PASS), ("dhi", {"is_sum": True}, UNTESTED),
    ),
    "sunshine_too_long": (
        DAY, ("sunshine", {"sunshine": 12.3}, FAIL), ("sunshine", {"sunshine": 12.1}, PASS),
    ),
    "sunshine_zero": (
        DAY | {"sunshine": 0},
        ("sunshine", {"day_kt": 0.61}, FAIL), ("sunshine", {"day_kt": 0.3}, PASS),
        ("sunshine", {"day_kt": 0.7, "sunshine": 8}, PASS), ("sunshine", {"day_kt": None}, UNTESTED),
    ),
    "temperature_order": (
        DAY,
        ("tmax", {"tmax": 10, "tmin": 11}, FAIL), ("tmin", {"tmax": 0, "tmin": 0}, FAIL),
        ("tmin", {"tmax": 0, "tmin": -5}, PASS), ("tmax", {"tmax": 10}, UNTESTED),
    ),
    "sunshine_consistency": (
        DAY,
        ("ghi", {"sunshine_residual": -3.1}, FAIL), ("dni", {"sunshine_residual": 2.9}, PASS),
        ("ghi", {"sunshine_residual": None}, UNTESTED),
    ),
}  # fmt: skip


def verdict(test, variable, row):
    rows = pl.DataFrame([row]).cast({pl.selectors.numeric() | pl.selectors.by_dtype(pl.Null): pl.Float64})
    with Engine() as db:
        rows = rows.cast({pl.selectors.starts_with("seri"): pl.UInt8})
        return apply_rules(db, [test], rows)[f"{test.name}:{variable}"].item()


def answer(query):
    with Engine() as db:
        return db.run(query).row(0)


def test_a_rule_is_a_macro_that_anyone_can_call():
    assert answer(
        "select bsrn_closure(500, 800, 120, 0.5), bsrn_closure(500, 800, 120, 0.5, tolerance := 0.03)"
    ) == (False, True)


def test_what_the_rules_share():
    """A wall that faces a sun 30 degrees high sees it at 30 degrees."""
    query = """select
        jump(900, 104, 110), jump(5, 100, 90), jump(2, 1, 3), jump(900, null, 110),
        neighbour_range(100, 104, 110, 102), neighbour_range(null, 104, 110, 102), bsrn_scale(700, 1400),
        cos_incidence(0.5, 30, 90, 90, 90), cos_incidence(0.5, 30, 270, 90, 90),
        cos_incidence(0.5, 30, 90, null, null)"""
    assert list(map(float, answer(query))) == pytest.approx(
        [790, -85, 0, 0, 10, float("inf"), 609.4, 0.866, 0, 0.5], abs=0.02
    )


@pytest.mark.parametrize("name", TESTS)
def test_rows_in_verdicts_out(name):
    usual, *cases = CASES[name]
    assert {FAIL, PASS} <= {expected for *_, expected in cases}
    got = [(variable, row, verdict(TESTS[name], variable, usual | row)) for variable, row, _ in cases]
    assert got == cases


def test_a_plane_s_name_is_never_sql():
    name = "poa_x'); drop table qc_rows; --\""
    assert verdict(TESTS["plane_limits"], name, MINUTE | {name: 2000}) == FAIL
