import importlib
import math
from pathlib import Path

import numpy as np
import pytest

from heliobase.transforms.learned import network

LINES = [
    "layer,input,low,high,centre,unit_0,unit_1",
    "0,a,0.0,4.0,1.0,1.0,-1.0",
    "0,a,,,,0.0,5.0",
    "0,bias,,,,0.0,0.5",
    "1,unit_0,,,,1.0,",
    "1,unit_1,,,,-2.0,",
    "1,bias,,,,0.25,",
]


def loaded(folder, lines):
    (folder / "network.csv").write_text("\n".join(lines), encoding="utf-8")
    return network.Network(network.read(folder / "network.csv"))


@pytest.mark.parametrize("copies", [0, 1, 500])
def test_a_network_gives_the_values_worked_out_by_hand(tmp_path, copies):
    """Its units are (0, 1.5), (0, 0.5), (1, 0), (3, 0), and for the missing value (0, 5.5)."""
    a = np.tile(np.array([-9, 1, 2, np.inf, np.nan], np.float32), copies)
    expected = [1 / (1 + math.exp(-total)) for total in (-2.75, -0.75, 1.25, 3.25, -10.75)]
    assert loaded(tmp_path, LINES).predict({"a": a}).tolist() == pytest.approx(expected * copies, abs=1e-6)


@pytest.mark.parametrize("kept", range(2, len(LINES)))
def test_a_table_that_is_cut_short_is_refused(tmp_path, kept):
    with pytest.raises(ValueError, match=rf"\({kept - 1}, 7\)"):
        loaded(tmp_path, LINES[:kept])


def test_a_fitted_network_follows_a_known_curve_where_the_weight_is(tmp_path, monkeypatch):
    """Two thirds of the examples say 0, and weigh nothing. Without `b` the share is 0.9."""
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "benchmarks")
    fitting = importlib.import_module("world_network")
    a, b, chance = np.random.default_rng(0).random((3, 6000), np.float32)
    features = {"a": 1000 * a, "b": np.where(chance < 0.2, np.nan, b)}
    share, weight = np.where(chance < 0.2, 0.9, 0.1 + 0.8 * a * b), np.arange(a.size) % 3 == 0
    table = fitting.fit(features, share * weight, weight, fitting.Settings(steps=1000))

    estimates = loaded(tmp_path, table.write_csv().splitlines()).predict(features)
    assert np.abs(estimates - share).mean() < 0.01
