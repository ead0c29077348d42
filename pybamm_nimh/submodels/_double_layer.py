"""Charge balance of an electrode's surface: a C_dl ∂Δφ/∂t = ∇·i_e − Σ j."""

from ._base import Submodel, Variables, potential_name

# Tolerances then apply to the departure from a typical potential, in V.
_TYPICAL_POTENTIAL = {"negative": -0.9, "positive": 0.4}


class DoubleLayer(Submodel):
    """Δφ = φ_s − φ_e as a differential state, so that any current can start."""

    def get_fundamental_variables(self) -> Variables:
        name = potential_name(self.domain)
        self._phi = self._layout.variable(
            name, self.domain, reference=_TYPICAL_POTENTIAL[self.domain]
        )
        charge = self._total(self._phi, self.domain) * self.domain_param.capacitance
        return {
            name: self._phi,
            f"X-averaged {self.domain} electrode surface potential difference [V]": (
                self._layout.average(self._phi)
            ),
            f"{self._side} electrode double-layer charge [A.h]": charge / 3600,
        }

    def set_rhs(self, variables: Variables) -> None:
        name = f"{self._side} electrode"
        faradaic = sum(
            variables[f"{name} {reaction} current density [A.m-3]"]
            for reaction in ("insertion", "oxygen", "hydrogen")
        )
        supplied = variables[f"{name} volumetric current density [A.m-3]"]
        self.rhs[self._phi] = (supplied - faradaic) / self.domain_param.capacitance

    def set_initial_conditions(self, variables: Variables) -> None:
        param = self.param
        self.initial_conditions[self._phi] = param.rested_potential(
            self.domain, param.initial_soc, param.initial_temperature
        )
