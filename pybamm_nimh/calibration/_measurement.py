"""A measured test of a battery, and reading one from a file."""

import math
import numbers
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _cell_count, _columns, _cyclers, _measurement_view, _sign, _units
from ._series import Report, Series
from ._source import read_series
from ._steps import Step, find_runs, find_steps, sample_hours

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Measurement:
    """Samples of one test of a cell, or of cells in series.

    Parameters
    ----------
    time : array_like
        In s since the test began; never decreasing. If the first sample comes
        later than 0, its current is taken to have flowed since 0.
    current : array_like
        In A, positive on discharge.
    voltage : array_like
        In V, at the terminals.
    temperature : array_like, optional
        The cell's, in K.
    cells : int
        The number in series.
    name : str
        For tables and figures.
    facts : mapping of str to str
        How the file was understood, as `describe` prints it.
    doubts : tuple of str
        What was assumed or left out, and how to settle it.
    """

    time: np.ndarray = field(repr=False)
    current: np.ndarray = field(repr=False)
    voltage: np.ndarray = field(repr=False)
    temperature: np.ndarray | None = field(default=None, repr=False)
    cells: int = 1
    name: str = "measurement"
    facts: Mapping[str, str] = field(default_factory=dict, repr=False)
    doubts: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        _check_cells(self.cells)
        for quantity in ("time", "current", "voltage", "temperature"):
            if quantity != "temperature" or self.temperature is not None:
                object.__setattr__(self, quantity, self._samples(quantity))
        if self.time[0] < 0 or (np.diff(self.time) < 0).any() or not np.ptp(self.time):
            raise ValueError(
                f"{self.name}: time must start at 0 s or later, advance, and never "
                "run back."
            )
        if self.temperature is not None and self.temperature.min() < 150:
            raise ValueError(
                f"{self.name}: a temperature of {self.temperature.min():g} K is "
                "impossible. Is it in °C?"
            )

    def _samples(self, quantity: str) -> np.ndarray:
        values = np.array(getattr(self, quantity), dtype=float)
        if values.ndim != 1 or values.size < 2 or values.size != np.size(self.time):
            raise ValueError(
                f"{self.name}: {quantity} has the shape {values.shape}, but needs one "
                "value for each of two or more times."
            )
        if not np.isfinite(values).all():
            sample = np.isfinite(values).argmin()
            raise ValueError(f"{self.name}: {quantity}[{sample}] is {values[sample]}.")
        values.flags.writeable = False
        return values

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The charges, discharges and rests; pauses of up to 10 s split none."""
        return find_steps(self.time, self.current)

    @property
    def charge_in(self) -> float:
        """All the charge put in, in Ah."""
        return float(np.maximum(-self.current, 0) @ sample_hours(self.time)) + 0.0

    @property
    def charge_out(self) -> float:
        """All the charge taken out, in Ah."""
        return float(np.maximum(self.current, 0) @ sample_hours(self.time)) + 0.0

    def check_nimh(self) -> None:
        """Raise ValueError unless the voltage a cell is that of a Ni-MH cell."""
        each = np.median(self.voltage) / self.cells
        if not _cell_count.NIMH_RANGE[0] <= each <= _cell_count.NIMH_RANGE[1]:
            raise ValueError(
                f"{self.name}: {each:.3g} V a cell, with {self.cells} in series, is "
                "not a Ni-MH voltage. Check the number of cells (cells=, or --cells)."
            )

    def describe(self) -> str:
        """What was understood: columns, units, sign, cells, steps, Ah in and out."""
        return _measurement_view.describe(self)

    def plot(self, show_plot: bool = True) -> "Figure":
        """Plot voltage, current and any temperature against time.

        Parameters
        ----------
        show_plot : bool
            Whether to show the figure as well as return it.
        """
        return _measurement_view.plot(self, show_plot)


def read_measurement(
    path: str | os.PathLike[str],
    *,
    current: float | None = None,
    cells: int | None = None,
    sign: str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    cycler: str | None = None,
) -> Measurement:
    """Read a log against time, or a curve of voltage against capacity.

    Every keyword is needed only where the file leaves the matter open, and the
    error then names it.

    Parameters
    ----------
    path : path-like
        Delimited text, an xlsx workbook or a cycler's export, of at most 500 MB.
    current : float, optional
        The constant current in A of a file that has no current column.
    cells : int, optional
        The number of cells in series.
    sign : {"discharge-positive", "charge-positive"}, optional
        What a positive current means in the file.
    columns : mapping, optional
        A header, a column's number from 1, or None for no column, for any of
        "time", "date", "capacity", "current", "voltage", "temperature" and "mode".
    units : mapping, optional
        Units that add to the headers' or replace them, as ``{"current": "mA"}``.
        For "time" also "hh:mm", "mm:ss", "dmy", "mdy" or "ymd".
    encoding, delimiter : str, optional
        Of a text file.
    decimal : {".", ","}, optional
        The decimal mark.
    sheet : str or int, optional
        A sheet's name, or its number from 1.
    cycler : str, optional
        Read with the ``cyclers`` extra: "arbin", "basytec", "biologic",
        "digatron", "maccor", "neware", "novonix", or "auto".

    Returns
    -------
    Measurement

    Raises
    ------
    OSError
        If the file cannot be opened.
    ValueError
        If it is too large, faulty or ambiguous.

    Warns
    -----
    UserWarning
        Once for each of the measurement's `doubts`.
    """
    columns, units = columns or {}, units or {}
    _check_arguments(current, cells, sign, cycler)
    _columns.check_roles(columns, "columns", _columns.ROLES)
    _columns.check_roles(units, "units", tuple(_units.EXAMPLES))
    layout: dict[str, Any] = {
        "encoding": encoding,
        "delimiter": delimiter,
        "decimal": decimal,
        "sheet": sheet,
    }
    file = Path(path)
    series, report = read_series(file, current, columns, units, layout, cycler)
    try:
        amperes, count = _interpret(series, report, current, cells, sign)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    for doubt in report.doubts:
        warnings.warn(f"{file}: {doubt}", stacklevel=2)
    return Measurement(
        series.time,
        amperes + 0.0,
        series.voltage,
        series.temperature,
        count,
        file.name,
        report.facts,
        tuple(report.doubts),
    )


def _interpret(
    series: Series,
    report: Report,
    given_current: float | None,
    cells: int | None,
    sign: str | None,
) -> tuple[np.ndarray, int]:
    """Settle the current's sign and the number of cells."""
    time, voltage = series.time, series.voltage
    if np.median(voltage) <= 0:
        raise ValueError(
            "the voltage is mostly zero or negative. Were the leads swapped, or is it "
            f"another column? Choose one with {_columns.how_to_choose('voltage')}."
        )
    count, why = cells, "as given"
    if count is None and series.cell_voltage is not None:
        count = _cell_count.from_cell_voltage(
            series.current, voltage, series.cell_voltage
        )
        why = "from the ratio to the cell voltage"
    current, report.facts["Sign"], doubt = _sign.orient(
        time,
        series.current,
        voltage,
        sign=sign,
        cells=count,
        modes=series.modes,
        claim=series.claim,
    )
    doubts = [doubt]
    if given_current and given_current < 0 and sign is None and current.min() > 0:
        raise ValueError(
            f"current= (--current) is {given_current:g} A, a charge, but the voltage "
            "is that of a discharge. Make it positive, or insist with "
            'sign="discharge-positive" (--sign).'
        )
    if count is None:
        count, why, doubt = _cell_count.count_cells(time, current, voltage)
        doubts.append(doubt)
    elif cells and cells not in _cell_count.possible_counts(
        time, voltage, find_runs(time, current)
    ):
        doubts.append(
            f"cells={cells} (--cells) makes {np.median(voltage) / cells:.3g} V a cell, "
            "which is unusual for Ni-MH in such a test."
        )
    report.facts["Cells"] = f"{count} in series ({why})"
    report.doubts += filter(None, doubts)
    return current, count


def _check_cells(cells: object) -> None:
    if (
        isinstance(cells, bool)
        or not isinstance(cells, numbers.Integral)
        or int(cells) < 1
    ):
        raise ValueError(
            f"cells= (--cells) is a whole number from 1 up, not {cells!r}."
        )


def _check_arguments(
    current: float | None, cells: int | None, sign: str | None, cycler: str | None
) -> None:
    if cells is not None:
        _check_cells(cells)
    usable = isinstance(current, numbers.Real) and math.isfinite(current) and current
    if current is not None and not usable:
        raise ValueError(
            f"current= (--current) is a number of A other than 0, not {current!r}."
        )
    for keyword, value, allowed in (
        ("sign", sign, tuple(_sign.CONVENTIONS)),
        ("cycler", cycler, (*_cyclers.CYCLERS, "auto")),
    ):
        if value is not None and value not in allowed:
            raise ValueError(
                f"{keyword}= (--{keyword}) is one of {', '.join(allowed)}; "
                f"not {value!r}."
            )
