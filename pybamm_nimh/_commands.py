"""What each subcommand of `pybamm-nimh` does with its parsed arguments."""

import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import pybamm

from ._output import atomic_write, check_writable, write_csv
from .calibration._datasheet import DEFAULT_BASE, data_sheet, scale_cell
from .calibration._fitting import fit as fit_cell
from .calibration._measurement import Measurement, read_measurement
from .charging._report import SAMPLE_COLUMNS, run_steps
from .cli import _printable
from .models._cell import NiMHModel, ReducedNiMHModel
from .models._pack import NiMHPack, for_strings
from .models._pack_plot import plot_pack
from .models._variation import CellVariation
from .parameters._loading import installed_cells, load_parameters
from .parameters._saving import describe_cell, save_parameters
from .parameters._schema import NOMINAL_CAPACITY, PARALLEL, SERIES


def _check_outputs(
    inputs: list[str | None], plot: str | None, *others: str | None
) -> None:
    """Refuse, before any work, outputs that cannot be written or are also inputs."""
    taken = [Path(path).resolve() for path in inputs if path]
    for path in filter(None, (plot, *others)):
        check_writable(path)
        if Path(path).resolve() in taken:
            raise ValueError(
                f"{path} is named twice. Give each output a name of its own."
            )
        taken.append(Path(path).resolve())
    if plot and Path(plot).suffix.lower() not in (
        ".png",
        ".pdf",
        ".svg",
        ".jpg",
        ".jpeg",
    ):
        raise ValueError(
            f"Cannot write the figure {plot}: end it in .png, .pdf, .svg or .jpg."
        )


def _save_figure(figure: Any, path: str) -> None:
    with atomic_write(path) as scratch:
        figure.savefig(scratch, format=Path(path).suffix[1:].lower(), dpi=120)


def _table_options(arguments: Namespace) -> dict[str, Any]:
    return {
        name: getattr(arguments, name)
        for name in ("encoding", "delimiter", "decimal", "sheet")
    }


def _spread(items: list[str]) -> dict[str, float]:
    spread = {}
    for item in ",".join(items).split(","):
        name, _, number = item.rpartition("=")
        try:
            deviation = float(number.removesuffix("%")) / (100 if "%" in number else 1)
        except ValueError:
            raise ValueError(
                f'Cannot read --spread "{item}". Write capacity=0.03, with no unit.'
            ) from None
        spread[name.strip().replace("-", "_") or "capacity"] = deviation
    return spread


def _pack(
    arguments: Namespace, values: pybamm.ParameterValues, options: dict
) -> NiMHPack:
    if arguments.model == "full":
        raise ValueError("A pack is made of reduced cells; leave out --model full.")
    series = int(values[SERIES]) if arguments.series is None else arguments.series
    parallel = (
        int(values[PARALLEL]) if arguments.parallel is None else arguments.parallel
    )
    given = {}
    if arguments.table:
        table = CellVariation.read(
            arguments.table,
            nominal_capacity=values[NOMINAL_CAPACITY],
            **_table_options(arguments),
        )
        given = {
            k: v for k, v in vars(table).items() if v is not None and k != "offsets"
        }
        if arguments.series is None and parallel > 0:
            series = max(len(column) for column in given.values()) // parallel
    if arguments.spread:
        spread = _spread(arguments.spread)
        given["offsets"] = CellVariation.random(
            series * parallel, arguments.seed, **spread
        ).offsets
    return NiMHPack(series, parallel, options, cells=CellVariation(**given))


