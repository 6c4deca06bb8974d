"""Separation of readings shorter than an hour: Starke's, Abreu's, Paulescu's, and our own."""

from collections.abc import Sequence

import polars as pl
from polars import Expr

from heliobase.models.model import Bins, Coefficients, Entry, model
from heliobase.models.outputs import KD
from heliobase.models.subhourly_engerer import FEWEST_READINGS, by_name, enhancement

_W_M2_PER_MJ_M2_H = 1e6 / 3600
_ENHANCED_OVER_CLEAR = 1.05
_YANGS_CODE = "the code published with Yang5, and a second public code"

# Starke's sets are a row c0, c1 ... for ordinary readings, then a row e0, e1 ... for cloud enhancement.
_STARKE_2018 = tuple(f"{row}{i}" for row in "ce" for i in range(7))
_STARKE_2021 = tuple(f"{row}{i}" for row in "ce" for i in range(8))
_AUSTRALIA = (-6.70407, 6.99137, -0.00048, 0.03839, 3.36003, 1.97891, -0.96758,
              0.15623, -4.21938, -0.00207, -0.06604, 2.12613, 2.56515, 1.62075)  # fmt: skip
_BRAZIL = (-6.37505, 6.68399, 0.01667, 0.02552, 3.32837, 1.97935, -0.74116,
           0.19486, -3.52376, -0.00325, -0.03737, 2.68761, 1.60666, 1.07129)  # fmt: skip
_STARKE_BY_CLIMATE = {
    "A": (-7.00586, 6.35348, -0.00087, 0.00308, 2.89595, 1.13655, -0.0013, 2.75815,
          0.29566, -3.64571, -0.00353, -0.01721, 1.7119, 0.79448, 0.00271, 1.38097),
    "B": (-6.53133, 6.63995, 0.01318, -0.01043, 1.73562, 0.85521, -0.0003, 2.63141,
          -1.7463, -2.20055, 0.01182, -0.03489, 2.46116, 0.70287, 0.00329, 2.30316),
    "C": (-7.28853, 7.15225, 0.00384, 0.02535, 2.35926, 0.83439, -0.00327, 3.19723,
          -0.083, -3.14711, 0.00176, -0.03354, 1.40264, 0.81353, 0.00343, 1.95109),
    "D": (-7.90856, 7.63779, 0.00145, 0.10784, 2.00908, 1.12723, -0.00889, 3.72947,
          0.67867, -3.79515, -0.00176, -0.03487, 1.33611, 0.76322, 0.00353, 1.82346),
    "E": (-11.70755, 10.8476, 0.00759, 0.53397, 1.76082, 0.41495, -0.03513, 6.04835,
          0.51643, -5.32887, -0.00196, -0.07346, 1.6064, 0.74681, 0.00543, 3.53205),
}  # fmt: skip
_ABREU_BY_CLIMATE = {
    "A": (11.59, -6.14, 1.87),
    "B": (11.39, -6.25, 1.86),
    "C": (10.79, -5.87, 2.24),
    "D": (10.79, -5.87, 2.24),
    "E": (7.83, -4.59, 3.25),
}


def _koeppen_group(climate: Expr) -> Expr:
    return climate.str.head(1).replace_strict(list("ABCDE"), range(5), return_dtype=pl.UInt32)


_BY_CLIMATE = Bins(_koeppen_group, list("ABCDE"), FEWEST_READINGS)


def _starke(c: Coefficients, terms: Sequence[Expr], kt: Expr, clear_kt: Expr, enhanced_kt: float) -> Expr:
    def line(row: str) -> Expr:
        products = (getattr(c, f"{row}{i}") * term for i, term in enumerate(terms, start=1))
        return sum(products, getattr(c, f"{row}0"))

    is_enhanced = (kt >= _ENHANCED_OVER_CLEAR * clear_kt) & (kt > enhanced_kt)
    return 1 / (1 + (is_enhanced * line("e") + ~is_enhanced * line("c")).exp())


@model(
    "separation", "subhourly", gives=KD, reference="Starke and others (2018)", confirmed_by=_YANGS_CODE,
    coefficients=dict(zip(_STARKE_2018, _AUSTRALIA, strict=True)),
)  # fmt: skip
def starke_2018(
    c: Coefficients, kt: Expr, solar_time_h: Expr, solar_altitude_deg: Expr, daily_kt: Expr,
    persistence: Expr, clear_ghi_w_m2: Expr, clear_kt: Expr,
) -> Expr:  # fmt: skip
    """BRL with clear-sky GHI (in MJ/m2 an hour) and a second set for cloud enhancement; from Australia."""
    terms = (kt, solar_time_h, solar_altitude_deg, daily_kt, persistence, clear_ghi_w_m2 / _W_M2_PER_MJ_M2_H)
    return _starke(c, terms, kt, clear_kt, enhanced_kt=0.65)


starke_2018_brazil = model(
    "separation", "subhourly", gives=KD, reference=starke_2018.reference, confirmed_by=_YANGS_CODE,
    name="starke_2018_brazil", description="starke_2018 with the coefficients from Brazil.",
    coefficients=dict(zip(_STARKE_2018, _BRAZIL, strict=True)),
)(starke_2018.equation)  # fmt: skip


