"""PyBaMM's finite volumes, building each matrix once."""

from typing import Any

import pybamm


class CachedFiniteVolume(pybamm.FiniteVolume):
    """A cell has many variables on few domains, and they all need the same matrices."""

    def build(self, mesh: pybamm.Mesh) -> None:
        super().build(mesh)
        self._built_matrices: dict[str, pybamm.Symbol] = {}

    def mass_matrix(
        self, symbol: pybamm.Symbol, boundary_conditions: dict
    ) -> pybamm.Symbol:
        key = f"mass {symbol.domains}"
        if key not in self._built_matrices:
            self._built_matrices[key] = super().mass_matrix(symbol, boundary_conditions)
        return self._built_matrices[key]

    def definite_integral_matrix(
        self, child: pybamm.Symbol, *args: Any, **kwargs: Any
    ) -> pybamm.Symbol:
        on_edges = child.evaluates_on_edges("primary")
        key = f"integral {child.domains} {on_edges} {args} {kwargs}"
        if key not in self._built_matrices:
            self._built_matrices[key] = super().definite_integral_matrix(
                child, *args, **kwargs
            )
        return self._built_matrices[key]
