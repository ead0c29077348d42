import subprocess
import sys

import pytest

from pybamm_nimh import load_parameters, read_measurement
from pybamm_nimh.cli import main


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        try:
            assert main(arguments) == status
        except SystemExit as refusal:
            assert refusal.code == status
        printed = capsys.readouterr()
        return printed.out, printed.err

    return run


def test_run_prints_a_row_a_step_and_writes_files_that_read_back(command, tmp_path):
    steps = ("Discharge at 50 W for 1 hour", "Charge at 1C until -dV 5 mV")
    out, _ = command(
        "run",
        *steps,
        "--cycles",
        "2",
        "--thermal",
        "--ambient",
        "20",
        "--model",
        "reduced",
        "--csv",
        "run.csv",
        "--plot",
        "run.png",
    )
    _, *rows = out.splitlines()
    assert len(rows) == 4
    duration, _, energy, _, reason = rows[0].split()[-5:]
    assert (duration, energy, reason) == ("3600.0", "50.000", "Time")
    assert rows[3].endswith("-dV 5 mV")
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
    log = read_measurement("run.csv")
    assert [s.kind for s in log.steps] == ["discharge", "charge"] * 2
    assert log.temperature[0] == pytest.approx(293.15)
    assert "Charge out" in command("inspect", "run.csv")[0]


def test_run_takes_a_spread_or_a_table_of_cells(command, tmp_path):
    (tmp_path / "cells.csv").write_text(
        "cell,capacity [%]\n1,100\n2,100\n3,70\n4,100\n"
    )
    step = "Discharge at 1C until weakest cell 1 V"
    assert (
        "(cell 3)"
        in command("run", step, "--table", "cells.csv", "--plot", "pack.png")[0]
    )
    out, _ = command(
        "run",
        "Discharge at 1C for 30 minutes",
        "--series",
        "3",
        "--parallel",
        "2",
        "--spread",
        "capacity=3%",
        "cooling=0.1",
    )
    assert " 95.000 " in out


def test_a_run_that_leaves_the_models_range_says_so_and_keeps_its_results(
    command, tmp_path
):
    out, err = command(
        "run", "Discharge at 5C for 1 hour", "--csv", "run.csv", status=1
    )
    assert "Vent pressure reached" in out
    assert "stopped early" in err
    assert (tmp_path / "run.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "Dance at 1C for 1 hour"], 1, "Dance"),
        (["run", "Rest for 1 s", "--cell", "Pan202"], 1, "Pan2002"),
        (["run", "Rest for 1 s", "--soc", "50"], 2, "from 0 to 1"),
        (["run", "Rest for 1 s", "--soc", "9V"], 1, "outside"),
        (["run", "Rest for 1 s", "--cycles", "0"], 1, "at least 1"),
        (["run", "Rest for 1 s", "--cycles", "1000000000"], 1, "at most"),
        (["run", "Rest for 1 s", "--ambient", "298"], 2, "298K"),
        (["run", "Rest for 1 s", "--csv", "absent/run.csv"], 1, "does not exist"),
        (["run", "Rest for 1 s", "--plot", "run.bmpx"], 1, ".png"),
        (["run", "Rest for 1 s", "--series", "99999"], 1, "at most"),
        (
            ["run", "Rest for 1 s", "--series", "2", "--spread", "wide"],
            1,
            "capacity=0.03",
        ),
        (["run", "Charge at 1C until dT/dt 1 K/min"], 1, "--thermal"),
        (["run", "Discharge at 1C until 10 V"], 1, "met at the start"),
        (
            ["run", "Discharge at 1C until 10 V", "Discharge at 2C until 9 V"],
            1,
            "met at the start",
        ),
        (["run", "Charge at 1e6 A for 1 s"], 1, "limit 'Maximum voltage"),
        (["inspect", "absent.csv"], 1, "absent.csv"),
        (["fit", "--out", "cell.toml"], 1, "--capacity"),
        (["frobnicate"], 2, "invalid choice"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(
    arguments, status, message, command, tmp_path
):
    _, err = command(*arguments, status=status)
    assert len(err.splitlines()) == 1
    assert message in err
    assert not list(tmp_path.iterdir())


def test_a_log_becomes_a_cell_file_that_works_everywhere(command, tmp_path):
    command(
        "fit",
        "--capacity",
        "2.4",
        "--resistance",
        "0.05",
        "--cells",
        "2",
        "--out",
        "true.toml",
    )
    step = "Discharge at 1 A until 2 V"
    truth, _ = command("run", step, "--cell", "true.toml", "--csv", "log.csv")
    report, _ = command("fit", "log.csv", "--out", "mine.toml", "--plot", "fit.png")
    assert "log.csv" in report
    fitted, _ = command("run", step, "--cell", "mine.toml")
    assert float(fitted.split()[-8]) == pytest.approx(
        float(truth.split()[-8]), rel=0.01
    )
    assert "Capacity at 0.2C" in command("check", "mine.toml")[0]
    before = load_parameters("mine.toml")
    assert "--overwrite" in command("fit", "log.csv", "--out", "mine.toml", status=1)[1]
    assert (
        "twice"
        in command("fit", "log.csv", "--out", "log.csv", "--overwrite", status=1)[1]
    )
    assert load_parameters("mine.toml") == before
    assert (tmp_path / "fit.png").exists()


def test_a_strangers_description_cannot_drive_the_terminal(command, tmp_path):
    (tmp_path / "cell.toml").write_text(
        'format_version = 1\nbase = "Pan2002"\ndescription = "\\u001b[2JHi"'
    )
    out, _ = command("check", "cell.toml")
    assert "Hi" in out
    assert "\x1b" not in out


def test_the_module_runs_as_the_command():
    listed = subprocess.check_output(
        [sys.executable, "-m", "pybamm_nimh", "cells"], text=True
    )
    assert "Pan2002_module" in listed
    assert "Chen2020" not in listed
