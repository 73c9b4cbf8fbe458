import re
import struct
import zlib

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.vitals import open_recording
from reading_support import RATE, assert_same, complaint, cut_short, pairs, samples, tone


def record(sink):
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(tone()), sink)
    flowgraph.run()
    sink.close()


@pytest.mark.parametrize(
    ("name", "is_guess"),
    [("x.cfile", False), *((name, True) for name in ("x.bin", "x", "x.txt", "x.csv", "x.wav"))],
)
def test_a_file_sink_is_read_under_any_name(tmp_path, caplog, name, is_guess):
    record(blocks.file_sink(gr.sizeof_gr_complex, str(tmp_path / name)))
    assert_same(samples(tmp_path / name, rate=RATE), tone())
    assert ("--sample-type" in caplog.text) == is_guess


@pytest.mark.parametrize(
    ("suffix", "dtype", "scale", "zero"),
    [(".cs16", "<i2", 32768, 0), (".cs8", "i1", 128, 0), (".cu8", "u1", 128, 128)],
)
def test_an_sdr_tools_extension_gives_the_type(tmp_path, suffix, dtype, scale, zero):
    np.round(pairs(tone()) * scale + zero).astype(dtype).tofile(tmp_path / f"x{suffix}")
    assert_same(samples(tmp_path / f"x{suffix}", rate=RATE), tone(), 1 / scale)


@pytest.mark.parametrize(
    ("dtype", "scale"), [("<i2", 2047), ("<i2", 32767), ("i1", 127), ("<f8", 1)]
)
def test_other_types_are_not_taken_for_floats(tmp_path, dtype, scale):
    (pairs(tone()) * scale).astype(dtype).tofile(tmp_path / "x.bin")
    assert "--sample-type" in complaint(tmp_path / "x.bin", rate=RATE)


def phase(depth=1.0, rate=RATE, n=4000):
    t = np.arange(n) / rate
    return depth * (np.sin(2 * np.pi * 0.27 * t) + 0.06 * np.sin(2 * np.pi * 1.27 * t))


def noise(level=1e-3, n=4000):
    return level * np.random.default_rng(0).normal(size=2 * n).view(complex)


def turning(cycles_a_sample, n=4000):
    return np.exp(2j * np.pi * cycles_a_sample * np.arange(n))


