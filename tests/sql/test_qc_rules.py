"""Each file of sql/qc/: rows in, verdicts out. The limits in the comments are worked out by hand."""

import polars as pl
import pytest

from heliobase.config.qc import QcSettings
from heliobase.warehouse.engine import Engine
from heliobase.warehouse.qc_query import run_tests
from heliobase.warehouse.qc_tests import configured_tests

TESTS = configured_tests(QcSettings())
FAIL, PASS, UNTESTED = True, False, None

# A clear minute with the sun at 30 degrees: 800 * 0.5 + 100 = 500, and 1400 * 0.5^1.2 = 609.4.
MINUTE = {
    "ghi": 500, "dni": 800, "dhi": 100, "duration_s": 60, "altitude_m": 1000, "solar_altitude_deg": 30,
    "cos_zenith": 0.5, "extraterrestrial_w_m2": 700, "extraterrestrial_normal_w_m2": 1400,
    "bsrn_scale_w_m2": 609.4, "value_cos_incidence": 0.5,
}  # fmt: skip
DAY = MINUTE | {
    "ghi": 200, "duration_s": 86400, "sunlit_s": 43200, "extraterrestrial_w_m2": 400, "value_coverage": 1,
    "is_sum": False,
}  # fmt: skip
LOW_SUN = {"solar_altitude_deg": 8}

