"""Redraw Figs. 1 to 7 of Subramanian, Ritter and White (2001).

Usage: python examples/particle_profiles.py [OUTPUT_FOLDER]
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from pybamm_nimh import diffusion

STYLES = {"exact": "k-", "quadratic": "C0:", "quartic": "C1-.", "sextic": "C2--"}


def main(folder):
    figure, axes = plt.subplots(2, 4, figsize=(15, 7), layout="constrained")
    axes = axes.ravel()
    radius, deltas = np.linspace(0, 1, 60), np.geomspace(0.1, 10, 30)
    for profile, style in STYLES.items():
        for ax, delta in zip(axes[:2], (0.1, 0.5), strict=True):
            times = np.array([0.01, 0.05, 0.2, 0.5])
            ax.plot(
                radius,
                diffusion.concentration_profile(radius[:, None], times, delta, profile),
                style,
            )
            ax.set(
                title=f"δ = {delta}; τ = 0.01, 0.05, 0.2, 0.5",
                xlabel="r/R",
                ylabel="c/c₀",
            )
        for ax, delta in zip(axes[2:5], (0.1, 2, 5), strict=True):
            used = np.linspace(0, diffusion.utilisation(delta), 200)
            ax.plot(
                used,
                diffusion.surface_concentration(used / (3 * delta), delta, profile),
                style,
            )
            ax.set(
                title=f"δ = {delta}",
                xlabel="State of discharge",
                ylabel="Surface c/c₀",
                ylim=(0, 1),
            )
        axes[5].semilogx(
            deltas, 100 * diffusion.utilisation(deltas, profile), style, label=profile
        )
        axes[6].semilogx(deltas, 100 * diffusion.surface_error(deltas, profile), style)
    axes[5].set(xlabel="δ", ylabel="Utilisation [%]")
    axes[6].set(xlabel="δ", ylabel="Error of eq. 39 [%]", ylim=(-15, 50))
    for number, ax in enumerate(axes[:7], start=1):
        ax.set_title(f"Fig. {number}  {ax.get_title()}")
    axes[7].legend(*axes[5].get_legend_handles_labels(), loc="center", fontsize="large")
    axes[7].axis("off")
    figure.savefig(folder / "particle_profiles.png", dpi=80)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
