"""What a charger remembers: the charge it has put in, and the voltage peak."""

import pybamm
from pybamm import Symbol

from ._base import Submodel, Variables

CHARGE_INPUT = "Charge input [A.h]"
VOLTAGE_DROP = "Voltage drop from peak [V]"
# A step's −ΔV condition sets these two. Left at 0, the peak detector costs nothing.
PEAK_IN_USE = "Peak detector in use"
PEAK_ARMED = "Peak detector armed"

# A charge is over once it has paused this long, in s.
_LONGEST_PAUSE = 30
# The time constant of every follower, in s.
_RESPONSE = 0.2
# In V/s a cell. Heat lowers the voltage slower than the first; a cut current, faster.
_GENTLE_FALL = 2e-3
# In V/s a cell. Lets −ΔV show through pulses too short for the voltage to settle.
_CREEP = 2e-5


def _charging(variables: Variables) -> Symbol:
    """1 while a current above C/5000 flows in, else 0."""
    return (1 + pybamm.tanh((-variables["C-rate"] - 1e-4) / 1e-5)) / 2


class ChargeCounter(Submodel):
    """The charge put in since this charge began, at the terminals."""

    def get_fundamental_variables(self) -> Variables:
        self._input = pybamm.Variable(CHARGE_INPUT, scale=self.param.Q)
        self._recency = pybamm.Variable("Charge recency")
        return {CHARGE_INPUT: self._input, "Relative charge input": self._input / self.param.Q}

    def set_rhs(self, variables: Variables) -> None:
        charging, recency = _charging(variables), self._recency
        # Recency is 1 on charge, and falls to a half over the longest pause.
        fading = 0.693 / _LONGEST_PAUSE
        over = (1 - charging) * (1 + pybamm.tanh((0.5 - recency) / 0.02)) / 2
        inflow = -variables["Current [A]"] / 3600
        self.rhs = {
            recency: charging * (1 - recency) - (1 - charging) * fading * recency,
            self._input: (1 - over) * inflow - over * self._input,
        }

    def set_initial_conditions(self, variables: Variables) -> None:
        self.initial_conditions = dict.fromkeys(self.rhs, pybamm.Scalar(0))


class PeakDetector(Submodel):
    """The highest voltage per cell since it was armed, and the fall from it."""

    def get_fundamental_variables(self) -> Variables:
        self._smoothed, self._reading, self._peak = (
            pybamm.Variable(f"Peak detector {name} [V]", reference=1.45)
            for name in ("smoothed voltage", "reading", "peak")
        )
        return {
            PEAK_IN_USE: pybamm.Scalar(0),
            PEAK_ARMED: pybamm.Scalar(0),
            VOLTAGE_DROP: self._peak - self._reading,
        }

    def set_rhs(self, variables: Variables) -> None:
        in_use, armed = map(pybamm.CoupledVariable, (PEAK_IN_USE, PEAK_ARMED))
        voltage = variables["Voltage per cell [V]"]
        slope = (voltage - self._smoothed) / _RESPONSE
        # The reading rises freely, but falls only with a gentle fall under current. So
        # it holds through a pause, and through the recovery that follows.
        gentle = pybamm.maximum(-slope, 0) * pybamm.exp(-((slope / _GENTLE_FALL) ** 2))
        fastest_fall = _charging(variables) * (_CREEP + 3 * gentle)
        follow = (voltage - self._reading) / _RESPONSE
        catch_up = (self._reading - self._peak) / _RESPONSE
        self.rhs = {
            self._smoothed: in_use * slope,
            self._reading: in_use
            * (follow + armed * pybamm.maximum(-fastest_fall - follow, 0)),
            self._peak: in_use * (catch_up + armed * pybamm.maximum(-catch_up, 0)),
        }

    def set_initial_conditions(self, variables: Variables) -> None:
        self.initial_conditions = dict.fromkeys(self.rhs, pybamm.Scalar(1.45))
