"""Print every speed and memory target as a ratio measured in this one run.

Usage: python benchmarks/speed.py [SECTION ...]

Sections: cells, paths, cycling, start, study, pack, fit. Without any, all of them.
"""

import os
import re
import subprocess
import sys
import warnings
from pathlib import Path
from statistics import median
from time import perf_counter

os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"

import numpy as np
import pybamm

from pybamm_nimh import CellVariation, NiMHModel, NiMHPack, ReducedNiMHModel, fit
from pybamm_nimh.calibration import Measurement
from pybamm_nimh.charging import charge_study, constant_current

LUMPED = {"thermal": "lumped"}
HOUR = [0, 3600]
DFN, SPME = pybamm.lithium_ion.DFN, pybamm.lithium_ion.SPMe


def seconds(work):
    start = perf_counter()
    work()
    return perf_counter() - start


def medians(works, rounds):
    """Each work's median time. They take turns, so that drift falls on all alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds + 1)]
    return [median(column) for column in zip(*times[1:], strict=True)]


def report(work, ours, reference, target=None, unit="s"):
    ratio = ours / reference
    verdict = (
        ""
        if target is None
        else f"target {target:g}: {'met' if ratio <= target else 'MISSED'}"
    )
    print(
        f"{work:<58}{ratio:7.2f}  ({ours:.3g} / {reference:.3g} {unit})  {verdict}",
        flush=True,
    )


def solving(model, **simulation_options):
    """A function that solves a 1C discharge, and reads the voltage."""
    simulation = pybamm.Simulation(model, **simulation_options)
    return lambda: simulation.solve(HOUR)["Voltage [V]"].data


def cells():
    models = (NiMHModel, DFN, ReducedNiMHModel, SPME)
    full, dfn, reduced, spme = medians([solving(model()) for model in models], 40)
    report("Repeat solve, full / DFN", full, dfn, 0.5)
    report("Repeat solve, reduced / SPMe", reduced, spme, 0.5)
    first = medians(
        [lambda model=model: solving(model())() for model in models[:2]], 15
    )
    report("Construct, build and first solve, full / DFN", *first, 1)


def paths():
    for make in (NiMHModel, ReducedNiMHModel):
        rust, default = make(), make().default_solver
        rust.convert_to_format = "rust"
        tolerances = {"rtol": default.rtol, "atol": default.atol}
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            works = {
                "default": solving(make()),
                "Rust": solving(rust),
                "plain IDAKLU": solving(
                    make(), solver=pybamm.IDAKLUSolver(**tolerances)
                ),
                "compiled CasADi": solving(
                    make(),
                    solver=pybamm.IDAKLUSolver(**tolerances, options={"compile": True}),
                ),
                "CasadiSolver": solving(
                    make(), solver=pybamm.CasadiSolver(**tolerances)
                ),
            }
            usual, *others = medians(works.values(), 15)
        for name, time in zip(list(works)[1:], others, strict=True):
            report(f"{make.__name__}, {name} / default", time, usual)

        values = pybamm.ParameterValues("Pan2002")
        values["Current function [A]"] = "[input]"
        inputs = [{"Current function [A]": amps} for amps in np.linspace(50, 95, 32)]

        def batch(
            threads, model=rust, values=values, inputs=inputs, tolerances=tolerances
        ):
            solver = pybamm.IDAKLUSolver(**tolerances, options={"num_threads": threads})
            simulation = pybamm.Simulation(
                model, parameter_values=values, solver=solver
            )
            return lambda: [
                s["Voltage [V]"].data for s in simulation.solve(HOUR, inputs=inputs)
            ]

        report(
            f"{make.__name__}, 32 inputs, 2 threads / 1",
            *medians([batch(2), batch(1)], 7),
        )


def cycle(count):
    steps = (
        "Charge at 1C until 1.47 V",
        "Charge at C/5 for 30 minutes",
        "Rest for 10 minutes",
        "Discharge at 1C until 1 V",
    )
    simulation = pybamm.Simulation(ReducedNiMHModel(), experiment=[steps] * count)
    solution = simulation.solve(initial_soc=0, save_at_cycles=[])
    if len(solution.summary_variables["Voltage [V]"]) != count:
        raise RuntimeError("The cycling stopped early.")


def string(count):
    """A 1C discharge with heat of a string with a spread in it."""
    spread = CellVariation.random(count, capacity=0.01, resistance=2e-5)
    return solving(NiMHPack(count, options=LUMPED, cells=spread))


def alone(job, size):
    """A job's seconds, peak MB, and MB beyond the imports, in its own process."""
    command = [sys.executable, __file__, "--alone", job, str(size)]
    return tuple(map(float, subprocess.check_output(command, text=True).split()))


