"""Running one built model through many protocols, on any executor."""

import copy
import multiprocessing
import os
import re
import sys
import threading
import uuid
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import (
    Executor,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    as_completed,
)
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pybamm
from pybamm.experiment.step import BaseStep

from ..models._pack_plot import by_cell
from ._terminations import Limit

Row = dict[str, Any]
# A point's steps, and its values for the model's own input parameters.
Point = tuple[list[BaseStep], dict[str, Any]]

_ADJUSTABLE_STEPS = (
    pybamm.step.Current,
    pybamm.step.CRate,
    pybamm.step.Voltage,
    pybamm.step.Power,
    pybamm.step.Resistance,
)
_ADJUSTABLE_STOPS = (
    Limit,
    pybamm.step.VoltageTermination,
    pybamm.step.CurrentTermination,
    pybamm.step.CRateTermination,
)
_MAX_CHUNK = 25
_KEPT_SIMULATIONS = 8


class Watcher(pybamm.callbacks.LoggingCallback):
    """Keeps the reason an experiment stopped short, which PyBaMM would only log."""

    problem = ""

    def on_experiment_error(self, logs: dict) -> None:
        self.problem = f"the solver failed: {logs['error'].message}"

    def on_experiment_infeasible_event(self, logs: dict) -> None:
        self.problem = end_reason(logs["termination"])

    def on_experiment_infeasible_time(self, logs: dict) -> None:
        hours = logs["step duration"] / 3600
        self.problem = f"no stop condition was met in {hours:g} hours"


def solve_watched(
    simulation: pybamm.Simulation, watcher: Watcher, **kwargs: Any
) -> pybamm.Solution:
    """Solve an experiment, with one plain error if none of its steps can start."""
    solution = None
    try:
        solution = simulation.solve(callbacks=[watcher], **kwargs)
    except pybamm.SolverError as error:
        if events := re.search(r"Events \[(.*)\] are non-positive", str(error)):
            raise ValueError(
                f"The first step starts beyond the model's limit {events[1]}. Check "
                "its current, and the cell's resistances."
            ) from None
        if "infeasible due to exceeded bounds" not in str(error):
            raise
    if not isinstance(solution, pybamm.Solution):
        raise ValueError(
            "Every step's stop condition was met at the start. Check the initial state "
            "of charge, and that voltages are those at the terminals."
        )
    return solution


def end_reason(termination: str) -> str:
    """PyBaMM's record of why a step ended, in plain words."""
    plain = {
        "final time": "Time",
        "Event exceeded in initial conditions": "Already met",
    }
    return plain.get(
        termination, termination.removeprefix("event: ").replace(" [experiment]", "")
    )


@dataclass(frozen=True)
class Job:
    """What every point of a study shares."""

    model: pybamm.BaseModel
    parameter_values: pybamm.ParameterValues
    evaluator: str
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


def _template(step: BaseStep, label: str, inputs: dict[str, Any]) -> BaseStep:
    """The same step with its numbers moved into `inputs`, where it allows that."""
    if type(step) not in _ADJUSTABLE_STEPS or isinstance(step.value, pybamm.Symbol):
        return step

    def lift(name: str, value: float) -> pybamm.InputParameter:
        inputs[name] = float(value)
        return pybamm.InputParameter(name)

    stops = []
    for number, stop in enumerate(step.termination):
        if isinstance(stop, _ADJUSTABLE_STOPS):
            stop = copy.copy(stop)
            stop.value = lift(f"{label} stop {number}", stop.value)
        if isinstance(stop, pybamm.step.VoltageTermination) and not stop.operator:
            stop.operator = {"charge": ">", "discharge": "<"}.get(step.direction)
        stops.append(stop)
    return type(step)(
        lift(label, step.value),
        duration=1,
        termination=stops,
        temperature=step.temperature,
        period=step.period,
    )


_built = threading.local()


def _simulation(job: Job, templates: list[BaseStep]) -> pybamm.Simulation:
    """One simulation for each shape of protocol, kept by the thread that built it."""
    cache = vars(_built).setdefault("simulations", {})
    key = (job.key, *((step.basic_repr(), step.period) for step in templates))
    if key not in cache:
        if len(cache) >= _KEPT_SIMULATIONS:
            del cache[next(iter(cache))]
        model = job.model.new_copy()
        model.convert_to_format = job.evaluator
        cache[key] = pybamm.Simulation(
            model,
            parameter_values=job.parameter_values.copy(),
            experiment=pybamm.Experiment([tuple(templates)]),
        )
    return cache[key]