@model(
    "separation", "subhourly", gives=KD, reference="Starke and others (2021)", confirmed_by=_YANGS_CODE,
    coefficients=by_name(_STARKE_2021, _STARKE_BY_CLIMATE.values()), bins=_BY_CLIMATE,
)  # fmt: skip
def starke_2021(
    c: Coefficients, kt: Expr, solar_time_h: Expr, solar_altitude_deg: Expr, daily_kt: Expr,
    persistence: Expr, clear_ghi_w_m2: Expr, clear_kt: Expr, hourly_kt: Expr,
) -> Expr:  # fmt: skip
    """starke_2018 with the hour's kt, clear-sky GHI in W/m2, and one set a Köppen group."""
    terms = (kt, solar_time_h, solar_altitude_deg, daily_kt, persistence, clear_ghi_w_m2, hourly_kt)
    return _starke(c, terms, kt, clear_kt, enhanced_kt=0.75)


@model(
    "separation", "subhourly", gives=KD, reference="Abreu, Canhoto and Costa (2019)",
    confirmed_by=_YANGS_CODE, coefficients=by_name("abn", _ABREU_BY_CLIMATE.values()), bins=_BY_CLIMATE,
)  # fmt: skip
def abreu_2019(c: Coefficients, kt: Expr) -> Expr:
    """A parabola in kt that is blended into 1 under cloud; one set a Köppen group.

    kd = (1 + y^-n)^(-1/n), where y = 1 + b (kt - 0.5) + a (kt - 0.5)^2
    """
    y = 1 + c.b * (kt - 0.5) + c.a * (kt - 0.5) ** 2
    return (1 + y**-c.n) ** (-1 / c.n)


@model(
    "separation", "subhourly", gives=KD, reference="Paulescu and Blaga (2019)", confirmed_by=_YANGS_CODE,
    coefficients={"a": 1.0119, "b": -0.0316, "c": -0.0294, "d": -1.6567, "e": 1.8982, "f": -0.8548},
)  # fmt: skip
def paulescu_blaga_2019(c: Coefficients, kt: Expr, daily_kt: Expr) -> Expr:
    """Piecewise linear in kt, with breaks at 0.367 and 0.734, and in the day's kt, with one at 0.462."""
    bends = c.d * (kt - 0.367).clip(0) + c.e * (kt - 0.734).clip(0) + c.f * (daily_kt - 0.462).clip(0)
    return c.a + c.b * kt + c.c * daily_kt + bends


@model(
    "separation", "subhourly", gives=KD, reference="Paulescu and Paulescu (2023)",
    confirmed_by="splitting_models",
    coefficients={
        "a1": 7.217, "a2": -0.656, "a3": 7.947, "a4": 0.187, "a5": -2.747, "a6": -15.379,
        "b1": 1.655, "b2": 14.008, "b3": 17.477, "b4": 0.16,
    },
)  # fmt: skip
def paulescu_2023(
    c: Coefficients, kt: Expr, daily_kt: Expr, hourly_kt: Expr, persistence: Expr, clear_ghi_w_m2: Expr,
    clear_kt: Expr,
) -> Expr:  # fmt: skip
    """The paper's M1: a ratio of polynomials in kt, its distance d from a clear sky's, and its means."""
    index, d, clear_mj_m2 = kt / (clear_kt + 1e-9), clear_kt - kt, clear_ghi_w_m2 / _W_M2_PER_MJ_M2_H
    excess = enhancement(kt, clear_kt)
    of_kt = c.a1 * index * d**2 + kt * (c.a2 * index.sqrt() + c.a5 * hourly_kt**3) + c.a6 * persistence * d**3
    above = 1 + kt * of_kt + c.a3 * excess + c.a4 * clear_mj_m2
    below = 1 + c.b1 * index * d**3 + c.b2 * (daily_kt * kt) ** 3 + c.b3 * excess + c.b4 * clear_mj_m2
    return above / below


@model(
    "separation", "subhourly", gives=KD, reference=paulescu_2023.reference, confirmed_by="splitting_models",
    coefficients={"a1": -2.525, "a2": 1.834, "a3": -0.204, "b1": -2.578, "b2": 1.902, "b3": 1.054},
)  # fmt: skip
def paulescu_2023_m2(c: Coefficients, kt: Expr, daily_kt: Expr, hourly_kt: Expr) -> Expr:
    """The paper's M2: a ratio of parabolas in kt, bent by the hour's and the day's. It needs no clear sky."""
    above = 1 + kt * (c.a1 + kt * (c.a2 + c.a3 * hourly_kt**2))
    return above / (1 + kt * (c.b1 + kt * (c.b2 + c.b3 * daily_kt**2)))


boosted_trees_world = Entry(
    name="boosted_trees_world",
    family="separation",
    scales=("subhourly",),
    reference="heliobase, with LightGBM (Ke and others, 2017)",
    description="Boosted trees and a neural network on the level and flicker of GHI, from six continents.",
    reads=("ghi_w_m2", "solar_altitude_deg", "solar_time_h", "temperature_c if logged"),
)

boosted_trees = Entry(
    name="boosted_trees",
    family="separation",
    scales=("subhourly",),
    reference="heliobase, with LightGBM (Ke and others, 2017)",
    description="Trees that correct boosted_trees_world, learned from the station's own measured beam.",
    reads=boosted_trees_world.reads,
    is_published=False,
)