# test: (the usual row, then for each case its variable, what differs, and the verdict)
CASES = {
    "exclusion": (
        MINUTE, ("ghi", {"value_is_excluded": True}, FAIL), ("ghi", {"value_is_excluded": False}, PASS),
    ),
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
        MINUTE | {"value_run_readings": 30, "value_repeat_rate": 0.0},
        ("ghi", {}, FAIL), ("ghi", {"value_run_readings": 29}, PASS),
        ("ghi", {"value_repeat_rate": 0.2}, PASS),
        ("ghi", {"value_run_readings": 3, "duration_s": 3600}, FAIL),
        ("dni", {"value_run_readings": 3, "duration_s": 600, "value_repeat_rate": 0.005}, PASS),
        ("ghi", {"ghi": 0}, PASS), ("ghi", {"ghi": 0, "value_run_readings": 180}, FAIL),
        ("dni", {"dni": 0, "value_run_readings": 600}, UNTESTED),
    ),
    "interpolated": (
        MINUTE,
        ("ghi", {"value_line_readings": 30}, FAIL), ("ghi", {"value_line_readings": 29}, PASS),
        ("ghi", {"value_line_readings": 5, "duration_s": 3600}, PASS),
    ),
    "spike": (
        MINUTE | {"value_jump": 400, "value_unrest": 5},
        ("ghi", {"ghi": 880}, FAIL), ("ghi", {"ghi": 880, "value_unrest": 200}, PASS),
        ("ghi", {"ghi": 590}, PASS),  # the sun through a gap in a steady overcast
        ("ghi", {"ghi": 891, "value_unrest": 200}, FAIL),  # 1.2 * 700 + 50
        ("ghi", {"ghi": 891, "value_unrest": 200, "value_jump": 340}, PASS),
        ("poa_a", {"poa_a": 0, "value_jump": -400}, FAIL), ("ghi", {"ghi": 90, "value_jump": -400}, PASS),
    ),
    "night_offset": (
        MINUTE | {"solar_altitude_deg": -20},
        ("ghi", {"ghi": -11}, FAIL), ("dni", {"dni": 11}, FAIL), ("ghi", {"ghi": -9}, PASS),
        ("ghi", {"solar_altitude_deg": -2}, UNTESTED),
    ),
    "no_signal": (
        MINUTE | {"value_brink": 300},
        ("ghi", {"ghi": 0.6}, FAIL), ("ghi", {"ghi": 0.8}, PASS),  # 0.00005 * 20 * 700
        ("ghi", {"ghi": 0, "value_brink": 4}, PASS), ("poa_a", {"poa_a": 0}, FAIL),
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
        ("sunshine", {"sunshine": 0.02}, PASS),
    ),
    "weather_stuck": (
        MINUTE | {"temperature": 20, "value_repeat_rate": 0.1},
        ("temperature", {"value_run_readings": 360}, FAIL),
        ("temperature", {"value_run_readings": 359}, PASS),
        ("temperature", {"value_run_readings": 700, "value_repeat_rate": 0.5}, PASS),
    ),
    "weather_spike": (
        MINUTE | {"temperature": 20},
        ("temperature", {"value_jump": -6}, FAIL),
        ("temperature", {"value_jump": 9, "duration_s": 3600}, PASS),
    ),
    "clock_shift": (
        MINUTE,
        ("ghi", {"value_clock_ahead_min": -15}, FAIL), ("ghi", {"value_clock_ahead_min": 10}, PASS),
        ("ghi", {"value_clock_ahead_min": None}, UNTESTED),
    ),
    "latitude_sign": (
        MINUTE, ("ghi", {"value_mirrored_share": 0.7}, FAIL), ("dhi", {"value_mirrored_share": 0.6}, PASS),
        ("ghi", {"value_mirrored_share": None}, UNTESTED),
    ),
    "swapped_columns": (
        MINUTE, ("dni", {"swapped_s": 3600}, FAIL), ("dhi", {"swapped_s": 3000}, PASS),
        ("dni", {"swapped_s": None}, UNTESTED),
    ),
    "tracker_off": (
        MINUTE, ("dni", {"value_in_tracker_spell": True}, FAIL),
        ("dhi", {"value_in_tracker_spell": False}, PASS),
    ),
    "shade_lost": (
        MINUTE | {"in_shade_spell": False, "shade_free_excess": 0.0},
        ("dhi", {"dhi": 121}, FAIL), ("dhi", {"dhi": 119}, PASS),
        ("dhi", {"dhi": 111, "shade_free_excess": -0.02}, FAIL),
        ("dhi", {"dhi": 300, "shade_free_excess": None}, PASS), ("dhi", {"ghi": 5}, PASS),
        ("dhi", {"dni": None, "in_shade_spell": True}, FAIL), ("dhi", {"dni": None}, PASS),
    ),
    "beam_missing": (
        MINUTE | {"value_in_tracker_spell": False},
        ("dni", {"dni": 399}, FAIL), ("dni", {"dni": 401}, PASS), ("dni", {"dni": 0, "dhi": 450}, UNTESTED),
        ("dni", {"dni": 0, "dhi": 2}, UNTESTED),
    ),
    "global_low": (
        MINUTE, ("ghi", {"ghi": 49}, FAIL), ("ghi", {"ghi": 51}, PASS), ("ghi", {"dni": 0}, UNTESTED),
    ),
    "seri_qc": (
        MINUTE,
        *(("ghi", {"value_seri_flag": flag}, FAIL) for flag in (7, 8, 9, 22, 93, 94, 97)),  # 22 is 6 % away
        *(("ghi", {"value_seri_flag": flag}, PASS) for flag in (1, 2, 3, 10, 21)),
    ),
    "hourly_closure": (
        MINUTE | {"beam": 400, "is_mixed": True, "common_coverage": 1},
        ("ghi", {"ghi": 541}, FAIL), ("ghi", {"ghi": 539}, PASS), ("dni", {"dhi": None, "ghi": 370}, FAIL),
        ("dni", {"dhi": None}, PASS), ("dhi", {"beam": None, "dhi": 541}, FAIL),
        ("ghi", {"is_mixed": False}, UNTESTED), ("ghi", {"common_coverage": 0.9}, UNTESTED),
    ),
    "younes_envelope": (
        MINUTE | {"kd_mean": 0.5, "kd_deviation": 0.1},
        ("dhi", {"kd": 0.71}, FAIL), ("dni", {"kd": 0.29}, FAIL), ("dhi", {"kd": 0.69}, PASS),
        ("dhi", {"kd": 1.04, "kd_mean": 0.99, "kd_deviation": 0.01}, PASS), ("dhi", {"kd": None}, UNTESTED),
    ),
    "erratic": (DAY, ("ghi", {"value_wild_s": 7200}, FAIL), ("ghi", {"value_wild_s": 7140}, PASS)),
    "impossible_day": (
        DAY,
        ("ghi", {"ghi": 347}, FAIL), ("ghi", {"ghi": 345}, PASS),  # (0.85 + 0.015) * 400
        ("dni", {"dni": 706}, FAIL), ("dni", {"dni": 704}, PASS),
        ("ghi", {"ghi": 6, "extraterrestrial_w_m2": 2}, PASS), ("ghi", {"value_coverage": 0.5}, UNTESTED),
    ),
    "empty_day": (
        DAY,
        ("ghi", {"ghi": 0}, FAIL), ("ghi", {"ghi": 5}, PASS), ("dni", {"dni": 0}, PASS),
        ("ghi", {"ghi": 0, "extraterrestrial_w_m2": 0}, PASS), ("ghi", {"value_coverage": 0.5}, UNTESTED),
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
        ("ghi", {"value_sunshine_residual": -3.1}, FAIL), ("dni", {"value_sunshine_residual": 2.9}, PASS),
        ("ghi", {"value_sunshine_residual": None}, UNTESTED),
    ),
}  # fmt: skip


def verdict(test, variable, row):
    def column(name, value):
        name = f"{name.removeprefix('value_')}:{variable}" if name.startswith("value_") else name
        return pl.Series(name, [value], pl.Boolean if isinstance(value, bool) else pl.Float64)

    rows = pl.DataFrame([column(*cell) for cell in row.items()]).cast(
        {pl.selectors.starts_with("seri"): pl.UInt8}
    )
    with Engine() as db:
        return run_tests(db, [test], rows, [variable])[variable][test.mask].item()


@pytest.mark.parametrize("name", TESTS)
def test_rows_in_verdicts_out(name):
    usual, *cases = CASES[name]
    assert {FAIL, PASS} <= {expected for *_, expected in cases}
    got = [(variable, row, verdict(TESTS[name], variable, usual | row)) for variable, row, _ in cases]
    assert got == cases


def test_a_plane_s_name_is_never_sql():
    name = "poa_x'); drop table qc_rows; --\""
    assert verdict(TESTS["plane_limits"], name, MINUTE | {name: 2000}) is FAIL
