"""Simulated irradiance: sunlight followed through air, haze and cloud, and onto tilted planes.

Beam and diffuse each come from the state of the atmosphere, and global is their sum. No separation
or transposition model takes part, so none of those that heliobase ranks is right by construction.
The coefficients are round numbers that give plausible skies; this is no clear-sky model to cite.
"""

import functools
from dataclasses import dataclass

import numpy as np

from heliobase.config import Plane
from heliobase.demo.weather import Weather
from heliobase.transforms.geometry import Floats

_GRID_DEG = 5
_GENERAL_SKIES = {"clear": (-1.0, -0.32, 10.0, -3.0, 0.45), "overcast": (1.1, -0.8, 0.0, -1.0, 0.0)}
"""Gradation (a, b) and scattering (c, d, e) of two radiance patterns, in the form of the CIE general sky."""


@dataclass(frozen=True)
class Sun:
    cos_zenith: Floats
    altitude_deg: Floats
    azimuth_deg: Floats
    normal_w_m2: Floats
    """Above the atmosphere, facing the sun; zero for the part of an interval that is dark."""


@dataclass(frozen=True)
class Light:
    ghi: Floats
    dni: Floats
    dhi: Floats
    overcast_share: Floats
    """How much of the diffuse light has lost all memory of where the sun is."""


def light_at_the_ground(sun: Sun, weather: Weather, altitude_m: float) -> Light:
    mu = sun.cos_zenith
    air_mass = 1 / (mu + 0.025 * np.exp(-11 * mu))  # Rozenberg's formula
    unabsorbed = sun.normal_w_m2 * 0.97 * np.exp(-0.095 * (weather.water_cm * air_mass) ** 0.3)
    past_air = np.exp(-0.105 * (air_mass * np.exp(-altitude_m / 8400)) ** 0.8)
    past_haze = np.exp(-(weather.aerosol_depth + weather.cirrus_depth) * air_mass**0.92)
    clear_dni = unabsorbed * past_air * past_haze
    # Air sends half of what it scatters downwards; haze and ice most of it, the more under a high sun.
    clear_dhi = unabsorbed * mu * (0.5 * (1 - past_air) + (0.55 + 0.27 * mu) * past_air * (1 - past_haze))

    through_cloud = (0.62 + 0.42 * mu) / (1.04 + 0.1 * weather.cloud_depth)
    from_bases = weather.cover * through_cloud * (clear_dni * mu + clear_dhi)
    # Sunlit cloud sides, brightest next to the sun, lift global above its clear-sky value.
    edge = 4 * weather.sun_hidden * (1 - weather.sun_hidden)
    from_sides = weather.cover * (1 - weather.cover) * (0.36 + 0.2 * edge) * clear_dni * mu
    dhi = (1 - weather.cover) * clear_dhi + from_bases + from_sides
    dni = clear_dni * (1 - weather.sun_hidden * (1 - np.exp(-weather.cloud_depth * air_mass)))
    scrambled = from_bases * (1 - np.exp(-weather.cloud_depth / 8))
    return Light(dni * mu + dhi, dni, dhi, scrambled / np.maximum(dhi, 1e-9))


def light_on_plane(plane: Plane, sun: Sun, light: Light, albedo: float) -> Floats:
    """Beam, the ground's reflection, and the sky's radiance summed over the part that the plane sees."""
    tilt, altitude = np.radians(plane.tilt), np.radians(sun.altitude_deg)
    bearing_deg = np.abs((sun.azimuth_deg - plane.azimuth + 180) % 360 - 180)
    facing = _cos_between(altitude, np.pi / 2 - tilt, np.radians(bearing_deg))
    clear, overcast = (
        _interpolate(_sky_on_plane(plane.tilt, sky), np.maximum(sun.altitude_deg, 0), bearing_deg)
        for sky in ("clear", "overcast")
    )
    sky_ratio = clear + light.overcast_share * (overcast - clear)
    reflected = light.ghi * albedo * (1 - np.cos(tilt)) / 2
    return light.dni * np.maximum(facing, 0) + light.dhi * sky_ratio + reflected


@functools.cache
def _sky_on_plane(tilt_deg: float, sky: str) -> Floats:
    """Sky light on the plane over that on the horizontal, by the sun's altitude and its bearing from it."""
    a, b, c, d, e = _GENERAL_SKIES[sky]
    sun_altitude, sun_bearing, altitude, bearing = np.ix_(
        np.radians(np.arange(0, 91, _GRID_DEG)),
        np.radians(np.arange(0, 181, _GRID_DEG)),
        np.radians(np.arange(2.5, 90, 5)),
        np.radians(np.arange(2.5, 360, 5)),
    )
    cos_to_sun = np.clip(_cos_between(altitude, sun_altitude, bearing - sun_bearing), -1, 1)
    scattering = 1 + c * (np.exp(d * np.arccos(cos_to_sun)) - np.exp(d * np.pi / 2)) + e * cos_to_sun**2
    patches = scattering * (1 + a * np.exp(b / np.sin(altitude))) * np.cos(altitude)
    seen = np.maximum(_cos_between(altitude, np.radians(90 - tilt_deg), bearing), 0)
    return (patches * seen).sum(axis=(2, 3)) / (patches * np.sin(altitude)).sum(axis=(2, 3))


def _cos_between(altitude: Floats, other_altitude: Floats | float, azimuth_apart: Floats) -> Floats:
    level = np.cos(altitude) * np.cos(other_altitude) * np.cos(azimuth_apart)
    return np.sin(altitude) * np.sin(other_altitude) + level


def _interpolate(table: Floats, altitude_deg: Floats, bearing_deg: Floats) -> Floats:
    y, x = altitude_deg / _GRID_DEG, bearing_deg / _GRID_DEG
    row, column = np.minimum(y.astype(int), len(table) - 2), np.minimum(x.astype(int), table.shape[1] - 2)
    low, high = (
        table[at, column] + (x - column) * (table[at, column + 1] - table[at, column])
        for at in (row, row + 1)
    )
    return low + (y - row) * (high - low)
