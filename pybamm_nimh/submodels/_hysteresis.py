"""Which of its two curves the nickel's potential follows: h = 1 on charge."""

import pybamm

from ._base import Submodel, Variables

_STATE = "Positive electrode hysteresis state"


class _Hysteresis(Submodel):
    def _outputs(self, h: pybamm.Symbol) -> Variables:
        return {_STATE: h, f"X-averaged {_STATE.lower()}": self._layout.average(h)}


class OneStateHysteresis(_Hysteresis):
    """A state that moves between the curves as the nickel passes charge."""

    def get_fundamental_variables(self) -> Variables:
        return self._outputs(self._layout.variable(_STATE, "positive"))

    def set_rhs(self, variables: Variables) -> None:
        h, rate = variables[_STATE], variables["Positive electrode charging rate [s-1]"]
        decay = pybamm.Parameter("Positive particle hysteresis decay rate")
        # Driven by the nickel's own current, so rest and the oxygen cycle leave it
        # alone. A rounded abs() would let slow self-discharge push h past −1.
        self.rhs[h] = decay * (rate - h * abs(rate))

    def set_initial_conditions(self, variables: Variables) -> None:
        start = self.param.initial_hysteresis(self.param.initial_soc)
        self.initial_conditions[variables[_STATE]] = start


class CurrentSigmoid(_Hysteresis):
    """The switch of Pan et al.: the charge curve while charging, else discharge."""

    def get_coupled_variables(self, variables: Variables) -> Variables:
        c_rate = -variables["Cell current [A]"] / self.param.capacity("positive")
        # Centred on C/1000, so that rest is on the discharge curve.
        return self._outputs(pybamm.tanh((c_rate - 1e-3) / 2e-4))


class NoHysteresis(_Hysteresis):
    """One curve for both directions."""

    def get_fundamental_variables(self) -> Variables:
        return self._outputs(pybamm.Scalar(0))
