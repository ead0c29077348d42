import pytest


def test_the_terminals_follow_eq_7(simulate):
    changes = {
        "Number of cells connected in series to make a battery": 4,
        "Number of strings connected in parallel to make a battery": 3,
        "Connector resistance [Ohm]": 1e-3,
        "Terminal resistance [Ohm]": 2e-4,
    }
    stack = simulate("Discharge at 150 A for 10 minutes", changes=changes)
    cell = simulate("Discharge at 50 A for 10 minutes")["Voltage [V]"].data[-1]
    assert stack["Cell voltage [V]"].data[-1] == pytest.approx(cell, abs=1e-5)
    expected = 4 * cell - 3 * 50 * 1e-3 - 2 * 150 * 2e-4
    assert stack["Voltage [V]"].data[-1] == pytest.approx(expected, abs=1e-4)
