"""Separation of readings shorter than an hour: Engerer2, and Yang's models that build on it."""

import itertools
import math
from collections.abc import Iterable, Sequence

from polars import Expr

from heliobase.models.model import Bins, Coefficients, bin_of, model
from heliobase.models.outputs import KD

_ENGERER = ("c", "b0", "b1", "b2", "b3", "b4", "b5")
_YANG = (*_ENGERER, "b6")
_BY_MINUTES = {
    1: (0.10562, -4.1332, 8.2578, 0.010087, 0.00088801, -4.9302, 0.44378),
    5: (0.093936, -4.5771, 8.4641, 0.010012, 0.003975, -4.3921, 0.39331),
    10: (0.079965, -4.8539, 8.4764, 0.018849, 0.0051497, -4.1457, 0.37466),
    15: (0.065972, -4.7211, 8.3294, 0.0095444, 0.0053493, -4.1690, 0.39526),
    30: (0.032675, -4.8681, 8.1867, 0.015829, 0.0059922, -4.0304, 0.47371),
    60: (-0.0097539, -5.3169, 8.5084, 0.013241, 0.0074356, -3.0329, 0.56403),
}
_BY_REGIME = {
    1: (0.13105, -4.26740, 7.68051, 0.00540, 0.01748, 0.91590, 0.52176, -1.68819),
    2: (-0.01614, -3.33038, 5.72307, 0.01296, 0.01230, -0.96483, 0.94204, -1.68332),
    3: (-0.27475, 0.36085, 0.39869, 0.00479, 0.00039, -10.20264, 2.12475, -1.78455),
    4: (-0.01095, -0.92129, 3.65015, 0.00767, 0.00494, -3.76465, 1.36482, -2.11867),
    5: (0.04297, -1.64437, 4.71808, 0.01462, 0.00745, -3.35223, 1.25192, -2.36477),
}
FEWEST_READINGS = 500
"""What a local fit needs in a row of coefficients."""


def by_name(names: Sequence[str], rows: Iterable[Sequence[float]]) -> dict[str, Sequence[float]]:
    """A table as the papers print it, one row a set, as one column a coefficient."""
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def _nearest_interval(duration_s: Expr) -> Expr:
    return bin_of(duration_s, [60 * math.sqrt(a * b) for a, b in itertools.pairwise(_BY_MINUTES)])


def _regime(yang5_regime: Expr) -> Expr:
    return yang5_regime - 1


def enhancement(kt: Expr, clear_kt: Expr) -> Expr:
    """max(0, 1 - ktc/kt): the share of GHI that is above a clear sky's."""
    return (kt - clear_kt).clip(0) / (kt + 1e-30)


def _engerer(
    c: Coefficients, kt: Expr, solar_time_h: Expr, altitude: Expr, clear_kt: Expr, more: Expr | float = 0
) -> Expr:
    x = c.b0 + c.b1 * kt + c.b2 * solar_time_h + c.b3 * (90 - altitude) + c.b4 * (clear_kt - kt) + more
    return c.c + (1 - c.c) / (1 + x.exp()) + c.b5 * enhancement(kt, clear_kt)


@model(
    "separation", "subhourly", gives=KD,
    reference="Bright and Engerer (2019)", confirmed_by="Bright's published code",
    coefficients=by_name(_ENGERER, _BY_MINUTES.values()),
    bins=Bins(_nearest_interval, [f"{minutes}min" for minutes in _BY_MINUTES], FEWEST_READINGS),
)  # fmt: skip
def engerer2(c: Coefficients, kt: Expr, solar_time_h: Expr, solar_altitude_deg: Expr, clear_kt: Expr) -> Expr:
    """Logistic in kt and its distance from a clear sky's, plus cloud enhancement; one set an interval.

    kd = c + (1 - c)/(1 + exp(b0 + b1 kt + b2 AST + b3 z + b4 (ktc - kt))) + b5 max(0, 1 - ktc/kt)
    """
    return _engerer(c, kt, solar_time_h, solar_altitude_deg, clear_kt)


@model(
    "separation", "subhourly", gives=KD,
    reference="Engerer (2015)", confirmed_by="Bright's published code",
    coefficients=dict(
        zip(_ENGERER, (0.042336, -3.7912, 7.5479, -0.010036, 0.003148, -5.3146, 1.7073), strict=True)
    ),
)  # fmt: skip
def engerer2_2015(
    c: Coefficients, kt: Expr, solar_time_h: Expr, solar_altitude_deg: Expr, clear_kt: Expr
) -> Expr:
    """Engerer2 with its first coefficients, fitted on Australian minutes."""
    return _engerer(c, kt, solar_time_h, solar_altitude_deg, clear_kt)


@model(
    "separation", "subhourly", gives=KD,
    reference="Yang (2021)", confirmed_by="the code published with Yang5",
    coefficients=dict(
        zip(_YANG, (0.0361, -0.5744, 4.3184, -0.0011, 0.0004, -4.7952, 1.4414, -2.8396), strict=True)
    ),
)  # fmt: skip
def yang4(
    c: Coefficients, kt: Expr, solar_time_h: Expr, solar_altitude_deg: Expr, clear_kt: Expr, hourly_kd: Expr
) -> Expr:
    """Engerer2 with one more term: the diffuse fraction that Engerer2 gives for the whole hour."""
    return _engerer(c, kt, solar_time_h, solar_altitude_deg, clear_kt, c.b6 * hourly_kd)


@model(
    "separation", "subhourly", gives=KD,
    reference="Yang and others (2024)", confirmed_by="the code published with Yang5",
    coefficients=by_name(_YANG, _BY_REGIME.values()),
    bins=Bins(_regime, [str(regime) for regime in _BY_REGIME], FEWEST_READINGS),
)  # fmt: skip
def yang5(
    c: Coefficients, kt: Expr, solar_time_h: Expr, solar_altitude_deg: Expr, clear_kt: Expr, hourly_kd: Expr
) -> Expr:
    """Yang4 with one set for each of five regimes of cloud, aerosol and albedo."""
    return _engerer(c, kt, solar_time_h, solar_altitude_deg, clear_kt, c.b6 * hourly_kd)