def peak_megabytes():
    # Linux only. getrusage would report the peak of the process that started this one.
    return (
        int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
        / 1e3
    )


def cycling():
    (short, *_), (long, memory, _) = alone("cycle", 100), alone("cycle", 1000)
    report("1,000 cycles / 100, reduced, summaries only", long, short, 11)
    report("Their peak memory / 500 MB", memory, 500, 1, "MB")


def start():
    script = (
        "from time import perf_counter as t; a = t(); import pybamm; b = t();"
        "import pybamm_nimh; c = t(); pybamm_nimh.NiMHModel;"
        "print(b - a, c - b, t() - b)"
    )
    runs = [
        subprocess.check_output([sys.executable, "-c", script]).split()
        for _ in range(7)
    ]
    theirs, ours, with_model = np.median(np.array(runs, dtype=float), axis=0)
    report("import pybamm_nimh / import pybamm", ours, theirs, 0.1)
    report("The same, with NiMHModel", with_model, theirs, 0.1)


def study():
    grid = {
        "c_rate": np.linspace(0.2, 2, 20),
        "charge_input": np.linspace(0.5, 1.1, 10),
    }

    def separately():
        for rate in grid["c_rate"]:
            for limit in grid["charge_input"]:
                steps = constant_current(rate, charge_input=limit)
                simulation = pybamm.Simulation(
                    ReducedNiMHModel(LUMPED), experiment=steps
                )
                simulation.solve(initial_soc=0)["Voltage [V]"].data  # noqa: B018

    (together,) = medians(
        [lambda: charge_study(constant_current, grid, progress=False)], 3
    )
    report(
        "Study of 200 CC points / 200 Simulations", together, seconds(separately), 0.2
    )


def pack():
    report(
        "168 cells with heat, repeat solve / DFN",
        *medians([string(168), solving(DFN())], 15),
        10,
    )
    small, large = (
        np.median([alone("string", size) for _ in range(3)], axis=0)
        for size in (168, 1680)
    )
    report("1,680 cells / 168, time with build", large[0], small[0], 13)
    report("1,680 cells / 168, memory beyond the imports", large[2], small[2], 13, "MB")


def fitting():
    truth = pybamm.ParameterValues("Insight2001")
    curves = []
    for rate in (0.1, 0.5, 1.5, 3.5):
        step = f"Discharge at {rate}C until 5.7 V"
        solution = pybamm.Simulation(
            NiMHModel(), parameter_values=truth, experiment=step
        ).solve()
        time = np.linspace(1, solution.t[-1], 400)
        current, voltage = (
            solution[name](time) for name in ("Current [A]", "Voltage [V]")
        )
        curves.append(Measurement(time, current, voltage, cells=6))
    report(
        "Default fit of four discharges / 30 s",
        seconds(lambda: fit(curves, progress=False)),
        30,
        1,
    )


SECTIONS = {f.__name__: f for f in (cells, paths, cycling, start, study, pack)} | {
    "fit": fitting
}

if __name__ == "__main__":
    if sys.argv[1:2] == ["--alone"]:
        job = cycle if sys.argv[2] == "cycle" else lambda count: string(count)()
        before = peak_megabytes()
        print(
            seconds(lambda: job(int(sys.argv[3]))),
            peak_megabytes(),
            peak_megabytes() - before,
        )
    else:
        for name in sys.argv[1:] or SECTIONS:
            SECTIONS[name]()
