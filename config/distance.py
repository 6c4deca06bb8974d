"""How far apart two places are."""

import math

_EARTH_RADIUS_KM = 6371


def distance_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Along a great circle, by the haversine. Each is a latitude and a longitude, in degrees."""
    here, there, east = map(math.radians, (one[0], other[0], other[1] - one[1]))
    haversine = math.sin((there - here) / 2) ** 2 + math.cos(here) * math.cos(there) * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine)))