def run(arguments: Namespace) -> None:
    _check_outputs([arguments.cell, arguments.table], arguments.plot, arguments.csv)
    values = load_parameters(arguments.cell)
    if arguments.ambient:
        values["Ambient temperature [K]"] = values["Initial temperature [K]"] = (
            arguments.ambient
        )
    options = {"thermal": arguments.thermal or "isothermal"}
    pack_flags = (
        arguments.series,
        arguments.parallel,
        arguments.spread,
        arguments.table,
    )
    if is_pack := any(flag is not None for flag in pack_flags):
        model = _pack(arguments, values, options)
        values = for_strings(values, model.parallel)
    else:
        model = (ReducedNiMHModel if arguments.model == "reduced" else NiMHModel)(
            options
        )
    result = run_steps(arguments.steps, model, values, arguments.soc, arguments.cycles)

    width = max(len(row["Instruction"]) for row in result.rows)
    print(
        f"Cycle  {'Step':<{width}}  Duration [s]"
        "     Ah out     Wh out  End [V]  Ended by"
    )
    for row in result.rows:
        voltage = "-" if row["Duration [s]"] == 0 else f"{row['End voltage [V]']:.3f}"
        print(
            f"{row['Cycle']:>5}  {row['Instruction']:<{width}}"
            f"  {row['Duration [s]']:>12.1f}"
            f"  {row['Ah']:>z9.3f}  {row['Wh']:>z9.3f}  {voltage:>7}  {row['Ended by']}"
        )
    if is_pack:
        print(f"Pack: {model.series} cells in series, by {model.parallel} in parallel.")
    if arguments.csv:
        write_csv(arguments.csv, SAMPLE_COLUMNS, result.samples())
    if arguments.plot and is_pack:
        _save_figure(plot_pack(result.solution, show_plot=False), arguments.plot)
    elif arguments.plot:
        panel = pybamm.QuickPlot(result.solution)
        panel.plot(0)
        _save_figure(panel.fig, arguments.plot)
    if result.problem:
        raise ValueError(f"The run stopped early: {result.problem}.")


def cells(arguments: Namespace) -> None:
    print(f"{'Name':<16}{'Cells':>6}{'Ah':>8}  Description")
    for name in installed_cells():
        try:
            values = load_parameters(name)
        except Exception as error:  # One broken package must not hide the other cells.
            warnings.warn(f"{name} does not load: {error}", stacklevel=1)
            continue
        figures = f"{values[SERIES]:>6g}{values[NOMINAL_CAPACITY]:>8.4g}"
        print(
            _printable(
                f"{name:<16}{figures}  {' '.join(describe_cell(values).split())}"
            )
        )


def check(arguments: Namespace) -> None:
    sheet = data_sheet(arguments.cell)
    print(f"{arguments.cell}: names, units, ranges and electrode balance are in order.")
    print(_printable(sheet))
    figures = sheet.figures
    if (
        abs(figures["Capacity at 0.2C [A.h]"] / figures["Nominal capacity [A.h]"] - 1)
        > 0.2
    ):
        warnings.warn(
            f'The capacity is over 20 % from "{NOMINAL_CAPACITY}".', stacklevel=1
        )


def _measurement(path: str, arguments: Namespace) -> Measurement:
    return read_measurement(
        path,
        cells=arguments.cells,
        current=arguments.current,
        sign=arguments.sign,
        columns=dict(arguments.columns),
        units=dict(arguments.units),
        cycler=arguments.cycler,
        **_table_options(arguments),
    )


def inspect(arguments: Namespace) -> None:
    with warnings.catch_warnings():
        # The description lists the same doubts.
        warnings.simplefilter("ignore", UserWarning)
        print(_printable(_measurement(arguments.file, arguments).describe()))


def fit(arguments: Namespace) -> None:
    _check_outputs(arguments.files, arguments.plot, arguments.out)
    check_writable(arguments.out, arguments.overwrite)
    data = [_measurement(path, arguments) for path in arguments.files]
    if arguments.plot and not data:
        raise ValueError("--plot draws the fit to measurements, and none were given.")
    base = arguments.base
    if not data or arguments.resistance is not None or arguments.mass is not None:
        if arguments.capacity is None:
            raise ValueError(
                "Give measurement files, or --capacity to scale to a data sheet."
            )
        base = scale_cell(
            base or DEFAULT_BASE,
            capacity=arguments.capacity,
            resistance=arguments.resistance,
            mass=arguments.mass,
            cells=data[0].cells if data else arguments.cells,
        )
    if not data:
        save_parameters(base, arguments.out, overwrite=arguments.overwrite)
        print(_printable(data_sheet(base)), f"Wrote {arguments.out}", sep="\n")
        return
    result = fit_cell(
        data,
        base,
        capacity=arguments.capacity,
        parameters=arguments.parameter,
        initial_soc=arguments.soc,
        ambient=arguments.ambient,
        model=arguments.thermal and ReducedNiMHModel({"thermal": arguments.thermal}),
    )
    save_parameters(
        result.parameter_values, arguments.out, overwrite=arguments.overwrite
    )
    print(_printable(result), f"Wrote {arguments.out}", sep="\n")
    if arguments.plot:
        _save_figure(result.plot(show_plot=False), arguments.plot)
