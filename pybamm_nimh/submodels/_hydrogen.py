"""Hydrogen gas: evolved on either electrode, and taken up or released by the alloy."""

import pybamm
from pybamm import Parameter, Symbol

from ..parameters._symbols import F, R, arrhenius, inverse_thermal_voltage
from ._base import TEMPERATURE, Submodel, Variables, potential_name
from ._gas import gas_concentration
from ._insertion import evaluable
from ._layout import ELECTRODES

_RELEASE = "Hydrogen release current density [A.m-3]"


def _equilibrium_pressure(y: Symbol, T: Symbol) -> Symbol:
    inputs = {"Stoichiometry": y, "Temperature [K]": T}
    return pybamm.FunctionParameter("Hydride equilibrium pressure [Pa]", inputs)


def _current_name(domain: str) -> str:
    return f"{domain.capitalize()} electrode hydrogen evolution current [A]"


def _density_name(domain: str) -> str:
    return f"{domain.capitalize()} electrode hydrogen current density [A.m-3]"


class HydrogenCycle(Submodel):
    """Tafel evolution, with the alloy as the gas's only way back."""

    def get_fundamental_variables(self) -> Variables:
        self._gas = gas_concentration(self._layout, "Hydrogen")
        return {
            self._gas.name: self._gas,
            "Total hydrogen gas [mol]": self._gas * Parameter("Gas volume [m3]"),
        }

    def _evolution(self, variables: Variables, domain: str) -> Symbol:
        electrode, T = self.param.electrodes[domain], variables[TEMPERATURE]
        eta = variables[potential_name(domain)] - self.param.hydrogen.U(T)
        alpha = Parameter(f"{electrode.name} hydrogen transfer coefficient")
        return (
            electrode.specific_area
            * Parameter(f"{electrode.name} hydrogen exchange-current density [A.m-2]")
            * arrhenius("Hydrogen evolution", T)
            * pybamm.exp(-alpha * inverse_thermal_voltage(T) * eta)
        )

    def get_coupled_variables(self, variables: Variables) -> Variables:
        T = variables[TEMPERATURE]
        y = evaluable(variables["Negative particle surface stoichiometry"])
        pressure, equilibrium = self._gas * R * T, _equilibrium_pressure(y, T)
        rate_constant = Parameter("Hydrogen uptake rate constant [mol.m-2.s-1.Pa-1]")
        rate_constant *= arrhenius("Hydrogen uptake", T) * self.param.n.specific_area
        release = F * rate_constant * (equilibrium - pressure)
        new = {
            _RELEASE: release,
            "Hydrogen uptake current [A]": -self._total(release, "negative"),
            "Hydrogen pressure [Pa]": pressure,
            "Hydride equilibrium pressure [Pa]": self._layout.average(equilibrium),
        }
        for domain in ELECTRODES:
            evolution = self._evolution(variables, domain)
            new[_density_name(domain)] = -evolution
            new[_current_name(domain)] = self._total(evolution, domain)
        total = sum(new[_current_name(domain)] for domain in ELECTRODES)
        return {**new, "Hydrogen evolution current [A]": total}

    def set_rhs(self, variables: Variables) -> None:
        on_hydride = variables[_RELEASE] - variables[_density_name("negative")]
        net = self._total(on_hydride, "negative") + variables[_current_name("positive")]
        self.rhs[self._gas] = net / (2 * F * Parameter("Gas volume [m3]"))

    def set_initial_conditions(self, variables: Variables) -> None:
        T = self.param.initial_temperature
        y = self.param.rested_surface("negative", self.param.initial_soc)
        self.initial_conditions[self._gas] = _equilibrium_pressure(y, T) / (R * T)


class NoHydrogen(Submodel):
    """A cell that makes no hydrogen, and so cannot be reversed."""

    def get_fundamental_variables(self) -> Variables:
        per_cell = (
            *map(_current_name, ELECTRODES),
            "Hydrogen evolution current [A]",
            "Hydrogen uptake current [A]",
            "Hydrogen pressure [Pa]",
            "Total hydrogen gas [mol]",
        )
        densities = (_RELEASE, *map(_density_name, ELECTRODES))
        return {
            **dict.fromkeys(per_cell, self._layout.spread(0)),
            **dict.fromkeys(densities, pybamm.Scalar(0)),
        }

    def add_events_from(self, variables: Variables) -> None:
        hydrogen = self.param.hydrogen.U(variables[TEMPERATURE])
        phi_n, phi_p = (variables[potential_name(domain)] for domain in ELECTRODES)
        self._stop_when_zero(
            "Nickel electrode exhausted, with hydrogen off", phi_p - hydrogen
        )
        self._stop_when_zero(
            "Hydride electrode full, with hydrogen off", phi_n - (hydrogen - 0.6)
        )
