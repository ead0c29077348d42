"""The nickel electrode: Ni(OH)₂ + OH⁻ ⇌ NiOOH + H₂O + e⁻."""

import pybamm

from ._base import TEMPERATURE, Variables
from ._insertion import Insertion, evaluable


class Nickel(Insertion):
    """Proton intercalation about a potential with hysteresis."""

    def __init__(self, model: pybamm.BaseModel) -> None:
        super().__init__(model, "positive")

    def get_coupled_variables(self, variables: Variables) -> Variables:
        x = evaluable(variables["Positive particle surface stoichiometry"])
        h, T = variables["Positive electrode hysteresis state"], variables[TEMPERATURE]
        soc = variables["Average positive particle stoichiometry"]
        U = self.param.nickel_potential(x, h, T)
        U_mid = self.param.nickel_potential(x, pybamm.Scalar(0), T)
        new = self._reaction(variables, U, U_mid, charges_anodically=True)
        j = new["Positive electrode insertion current density [A.m-3]"]
        capacity = self._layout.spread(self.param.capacity("positive"))
        return {
            **new,
            "Positive electrode charging rate [s-1]": j / self.param.p.charge_density,
            "Positive electrode capacity [A.h]": capacity,
            "State of charge": soc,
            "Stored charge [A.h]": soc * capacity,
        }
