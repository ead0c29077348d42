"""PyBaMM's physical constants, as plain numbers."""

import pybamm

F = float(pybamm.constants.F.value)
R = float(pybamm.constants.R.value)
