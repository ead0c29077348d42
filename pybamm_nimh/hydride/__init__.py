"""The hydride electrode on its own: voltammetry and impedance."""

from ._alloy import Alloy, load_alloy
from ._alloy_fit import AlloyFit, fit_alloy
from ._circuit import Circuit
from ._circuit_fit import CircuitFit, fit_circuit
from ._insertion_electrode import InsertionElectrode
from ._insertion_model import InsertionModel
from ._insertion_response import InsertionResponse
from ._kramers_kronig import kramers_kronig
from ._spectrum import Spectrum
from ._spectrum_reader import read_spectrum
from ._voltammetry import potential_step, voltammogram

__all__ = [
    "Alloy",
    "AlloyFit",
    "Circuit",
    "CircuitFit",
    "InsertionElectrode",
    "InsertionModel",
    "InsertionResponse",
    "Spectrum",
    "fit_alloy",
    "fit_circuit",
    "kramers_kronig",
    "load_alloy",
    "potential_step",
    "read_spectrum",
    "voltammogram",
]