ECHO = 0.3 * np.exp(1j * (phase() + 1)) + noise()
REAL = {
    "a phase": phase() + noise().real,
    "a phase without noise": phase(),
    "a phase that drifts": phase() + np.arange(4000) / 10,
    "a phase that wraps": np.angle(np.exp(1j * phase(8))),
    "I alone": ECHO.real + 0.5,
    "a weak module": 1.65 + phase(1e-3) + noise().real,
    "counts": np.round(512 + 20 * ECHO.real),
    "hum at half the rate": ECHO.real + 0.01 * turning(0.4999).real,
    "an IF": (ECHO * turning(0.11)).real,
    "an IF at a quarter of the rate": (ECHO * turning(0.25)).real,
    "a long and fast one": 1 + phase(0.01, 2e5, 10**6) + noise(0.03, 10**6).real,
}
COMPLEX = {
    "a person": ECHO,
    "an empty room": 0.4 + 0.1j + noise(),
    "an empty room at mid-scale": 0.5 + 0.5j + noise(),
    "noise": noise(),
    "a weak echo along I = Q": 0.4 + 0.1j + (1 + 1j) * phase(1e-3) + noise(),
    "an echo across I = Q": 0.5 + 0.5j + (1 - 1j) * phase(0.01) + noise(),
    "AC coupling": (1 + 0.8j) * phase(0.02) + noise(),
    "a low IF": ECHO * turning(0.1),
    "a negative IF": ECHO * turning(-0.4),
    "a dead Q": ECHO.real,
    "a dead I": 1j * ECHO.real,
    "a copied channel": ECHO.real * (1 + 1j),
    "one signal in two converters": phase() * (1 + 1j) + noise(),
    "lost samples": np.where(np.arange(4000) // 400 == 3, np.nan, ECHO),
}


@pytest.mark.parametrize("scene", REAL)
def test_a_float_file_sink_is_not_taken_for_complex(tmp_path, scene):
    REAL[scene].astype("<f4").tofile(tmp_path / "x.dat")
    assert re.search("looks real.*--sample-type rf32_le", complaint(tmp_path / "x.dat", rate=RATE))


@pytest.mark.parametrize("scene", COMPLEX)
def test_a_complex_file_sink_needs_no_type(tmp_path, scene):
    COMPLEX[scene].astype("<c8").tofile(tmp_path / "x.dat")
    assert_same(samples(tmp_path / "x.dat", rate=RATE), COMPLEX[scene])


@pytest.mark.parametrize("dtype", ["<i2", "<f8"])
@pytest.mark.parametrize("offset", [16000, -17000])
def test_counts_with_a_large_offset_are_not_taken_for_floats(tmp_path, dtype, offset):
    np.round(1000 * pairs(ECHO) + offset).astype(dtype).tofile(tmp_path / "x.dat")
    assert re.search("--sample-type.*ci16_le", complaint(tmp_path / "x.dat", rate=RATE))


def test_a_float_file_sink_named_as_text_takes_the_option_that_it_asks_for(tmp_path):
    ECHO.real.astype("<f4").tofile(tmp_path / "x.txt")
    assert "rf32_le" in complaint(tmp_path / "x.txt", rate=RATE)
    assert_same(samples(tmp_path / "x.txt", rate=RATE, sample_type="rf32_le"), ECHO.real)


@pytest.mark.parametrize(
    ("name", "dtype", "rate", "carrier_hz"),
    [
        ("gqrx_20240305_142011_5800000000_48000_fc.raw", "<f4", 48e3, 5.8e9),
        ("g001_433.92M_250k.cs16", "<i2", 250e3, 433.92e6),
        ("HackRF-20240305_142011-2_45GHz-2MSps-1MHz.complex32s", "<i2", 2e6, 2.45e9),
        ("2024-03-05_14-20-11_1000000SPS_2400000000Hz.s16", "<i2", 1e6, 2.4e9),
    ],
)
def test_a_recorders_name_gives_rate_and_carrier(tmp_path, caplog, name, dtype, rate, carrier_hz):
    (pairs(tone()) * (32768 if dtype == "<i2" else 1)).astype(dtype).tofile(tmp_path / name)
    recording = open_recording(tmp_path / name)
    assert (recording.samp_rate, recording.carrier_hz) == (rate, carrier_hz)
    assert recording.start_utc == ("2024-03-05T14:20:11Z" if "gqrx" in name else None)
    assert_same(samples(tmp_path / name), tone(), 1e-4)
    assert "--sample-type" not in caplog.text


def test_numbers_in_a_persons_own_name_are_not_believed(tmp_path):
    tone().astype("<c8").tofile(tmp_path / "rest_2m_100k_50Hz.cfile")
    assert "give --rate" in complaint(tmp_path / "rest_2m_100k_50Hz.cfile")


def test_a_portapacks_text_gives_rate_and_carrier(tmp_path):
    (pairs(tone()) * 32768).astype("<i2").tofile(tmp_path / "BBD_0001.C16")
    (tmp_path / "BBD_0001.TXT").write_bytes(b"center_frequency=5800000000\r\nsample_rate=500\r\n")
    recording = open_recording(tmp_path / "BBD_0001.C16")
    assert (recording.samp_rate, recording.carrier_hz) == (500, 5.8e9)
    assert_same(samples(tmp_path / "BBD_0001.C16"), tone(), 1e-4)


@pytest.mark.parametrize(("bits", "stamp"), [(16, 1709648411), (24, 1709648411000)])
def test_an_sdriq_file_needs_no_option(tmp_path, bits, stamp):
    path, header = tmp_path / "x.sdriq", struct.pack("<IQQII", 500, 5_800_000_000, stamp, bits, 0)
    data = (pairs(tone()) * 2 ** (bits - 1)).astype("<i2" if bits == 16 else "<i4").tobytes()
    path.write_bytes(header + struct.pack("<I", zlib.crc32(header)) + data)

    recording = open_recording(path)

    assert (recording.samp_rate, recording.carrier_hz) == (500, 5.8e9)
    assert recording.start_utc == "2024-03-05T14:20:11Z"
    assert_same(samples(path), tone(), 1e-4)


def test_an_sdriq_file_with_a_damaged_header_takes_the_options_that_it_asks_for(tmp_path):
    path = tmp_path / "x.sdriq"
    path.write_bytes(bytes(32) + (pairs(tone()) * 32768).astype("<i2").tobytes())
    assert "--rate, and --sample-type ci16_le" in complaint(path)
    assert_same(samples(path, rate=RATE, sample_type="ci16_le"), tone(), 1e-4)


def test_the_type_can_be_named(tmp_path):
    np.round(tone().real * 32768).astype(">i2").tofile(tmp_path / "x.bin")
    assert_same(samples(tmp_path / "x.bin", rate=RATE, sample_type="ri16_be"), tone().real, 1e-4)


def test_a_cut_file_gives_its_whole_samples(tmp_path, caplog):
    tone().astype("<c8").tofile(tmp_path / "x.cfile")
    cut_short(tmp_path / "x.cfile", 0.501)
    assert_same(samples(tmp_path / "x.cfile", rate=RATE), tone(250))
    assert "middle of a sample" in caplog.text


def test_the_rate_is_asked_for(tmp_path):
    tone().astype("<c8").tofile(tmp_path / "x.cfile")
    assert "500 raw cf32_le samples; give --rate" in complaint(tmp_path / "x.cfile")
