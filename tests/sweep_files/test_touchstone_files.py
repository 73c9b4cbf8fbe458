"""Touchstone files, as analysers write them and as people then save them."""

import os
import pickle

import numpy as np
import pytest
import skrf
from gnuradio.vitals import InputError
from gnuradio.vitals.recordings.measurement import read_measurement
from sweep_file_support import FREQS, noise, sweep_of, touchstone_text

S21 = sweep_of({1.5: 0.1})
TEXT = touchstone_text(S21)
LINES = TEXT.splitlines(keepends=True)


def read(tmp_path, content, name="a.s2p", parameter=None):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_measurement(tmp_path / name, parameter=parameter)


@pytest.mark.parametrize(
    ("n_ports", "form", "version"),
    [(1, "ri", "1.0"), (2, "db", "1.0"), (2, "ma", "2.0"), (3, "ma", "1.0"), (5, "ri", "1.0")],
)
def test_what_scikit_rf_writes_is_read(n_ports, form, version, tmp_path):
    matrices = noise((50, n_ports, n_ports), 0.1)
    network = skrf.Network(frequency=skrf.Frequency.from_f(FREQS / 1e9, unit="ghz"), s=matrices)
    network.write_touchstone(str(tmp_path / "a"), form=form, version=version)

    measurement = read_measurement(next(tmp_path.iterdir()))

    assert measurement.axis == pytest.approx(FREQS)
    assert measurement.mean[0] == pytest.approx(matrices[:, min(1, n_ports - 1), 0])


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(TEXT.replace("\n", "\r\n").encode("utf-16"), id="UTF-16"),
        pytest.param(("! 23 \N{DEGREE SIGN}C\n" + TEXT).encode("cp1252"), id="Windows-1252"),
        pytest.param(TEXT.replace(" ", "\t") + "\n", id="tabs"),
        pytest.param(TEXT.replace("\n", "\n  ").rstrip(), id="indented, with no last line end"),
        pytest.param("! Port impedance is 50\n! Gamma 1\n" + TEXT, id="comments like HFSS's"),
        pytest.param(TEXT + LINES[-1], id="a repeated frequency"),
        pytest.param(TEXT + "3e9 0.7 0.6 69 0.38\n4e9 2.7 0.4 -33 0.4\n", id="noise figures"),
    ],
)
def test_other_spellings_give_the_same_values(content, tmp_path):
    measurement = read(tmp_path, content)

    assert measurement.axis.tolist() == FREQS.tolist()
    assert measurement.mean[0] == pytest.approx(S21, abs=1e-8)


def test_version_2_may_leave_out_its_resistance_and_its_data_keyword(tmp_path):
    head = "[Version] 2.0\n# MHz Z MA\n[Number of Ports] 1\n[Number of Frequencies] 4 \n"
    measurement = read(tmp_path, head + "1 25 0\n2 50 0\n3 75 0\n4 150 0", "a.ts")

    assert measurement.mean[0] == pytest.approx([-1 / 3, 0, 1 / 5, 1 / 2])  # (Z - 50) / (Z + 50)


def test_a_parameter_can_be_picked_if_it_was_measured(tmp_path):
    assert read(tmp_path, TEXT, parameter="s11").mean[0] == pytest.approx(sweep_of({0.3: 0.5}))
    with pytest.raises(InputError, match="no S12; choose among S11, S21"):
        read(tmp_path, TEXT, parameter="S12")


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("", "a.s2p", "no measurements"),
        (TEXT, "a.s1p", "number of ports"),
        (TEXT, "a.s4p", "number of ports|4-port"),
        (TEXT, "a.ts", "number of ports"),
        (TEXT.replace("# Hz", "! Hz"), "a.s2p", "no option line"),
        (TEXT.replace("# Hz", "# GHz"), "a.s2p", "unit"),
        (TEXT.replace("RI", "XY"), "a.s2p", "illegal format value xy"),
        (TEXT.replace(" 0 0\n", " 0\n", 1), "a.s2p", "whole"),
        (TEXT + "5e9 0 0 nan 0 0 0 0 0\n", "a.s2p", "no usable value at 5e.09 Hz"),
        (TEXT.replace(".", ","), "a.s2p", "decimal points"),
        (TEXT.replace("Hz S RI R 50", "R 50 ri HZ"), "a.s2p", "standard Touchstone"),
        ("".join(LINES[:2] + LINES[:1:-1]), "a.s2p", "rising frequencies"),
        (TEXT + "".join(LINES[10:20]), "a.s2p", "rising frequencies"),
        (TEXT + "5000000000.0 0.1 0.", "a.s2p", "cut short"),
        ("".join(LINES[:5]), "a.s2p", "at least 4"),
    ],
    ids=lambda value: value[:12],
)
def test_a_faulty_file_is_refused(content, name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, name)


def test_one_port_is_not_taken_for_two(tmp_path):
    rows = [f"{f} {np.cos(f)} {np.sin(f)}\n" for f in FREQS[:48]]

    with pytest.raises(InputError, match="2-port"):
        read(tmp_path, "# Hz S RI R 50\n" + "".join(rows))


def test_a_pickle_named_as_touchstone_is_never_run(tmp_path):
    class Maker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    with pytest.raises(InputError):
        read(tmp_path, pickle.dumps(Maker()))
    assert not (tmp_path / "made").exists()
