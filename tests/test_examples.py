import re
import runpy
from pathlib import Path

import pytest

from pybamm_nimh import load_parameters

EXAMPLES = sorted((Path(__file__).parents[1] / "examples").glob("*.py"))


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_draws_its_figures(script, tmp_path, capsys):
    if script.stem == "fit_with_pybop":
        pytest.importorskip("pybop")
    runpy.run_path(script)["main"](tmp_path)
    assert list(tmp_path.glob("*.png"))
    printed = capsys.readouterr().out
    if script.stem == "weak_module":
        assert printed.startswith("Module 17 ")
    if script.stem == "fit_with_pybop":
        ratios = [float(ratio) for ratio in re.findall(r"true = (\S+)", printed)]
        assert ratios == pytest.approx([1, 1], abs=0.03)


def test_the_four_cell_pack_is_fitted_and_its_stop_is_timed(
    root, reference_data, tmp_path, capsys
):
    runpy.run_path(root / "examples/real_cells/four_cell_pack.py")["main"](
        reference_data / "data", tmp_path
    )
    model, log = map(
        float, re.findall(r"(?:model|log) (\d+) s", capsys.readouterr().out)
    )
    assert model == pytest.approx(log, rel=0.03)


@pytest.mark.parametrize(
    ("script", "cell"), [("eneloop", "EneloopAA"), ("insight", "Insight2001")]
)
def test_a_real_cell_is_rebuilt_from_its_data(
    script, cell, root, reference_data, tmp_path, simulate, rms_millivolts
):
    runpy.run_path(root / f"examples/real_cells/{script}.py")["main"](
        reference_data / "data", tmp_path
    )
    step = "Discharge at 1C for 50 minutes"
    rebuilt = load_parameters(tmp_path / f"{cell}.toml")
    cells = rebuilt["Number of cells connected in series to make a battery"]
    assert (
        rms_millivolts(simulate(step, cell=cell), simulate(step, cell=rebuilt)) < cells
    )
