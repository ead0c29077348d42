"""Time one voltammogram, building the model included.

Usage: python benchmarks/voltammetry.py
"""

import os
from statistics import median
from time import perf_counter

# kph*, k0*, alpha, Eeq* and e*
CASES = {
    "slow boundary": (1e-3, 10, 0.5, 4, 10),
    "stripping": (1e-3, 10, 0.5, -4, 10),
    "diffusion control": (100, 10, 0.5, 4, 100),
    "thin electrode": (1e-3, 10, 0.5, -2, 4e-3),
}


def main():
    os.environ["PYBAMM_DISABLE_TELEMETRY"] = "true"
    from pybamm_nimh.hydride import voltammogram

    def seconds(case):
        start = perf_counter()
        voltammogram(*case, start=10, vertex=-10)
        return perf_counter() - start

    print(f"Voltammogram, first call: {seconds(CASES['slow boundary']):.2f} s")
    for name, case in CASES.items():
        print(f"Voltammogram, {name}: {median(seconds(case) for _ in range(5)):.2f} s")


if __name__ == "__main__":
    main()
