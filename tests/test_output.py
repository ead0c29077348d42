import pytest

from pybamm_nimh._output import write_csv


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path):
    def rows():
        yield [1, 2]
        raise OSError("disk full")

    (path := tmp_path / "out.csv").write_text("precious")
    with pytest.raises(OSError, match="disk full"):
        write_csv(path, ["a", "b"], rows())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    write_csv(tmp_path / "out.csv", ["@a", "b"], [["=1+1", -2.5]])
    assert (tmp_path / "out.csv").read_text().split() == ["'@a,b", "'=1+1,-2.5"]
