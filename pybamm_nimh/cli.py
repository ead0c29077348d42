"""The `pybamm-nimh` command: it parses here, and `_commands` calls the library."""

import argparse
import math
import os
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NoReturn

__all__ = ["main"]

_PROGRAM = "pybamm-nimh"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{_PROGRAM}: {message}. See {self.prog} --help.\n")


def _soc(text: str) -> float | str:
    try:
        if text.upper().endswith("V"):
            return f"{float(text[:-1])} V"
        if (
            0
            <= (soc := float(text.removesuffix("%")) / (100 if "%" in text else 1))
            <= 1
        ):
            return soc
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"{text} is not a fraction from 0 to 1, 50% or 1.3V"
    )


def _kelvin(text: str) -> float:
    plain = text.upper().replace("°", "").replace("DEG", "").strip()
    try:
        kelvin = (
            float(plain[:-1])
            if plain.endswith("K")
            else float(plain.removesuffix("C")) + 273.15
        )
    except ValueError:
        kelvin = math.nan
    if not 200 <= kelvin <= 400:
        raise argparse.ArgumentTypeError(
            f"{text} is not a temperature such as 25 (°C) or 298K"
        )
    return kelvin


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text} is not of the form NAME=VALUE")
    return name.strip(), value.strip()


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for tables that leave something open").add_argument
    add("--encoding", help="such as cp1252")
    add("--delimiter")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark")
    add("--sheet", help="a workbook's sheet")


def _add_reader_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "for measurements that leave something open"
    ).add_argument
    add("--cells", type=int, metavar="N", help="cells in series")
    add("--current", type=float, metavar="A", help="of a curve with no current column")
    add("--sign", choices=("discharge-positive", "charge-positive"))
    pairs: dict[str, Any] = {
        "type": _pair,
        "nargs": "+",
        "action": "extend",
        "default": [],
    }
    add("--columns", metavar="ROLE=HEADER", help="such as voltage=U2", **pairs)
    add("--units", metavar="ROLE=UNIT", help="such as current=mA", **pairs)
    add("--cycler", help="read with the cyclers extra: a maker's name, or auto")
    _add_table_options(parser)


def _add_run(run: argparse.ArgumentParser) -> None:
    add = run.add_argument
    add(
        "steps", nargs="+", metavar="STEP", help='such as "Charge at 1C until -dV 5 mV"'
    )
    add("--cell", default="Pan2002", metavar="NAME_OR_FILE", help="default: Pan2002")
    add(
        "--soc", type=_soc, help="initial charge: a fraction, or a voltage such as 1.3V"
    )
    add("--cycles", type=int, default=1, metavar="N", help="repeat the steps")
    add("--model", choices=("full", "reduced"), help="default: full; a pack is reduced")
    _add_thermal(run)
    add("--csv", metavar="FILE", help="write every sample")
    add("--plot", metavar="FILE", help="write a figure, such as run.png")
    add = run.add_argument_group("for a pack of unequal cells").add_argument
    add("--series", type=int, metavar="N", help="cells in a string, not modules")
    add("--parallel", type=int, metavar="M", help="strings")
    add(
        "--spread",
        nargs="+",
        action="extend",
        metavar="NAME=DEVIATION",
        help="such as capacity=0.03 initial_soc=2%%; a bare number is the capacity's",
    )
    add("--seed", type=int, default=0, help="of the spread")
    add("--table", metavar="FILE", help="a row for each cell")
    _add_table_options(run)


def _add_thermal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--thermal",
        nargs="?",
        const="lumped",
        choices=("lumped", "isothermal"),
        help="alone, it means lumped: the cell warms",
    )
    parser.add_argument(
        "--ambient", type=_kelvin, metavar="DEGC", help="in °C, or as 298K"
    )


def _add_fit(fit: argparse.ArgumentParser) -> None:
    add = fit.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="measurements; with none, scale to a data sheet",
    )
    add("--out", required=True, metavar="FILE", help="the cell file to write")
    add("--overwrite", action="store_true", help="replace it if it exists")
    add("--base", metavar="CELL", help="the cell to start from; default: EneloopAA")
    add("--capacity", type=float, metavar="AH", help="the rated capacity")
    add("--resistance", type=float, metavar="OHM", help="the battery's, at 1 kHz")
    add("--mass", type=float, metavar="KG", help="the battery's")
    add(
        "--parameter", action="append", metavar="NAME", help="fit this; may be repeated"
    )
    add("--soc", type=float, nargs="+", help="where each file starts, from 0 to 1")
    _add_thermal(fit)
    add("--plot", metavar="FILE", help="write a figure of the fit")
    _add_reader_options(fit)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog=_PROGRAM, description="Simulate and fit Ni-MH batteries.")
    parser.add_argument("--version", action="version", version=version(_PROGRAM))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )

    _add_run(command("run", "run steps, and print a row for each"))
    command("cells", "list the installed cells")
    check = command("check", "check a cell file, and print its data sheet")
    check.add_argument("cell", metavar="NAME_OR_FILE")
    inspect = command("inspect", "print what is understood of a measurement file")
    inspect.add_argument("file", metavar="FILE")
    _add_reader_options(inspect)
    _add_fit(command("fit", "make a cell file from measurements or a data sheet"))
    return parser


def _printable(text: object) -> str:
    """Text from a stranger's file, without what would drive a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))


def _complain(message: object, *_: object, **__: object) -> None:
    for line in _printable(message).splitlines():
        print(f"{_PROGRAM}: {line}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = _parser().parse_args(argv)
    # Otherwise PyBaMM may stop at a prompt about telemetry.
    os.environ.setdefault("PYBAMM_DISABLE_TELEMETRY", "true")
    os.environ.setdefault("MPLBACKEND", "Agg")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    import pybamm

    from . import _commands

    # The command says itself what PyBaMM would log.
    level = pybamm.logger.level
    pybamm.logger.setLevel("ERROR")
    expected = (ValueError, OSError, ImportError, pybamm.ModelError, pybamm.SolverError)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _complain
            getattr(_commands, arguments.command)(arguments)
    except BrokenPipeError:
        return 1
    except expected as error:
        _complain(error)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        pybamm.logger.setLevel(level)
    return 0
