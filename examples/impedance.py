"""Spectra and circuit elements of Betova's (2015) two alloys, and a fit to spectra.

Usage: python examples/impedance.py [OUTPUT_FOLDER]

The spectra that are fitted are calculated, with noise added. They are not measured.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pybamm_nimh.hydride import Spectrum, fit_alloy, fit_circuit, load_alloy

ALLOYS = {name: load_alloy(name) for name in ("AB5", "AB2")}
FREQUENCY = np.geomspace(1e-2, 5e4, 200)  # The paper's range, in Hz
SHELL_FRACTION = 0.9


def spectra():
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    for row, (name, alloy) in zip(figure.subplots(2, 3), ALLOYS.items(), strict=True):
        for potential in (-1.0, -0.94, -0.88, -0.85):
            circuit = alloy.circuit(potential, SHELL_FRACTION)
            circuit.spectrum(FREQUENCY).plot(row, label=f"{potential:.2f} V")
        row[1].set_title(f"{name}, shell fraction {SHELL_FRACTION}")
        row[1].legend(title="Against SHE")
    return figure


def elements():
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    axes = figure.subplots(2, 2)
    for name, alloy in ALLOYS.items():
        alloy.circuit(np.linspace(-1.05, -0.7, 100)).plot(axes, label=name)
    axes[0, 0].legend()
    figure.suptitle("Circuit elements against potential (SHE)")
    return figure


def recovered():
    alloy, random = ALLOYS["AB5"], np.random.default_rng(0)
    frequency = FREQUENCY[::5]
    circuits = []
    for potential in np.linspace(-1.0, -0.8, 6):
        z = alloy.circuit(potential).impedance(frequency)
        real, imaginary = random.normal(scale=0.005, size=(2, z.size))
        spectrum = Spectrum(frequency, z * (1 + real + 1j * imaginary), potential)
        circuits.append(fit_circuit(spectrum, alloy.radius))
    fit = fit_alloy(circuits)
    print(fit)
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    fit.plot(figure.subplots(2, 2))
    figure.suptitle("AB5, recovered from calculated spectra with 0.5 % noise")
    return figure


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    spectra().savefig(folder / "impedance_spectra.png", dpi=110)
    elements().savefig(folder / "impedance_elements.png", dpi=110)
    recovered().savefig(folder / "impedance_fit.png", dpi=110)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
