"""What a charger remembers: the charge it has put in, and the voltage peak."""

import pybamm
from pybamm import Symbol

from ._base import Submodel, Variables

CHARGE_INPUT = "Charge input [A.h]"
VOLTAGE_DROP = "Voltage drop from peak [V]"
# A step's −ΔV condition sets these two. Left at 0, the peak detector costs nothing.
PEAK_IN_USE = "Peak detector in use"
PEAK_ARMED = "Peak detector armed"

# In s. A charge outlasts a pause of 30 s, and is forgotten after one of 60 s.
_FORGETTING_PAUSE = 45
# The time constant of every follower, in s.
_RESPONSE = 0.2
# In V/s a cell. Heat lowers the voltage slower than the first; a cut current, faster.
_GENTLE_FALL = 2e-3
# In V/s a cell. Lets −ΔV show through pulses too short for the voltage to settle.
_CREEP = 2e-5
# In V. Rounds the corner where a difference reaches zero.
_FLOOR = 1e-5


def _charging(variables: Variables) -> Symbol:
    """1 while a current above C/5000 flows in, else 0."""
    return (1 + pybamm.tanh((-variables["C-rate"] - 1e-4) / 1e-5)) / 2


class ChargeCounter(Submodel):
    """The charge put in since this charge began, at the terminals."""

    def get_fundamental_variables(self) -> Variables:
        self._input = pybamm.Variable(CHARGE_INPUT, scale=self.param.Q)
        self._recency = pybamm.Variable("Charge recency")
        return {
            CHARGE_INPUT: self._input,
            "Relative charge input": self._input / self.param.Q,
        }

    def set_rhs(self, variables: Variables) -> None:
        charging, recency = _charging(variables), self._recency
        # Recency is 1 on charge, and falls to a half over the forgetting pause.
        fading = 0.693 / _FORGETTING_PAUSE
        over = (1 - charging) * (1 + pybamm.tanh((0.5 - recency) / 0.02)) / 2
        inflow = -variables["Current [A]"] / 3600
        self.rhs = {
            recency: charging * (1 - recency) - (1 - charging) * fading * recency,
            self._input: (1 - over) * inflow - over * self._input,
        }

    def set_initial_conditions(self, variables: Variables) -> None:
        self.initial_conditions = dict.fromkeys(self.rhs, pybamm.Scalar(0))


def _floored(rate: Symbol, amount: Symbol) -> Symbol:
    """The rate of change of an amount that stops falling as it reaches zero."""
    return pybamm.maximum(rate, 0) + pybamm.minimum(rate, 0) * pybamm.tanh(
        amount / _FLOOR
    )


class PeakDetector(Submodel):
    """How far the voltage per cell has fallen from its peak since it was armed.

    Its states are differences that rest at zero. A state for the peak itself would be
    carried past the top by the solver's extrapolation, and never come back.
    """

    def get_fundamental_variables(self) -> Variables:
        self._smoothed = pybamm.Variable("Peak detector voltage [V]", reference=1.45)
        # The charger's reading lies this far above the voltage, as it holds in a pause.
        self._held = pybamm.Variable("Peak detector held voltage [V]", scale=0.002)
        self._drop = pybamm.Variable(VOLTAGE_DROP, scale=0.002)
        return {
            PEAK_IN_USE: pybamm.Scalar(0),
            PEAK_ARMED: pybamm.Scalar(0),
            VOLTAGE_DROP: self._drop,
        }

    def set_rhs(self, variables: Variables) -> None:
        in_use, armed = map(pybamm.CoupledVariable, (PEAK_IN_USE, PEAK_ARMED))
        slope = (variables["Voltage per cell [V]"] - self._smoothed) / _RESPONSE
        # The reading rises freely, but falls only with a gentle fall under current. So
        # it holds through a pause, and through the recovery that follows.
        gentle = pybamm.maximum(-slope, 0) * pybamm.exp(-((slope / _GENTLE_FALL) ** 2))
        fastest_fall = _charging(variables) * (_CREEP + 3 * gentle)
        holding = _floored(-slope - fastest_fall, self._held)
        dropping = _floored(-slope - holding, self._drop)
        forgetting = (1 - armed) / _RESPONSE
        self.rhs = {
            self._smoothed: in_use * slope,
            self._held: in_use * (armed * holding - forgetting * self._held),
            self._drop: in_use * (armed * dropping - forgetting * self._drop),
        }

    def set_initial_conditions(self, variables: Variables) -> None:
        self.initial_conditions = {state: state.reference for state in self.rhs}
