"""How the current crosses the cell: both ohmic drops and the diffusion potential.

Currents point from the hydride to the nickel, so they are positive on discharge.
ξ runs across an electrode from 0 at its collector to 1 at the separator.
"""

import pybamm
from pybamm import Parameter, Symbol

from ..parameters._symbols import arrhenius, inverse_thermal_voltage, liquid_property
from ._base import TEMPERATURE, Submodel, Variables, electrolyte_name, potential_name
from ._layout import DOMAINS, ELECTRODES, edge_masks, no_gradient


class UniformConduction(Submodel):
    """The losses when each electrode reacts evenly through its thickness."""

    def _kappa(self, variables: Variables, region: str) -> Symbol:
        c_e, T = variables[electrolyte_name(region)], variables[TEMPERATURE]
        bulk = liquid_property("Electrolyte conductivity [S.m-1]", c_e, T)
        efficiency = self.param.domain_params[region].transport_efficiency
        return efficiency * arrhenius("Electrolyte", T) * bulk

    def _chi(self, variables: Variables) -> Symbol:
        """χ of i_e = −κ (∇φ_e + χ ∇ln c), at the separator's mean concentration."""
        c_e = variables["X-averaged separator electrolyte concentration [mol.m-3]"]
        T = variables[TEMPERATURE]
        water = pybamm.FunctionParameter(
            "Water concentration [mol.m-3]",
            {"Electrolyte concentration [mol.m-3]": c_e},
        )
        return (
            2
            / inverse_thermal_voltage(T)
            * liquid_property("Thermodynamic factor", c_e, T)
            * (Parameter("Cation transference number") + c_e / (2 * water))
        )

    def _distribution(
        self, variables: Variables, domain: str, i: Symbol
    ) -> tuple[Symbol, Symbol, Symbol]:
        """∇·i_e, and the means of ξ i_e/κ and (1 − ξ) i_s across an electrode."""
        sign = 1 if domain == "negative" else -1
        divergence = sign * i / self.param.domain_params[domain].thickness
        return divergence, i / (3 * self._kappa(variables, domain)), i / 3

    def get_coupled_variables(self, variables: Variables) -> Variables:
        param, average = self.param, self._layout.average
        current = variables["Cell current [A]"]
        phi_n, phi_p = (average(variables[potential_name(k)]) for k in ELECTRODES)
        i = (current + param.leak_conductance * (phi_p - phi_n)) / param.area

        new = {}
        liquid = (
            i * param.s.thickness * average(1 / self._kappa(variables, "separator"))
        )
        solid = 0
        for domain in ELECTRODES:
            electrode = param.domain_params[domain]
            divergence, in_liquid, in_solid = self._distribution(variables, domain, i)
            new[f"{electrode.name} volumetric current density [A.m-3]"] = divergence
            liquid += electrode.thickness * in_liquid
            solid += electrode.thickness / electrode.conductivity * in_solid
        ln_n, ln_p = (
            average(pybamm.log(variables[electrolyte_name(k)])) for k in ELECTRODES
        )
        diffusion = self._chi(variables) * (ln_p - ln_n)
        contact = current * param.contact_resistance
        return {
            **new,
            "X-averaged electrolyte ohmic losses [V]": -liquid,
            "X-averaged solid phase ohmic losses [V]": -solid,
            "X-averaged concentration overpotential [V]": -diffusion,
            "Contact overpotential [V]": contact,
            "Cell voltage [V]": phi_p - phi_n - liquid - solid - diffusion - contact,
        }


class PorousConduction(UniformConduction):
    """Ohm's law in solid and liquid decides where in each electrode the current turns."""

    def _distribution(
        self, variables: Variables, domain: str, i: Symbol
    ) -> tuple[Symbol, Symbol, Symbol]:
        param, average = self.param, self._layout.average
        electrode = param.domain_params[domain]
        x = pybamm.SpatialVariableEdge(f"x_{domain[0]}", domain=DOMAINS[domain])
        width = param.n.thickness + param.s.thickness + param.p.thickness
        xi = (x if domain == "negative" else width - x) / electrode.thickness
        inner, at_separator = edge_masks(xi)

        c_e, sigma = variables[electrolyte_name(domain)], electrode.conductivity
        resistivity = 1 / self._kappa(variables, domain)
        drive = (
            pybamm.grad(variables[potential_name(domain)])
            - self._chi(variables) * (pybamm.grad(c_e) / c_e)
            + i / sigma
        )
        i_e = inner * drive / (resistivity + 1 / sigma) + at_separator * i
        ones = self._layout.spread(1, domain)
        # pybamm.inner moves edge values to the nodes, where they can be averaged.
        in_liquid = average(pybamm.Inner(xi * i_e, resistivity * ones))
        in_solid = average(pybamm.Inner((1 - xi) * (i - i_e), ones))
        return pybamm.div(i_e), in_liquid, in_solid

    def set_boundary_conditions(self, variables: Variables) -> None:
        # Placeholders that give the gradient its end points; the masks set the flux.
        self.boundary_conditions = {
            variables[potential_name(domain)]: no_gradient() for domain in ELECTRODES
        }
