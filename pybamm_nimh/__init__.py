"""Physics-based nickel–metal hydride battery models for PyBaMM."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .calibration._datasheet import scale_cell
    from .calibration._fitting import fit
    from .calibration._measurement import read_measurement
    from .charging._step_text import step
    from .models._cell import NiMHModel, ReducedNiMHModel
    from .models._pack import NiMHPack, limiting_cell
    from .models._pack_plot import plot_pack
    from .models._variation import CellVariation
    from .parameters._loading import load_parameters
    from .parameters._saving import save_parameters

__all__ = [
    "CellVariation",
    "NiMHModel",
    "NiMHPack",
    "ReducedNiMHModel",
    "fit",
    "limiting_cell",
    "load_parameters",
    "plot_pack",
    "read_measurement",
    "save_parameters",
    "scale_cell",
    "step",
]

# Each name is imported when it is first used, to keep start-up short.
_HOMES = {
    "CellVariation": ".models._variation",
    "NiMHModel": ".models._cell",
    "NiMHPack": ".models._pack",
    "ReducedNiMHModel": ".models._cell",
    "fit": ".calibration._fitting",
    "limiting_cell": ".models._pack",
    "load_parameters": ".parameters._loading",
    "plot_pack": ".models._pack_plot",
    "read_measurement": ".calibration._measurement",
    "save_parameters": ".parameters._saving",
    "scale_cell": ".calibration._datasheet",
    "step": ".charging._step_text",
}
_SUBPACKAGES = (
    "calibration",
    "charging",
    "diffusion",
    "hydride",
    "parameters",
    "submodels",
)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    if name in _SUBPACKAGES:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBPACKAGES])
