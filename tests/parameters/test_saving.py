import random

import numpy as np
import pybamm
import pytest

from pybamm_nimh import load_parameters, save_parameters
from pybamm_nimh.parameters import provenance, with_source

OCP = "Negative electrode OCP [V]"


def assert_same(first, second):
    assert dict(first.items()) == dict(second.items())
    assert all(provenance(first[name]) == provenance(second[name]) for name in first)


@pytest.mark.parametrize(
    "cell", ["Pan2002_module", "Dualfoil51", "EneloopAA", "Insight2001"]
)
def test_installed_cells_round_trip_exactly(cell, tmp_path):
    values = pybamm.ParameterValues(cell)
    save_parameters(values, tmp_path / "a.toml")
    assert_same(values, loaded := load_parameters(tmp_path / "a.toml"))
    save_parameters(loaded, tmp_path / "b.toml")
    assert (tmp_path / "a.toml").read_bytes() == (tmp_path / "b.toml").read_bytes()


@pytest.mark.parametrize("seed", range(8))
def test_any_number_and_any_text_round_trip(seed, tmp_path):
    rng = random.Random(seed)

    def text():
        return "a" + "".join(
            rng.choices([*"\"'\\\n\t\r#=[]{}é−\x00\x7f😀", "\r\n", '"""'], k=20)
        )

    values, description = pybamm.ParameterValues("Pan2002"), text()
    names = ("Cell mass [kg]", "Gas volume [m3]", "Positive particle radius [m]")
    for name in names:
        values[name] = with_source(values[name] * rng.uniform(0.5, 2), "fitted", text())
    save_parameters(values, tmp_path / "cell.toml", description=description)
    loaded = load_parameters(tmp_path / "cell.toml")
    for name in names:
        assert loaded[name] == values[name]
        record = provenance(loaded[name])
        assert (record.source, record.status, record.cell) == (
            provenance(values[name]).source,
            "fitted",
            description,
        )


def test_a_changed_value_no_longer_claims_the_papers_authority(tmp_path):
    values = pybamm.ParameterValues("Pan2002")
    values["Separator thickness [m]"] *= 2
    save_parameters(values, tmp_path / "cell.toml")
    assert (
        provenance(
            load_parameters(tmp_path / "cell.toml")["Separator thickness [m]"]
        ).status
        == "assumed"
    )


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (lambda y: -0.9 + 0.1 * np.exp(-10 * y), -0.9 + 0.1 * np.exp(-3)),
        (lambda y: pybamm.Parameter("Hydrogen OCP [V]") + y / 10, -0.896),
        (
            lambda y: pybamm.Interpolant(np.array([0, 1.0]), np.array([-0.8, -0.9]), y),
            -0.83,
        ),
        (("data", np.array([[0, -0.8], [1, -0.9]])), -0.83),
    ],
)
@pytest.mark.parametrize("through_json", [False, True])
def test_python_functions_and_data_are_saved_as_what_they_compute(
    law, expected, through_json, tmp_path
):
    values = pybamm.ParameterValues("Pan2002")
    values.update({OCP: law})
    if through_json and callable(law):
        values = pybamm.ParameterValues.from_json(values.to_json())
    save_parameters(values, tmp_path / "cell.toml")
    loaded = load_parameters(tmp_path / "cell.toml")
    assert loaded.evaluate(pybamm.FunctionParameter(OCP, {"y": 0.3})) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Cell mass [kg]": "[input]"}, "input parameter"),
        ({"Separator porosity": 5}, "percentage"),
        ({"Cell mas": 1}, "Did you mean"),
        ({OCP: lambda y: pybamm.erf(y)}, "Erf"),
    ],
)
def test_what_would_not_load_is_not_written(change, message, tmp_path):
    values = pybamm.ParameterValues("Pan2002")
    values.update(change)
    (path := tmp_path / "cell.toml").write_text("precious")
    with pytest.raises(ValueError, match=message):
        save_parameters(values, path, overwrite=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_a_file_is_overwritten_only_when_asked(tmp_path):
    (path := tmp_path / "cell.toml").write_text("precious")
    with pytest.raises(FileExistsError, match="overwrite"):
        save_parameters(pybamm.ParameterValues("Pan2002"), path)
    assert path.read_text() == "precious"
    save_parameters(pybamm.ParameterValues("Pan2002"), path, overwrite=True)
    assert load_parameters(path)["Nominal cell capacity [A.h]"] == 95
