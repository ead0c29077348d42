import numpy as np
import pybamm
import pytest

from pybamm_nimh import NiMHModel


def test_a_porous_electrode_has_newman_and_tobias_impedance():
    values = pybamm.ParameterValues("Pan2002")
    sigma, kappa, frequency = 40, 60, 30.0
    values.update(
        {
            "Electrolyte conductivity [S.m-1]": kappa,
            "Thermodynamic factor": 0,
            "Positive electrode conductivity [S.m-1]": sigma,
            "Negative electrode conductivity [S.m-1]": sigma,
            # Blocking electrodes: only the double layers pass current.
            "Positive electrode exchange-current density [A.m-2]": 1e-8,
            "Negative electrode exchange-current density [A.m-2]": 1e-8,
        }
    )

    def electrode(length, porosity, radius):
        k, s = kappa * porosity**1.5, sigma * (1 - porosity) ** 1.5
        admittance = 2j * np.pi * frequency * 0.2 * 3 * (1 - porosity) / radius
        nu = length * np.sqrt(admittance * (1 / k + 1 / s))
        return (
            length
            / (k + s)
            * (1 + (2 + (s / k + k / s) * np.cosh(nu)) / (nu * np.sinh(nu)))
        )

    per_area = (
        electrode(4.5e-4, 0.33, 2.5638e-8)
        + electrode(2.9e-4, 0.52, 2.5e-7)
        + 1.7e-4 / (kappa * 0.68**1.5)
    )
    model = NiMHModel({"oxygen": "false", "hydrogen": "false"})
    points = {"x_n": 60, "x_s": 2, "x_p": 200}
    simulation = pybamm.EISSimulation(model, parameter_values=values, var_pts=points)
    (impedance,) = simulation.solve([frequency], initial_soc=0.5).impedance
    assert impedance == pytest.approx(per_area / (26 * 0.14 * 0.11), rel=2e-3)
