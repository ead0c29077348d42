import pytest

from pybamm_nimh._tables import split_header


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Cell voltage [mV]", ("cell voltage", "mV")),
        ("Cell  Voltage(mV)", ("cell voltage", "mV")),
        ("Cell-Voltage / mV", ("cell voltage", "mV")),
        ("CELL_VOLTAGE_MV", ("cell voltage", "MV")),
        ("Spannung in mV", ("spannung", "mV")),
        ("Voltage, V", ("voltage", "V")),
        ("Voltage （mV）", ("voltage", "mV")),
        ("Capacity/mA.h", ("capacity", "mA.h")),
        ("temp_deg_C", ("temp", "deg_C")),
        ("# time_s", ("time", "s")),
        ("Current (furlongs)", ("current", "furlongs")),
        ("-Im(Z)/Ohm", ("-im(z)", "Ohm")),
        ("Z'' (Ohm)", ("z''", "Ohm")),
        ("Re(Z)", ("re(z)", "")),
        ("cell_id", ("cell id", "")),
        ("", ("", "")),
    ],
)
def test_name_and_unit_are_told_apart(header, expected):
    assert split_header(header) == expected
