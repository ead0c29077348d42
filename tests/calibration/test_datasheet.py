import pybamm
import pytest

from pybamm_nimh import NiMHModel, scale_cell


@pytest.mark.parametrize(
    ("base", "capacity", "resistance", "cells"),
    [
        ("EneloopAA", 0.8, 0.04, 1),
        ("EneloopAA", 10, 0.001, 6),
        ("Pan2002", 2.5, 0.1, 4),
        ("Insight2001", 0.2, None, 7),
        ("Dualfoil51", 40, None, 1),
    ],
)
def test_a_scaled_cell_meets_its_data_sheet(
    base, capacity, resistance, cells, simulate
):
    values = scale_cell(
        base, capacity=capacity, resistance=resistance, mass=0.5, cells=cells
    )
    solution = simulate(f"Discharge at 0.2C until {cells} V", cell=values)
    assert solution["Discharge capacity [A.h]"].data[-1] == pytest.approx(
        capacity, rel=0.02
    )
    assert values["Cell mass [kg]"] * cells == pytest.approx(0.5)
    if resistance:
        spectrum = pybamm.EISSimulation(NiMHModel(), parameter_values=values).solve(
            [1000], initial_soc=0.5
        )
        assert spectrum.impedance[0].real == pytest.approx(resistance, rel=0.15)


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"capacity": 0}, "capacity is 0"),
        ({"capacity": 2, "resistance": 25}, "resistance"),
        ({"capacity": 2, "cells": 0}, "whole number"),
    ],
)
def test_an_impossible_data_sheet_is_refused(figures, message):
    with pytest.raises(ValueError, match=message):
        scale_cell(**figures)
