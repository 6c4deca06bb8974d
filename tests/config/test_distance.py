import math

import pytest

from heliobase.config.distance import distance_km

DEGREE_KM = 6371 * math.pi / 180


@pytest.mark.parametrize(
    ("one", "other", "degrees"),
    [
        ((-34, -59), (-35, -59), 1),
        ((0, 179.5), (0, -179.5), 1),
        ((-89, 0), (-89, 180), 2),
        ((30, 0), (-30, 180), 180),
    ],
)
def test_arcs_by_hand_along_a_meridian_and_across_the_date_line_and_a_pole(one, other, degrees):
    assert distance_km(one, other) == pytest.approx(degrees * DEGREE_KM)