def _solve(job: Job, point: Point) -> Row:
    steps, inputs = point[0], dict(point[1])
    shared: dict[str, BaseStep] = {}
    for step in steps:
        if step.basic_repr() not in shared:
            shared[step.basic_repr()] = _template(step, f"Step {len(shared)}", inputs)
    simulation = _simulation(job, [shared[step.basic_repr()] for step in steps])
    for built, step in zip(simulation.experiment.steps, steps, strict=True):
        built.duration = step.duration
        built.uses_default_duration = step.uses_default_duration
    watcher = Watcher()
    solution = solve_watched(simulation, watcher, inputs=inputs)
    ran = solution.cycles[-1].steps
    template, last = simulation.experiment.steps[len(ran) - 1], steps[len(ran) - 1]
    reason = ran[-1].termination
    for lifted, stop in zip(template.termination, last.termination, strict=True):
        if name := lifted.get_event_name(template):
            reason = reason.replace(name, stop.get_event_name(last))
    return {
        **measure(solution, job),
        "Ended by": end_reason(reason),
        "Failure": watcher.problem,
    }


def measure(solution: pybamm.Solution, job: Job) -> Row:
    """A run's figures. In a pack, means and extremes are over its cells."""
    per_cell = partial(by_cell, solution)
    soc = per_cell("State of charge")[:, -1]
    # What sits in the double layer comes back on discharge, so it is no loss.
    stored = per_cell("Stored charge [A.h]") + per_cell(
        "Positive electrode double-layer charge [A.h]"
    )
    net_out = solution["Discharge capacity [A.h]"].data[-1]
    charge_in = max((solution["Throughput capacity [A.h]"].data[-1] - net_out) / 2, 0)
    strings = float(job.parameter_values.evaluate(job.model.param.parallel))
    kept = strings * (stored[:, -1] - stored[:, 0]).mean() + charge_in + net_out
    figures = {
        "Charge efficiency": kept / charge_in
        if charge_in > 1e-6 * abs(net_out)
        else np.nan,
        "Final state of charge": soc.mean(),
        "Time [s]": solution.t[-1],
        "Charge in [A.h]": charge_in,
        "Charge out [A.h]": charge_in + net_out,
        "Oxygen loss [A.h]": strings
        * per_cell("Oxygen evolution charge [A.h]")[:, -1].mean(),
        "Peak temperature [K]": per_cell("Cell temperature [K]").max(),
        "Peak pressure [Pa]": per_cell("Gas pressure [Pa]").max(),
    }
    if "Charge passed in reversal [A.h]" in job.model.variables:
        figures["Lowest cell voltage [V]"] = per_cell("Cell voltage [V]").min()
        figures["Most charge in reversal [A.h]"] = per_cell(
            "Charge passed in reversal [A.h]"
        ).max()
        figures["Final spread of state of charge"] = np.ptp(soc)
    return {name: float(value) for name, value in figures.items()}


def failure(error: BaseException) -> Row:
    """The row of a point that could not be run."""
    return {"Failure": " ".join(str(error).split()) or type(error).__name__}


# Forked workers find their job here, so a parameter need not be picklable.
_inherited: dict[str, Job] = {}


def _run_chunk(job: Job | str, points: Sequence[Point]) -> list[Row]:
    rows = []
    for point in points:
        try:
            rows.append(_solve(_inherited[job] if isinstance(job, str) else job, point))
        except Exception as error:  # Whatever stops one point must not cost the others.
            rows.append(failure(error))
    return rows


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def _own_executor(job: Job, tasks: int) -> Iterator[Executor]:
    workers = max(min(cores(), tasks), 1)
    # A fork shares the built model, and unlike a spawn reruns no user's script.
    can_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    executor = (
        ProcessPoolExecutor(workers, multiprocessing.get_context("fork"))
        if can_fork
        else ThreadPoolExecutor(workers)
    )
    _inherited[job.key] = job
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)
        del _inherited[job.key]


def run_points(
    job: Job, points: Sequence[Point], executor: Executor | None, progress: bool
) -> list[Row]:
    """One row a point, in order."""
    from tqdm.auto import tqdm

    size = min(max(len(points) // (4 * cores()), 1), _MAX_CHUNK)
    rows: dict[int, list[Row]] = {}

    def share(pool: Executor, sent: Job | str, first: int) -> None:
        futures = {
            pool.submit(_run_chunk, sent, points[start : start + size]): start
            for start in range(first, len(points), size)
        }
        for future in as_completed(futures):
            start = futures[future]
            try:
                rows[start] = future.result()
            except Exception as error:
                # A worker died, or a step would not pickle.
                message = f"Running points here that their executor could not: {error}"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
                rows[start] = _run_chunk(job, points[start : start + size])
            bar.update(len(rows[start]))

    with tqdm(total=len(points), unit="point", delay=0.5, disable=not progress) as bar:
        if executor is not None:
            share(executor, job, 0)
        else:
            rows[0] = _run_chunk(job, points[:1])
            bar.update(len(rows[0]))
            with _own_executor(job, len(points) - 1) as pool:
                share(pool, job.key, 1)
    return [row for start in sorted(rows) for row in rows[start]]
