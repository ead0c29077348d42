"""PyBaMM's IDAKLU solver, tuned for small systems."""

from typing import Any

import casadi
import pybamm

# Above this many states CasADi's vector operations beat its scalar ones.
_LARGEST_EXPANDED = 400


class _ScalarGraphs(pybamm.BaseSolver):
    """Expands a model's CasADi functions to scalar graphs, which run faster."""

    def set_up(
        self,
        model: pybamm.BaseModel,
        inputs: Any = None,
        t_eval: Any = None,
        ics_only: bool = False,
    ) -> Any:
        result = super().set_up(model, inputs, t_eval, ics_only)
        small = model.len_rhs_and_alg <= _LARGEST_EXPANDED
        if small and not ics_only and model.convert_to_format == "casadi":
            model.rhs_algebraic_eval = _expand(model.rhs_algebraic_eval)
            model.jac_rhs_algebraic_eval = _expand(model.jac_rhs_algebraic_eval)
            model.terminate_events_eval = list(
                map(_expand, model.terminate_events_eval)
            )
        return result


def _expand(function: casadi.Function) -> casadi.Function:
    try:
        return function.expand()
    except RuntimeError:
        return function  # It holds something with no scalar form, such as a spline.


class CellSolver(pybamm.IDAKLUSolver, _ScalarGraphs):
    """IDAKLU. The order of the bases puts the expansion before its own set-up."""
