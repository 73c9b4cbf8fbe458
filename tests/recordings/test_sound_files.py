import struct

import numpy as np
import pytest
import soundfile
from gnuradio.vitals import open_recording
from reading_support import assert_same, complaint, cut_short, pairs, samples, tone
from scipy.io import wavfile


@pytest.mark.parametrize(
    ("name", "subtype", "step"),
    [
        ("x.wav", "PCM_U8", 2**-7),
        ("x.WAV", "PCM_16", 2**-15),
        ("x.wav", "PCM_24", 2**-23),
        ("x.wav", "PCM_32", 2**-23),
        ("x.wav", "FLOAT", 2**-23),
        ("x.wav", "DOUBLE", 2**-23),
        ("x.rf64", "PCM_16", 2**-15),
        ("x.w64", "PCM_16", 2**-15),
        ("x.aiff", "PCM_16", 2**-15),
        ("x.flac", "PCM_16", 2**-15),
    ],
)
def test_left_is_i_and_right_is_q(tmp_path, caplog, name, subtype, step):
    soundfile.write(tmp_path / name, pairs(tone()), 8000, subtype)
    assert open_recording(tmp_path / name).samp_rate == 8000
    assert_same(samples(tmp_path / name), tone(), 2 * step)
    assert not caplog.text


def test_one_channel_is_real(tmp_path):
    wavfile.write(tmp_path / "x.wav", 8000, tone().real.astype("f4"))
    assert open_recording(tmp_path / "x.wav").is_real
    assert_same(samples(tmp_path / "x.wav"), tone().real)


def test_i_and_q_must_be_picked_from_four_channels(tmp_path):
    wavfile.write(tmp_path / "x.wav", 8000, np.hstack([pairs(-tone()), pairs(tone())]).astype("f4"))
    assert "channels 1, 2, 3, 4; use --iq" in complaint(tmp_path / "x.wav")
    assert_same(samples(tmp_path / "x.wav", iq="3,4"), tone())


@pytest.mark.parametrize("name", ["x.wav", "x.rf64", "x.w64", "x.aiff", "x.flac"])
def test_a_cut_file_gives_what_it_holds(tmp_path, caplog, name):
    soundfile.write(tmp_path / name, pairs(tone(100_000)), 8000, "PCM_16")
    cut_short(tmp_path / name, 0.5)

    got = samples(tmp_path / name)

    assert 30_000 < len(got) <= 50_000
    assert_same(got, tone(len(got)), 1e-4)
    assert len(caplog.records) == 1


@pytest.mark.parametrize(("riff", "data"), [(0, 0), (8, 0), (36, 0), (2**32 - 1, 2**32 - 1)])
def test_lengths_that_an_interrupted_recorder_left_are_ignored(tmp_path, caplog, riff, data):
    path = tmp_path / "x.wav"
    wavfile.write(path, 8000, np.round(pairs(tone()) * 32768).astype("i2"))
    body = bytearray(path.read_bytes())
    body[4:8], body[40:44] = struct.pack("<I", riff), struct.pack("<I", data)
    path.write_bytes(body)

    assert_same(samples(path), tone(), 1e-4)
    assert "header" in caplog.text


def test_two_mono_files_are_i_then_q(tmp_path, caplog):
    signal, i, q = tone(150_000), tmp_path / "i.wav", tmp_path / "q.npy"
    wavfile.write(i, 8000, signal.real.astype("f4"))
    np.save(q, signal.imag)  # Its chunks have another size.
    assert_same(samples(i, q), signal)
    assert not caplog.text

    np.save(q, signal.imag[:70_000])
    assert_same(samples(i, q), signal[:70_000])
    assert "differ in length" in caplog.text


def test_files_that_are_no_pair_are_refused(tmp_path):
    for name, rate, data in (
        ("i", 8000, tone().real),
        ("q", 4000, tone().imag),
        ("both", 8000, pairs(tone())),
    ):
        wavfile.write(tmp_path / f"{name}.wav", rate, data.astype("f4"))
    i = tmp_path / "i.wav"
    assert "Q has 4000" in complaint(i, tmp_path / "q.wav")
    assert "one real channel each" in complaint(i, tmp_path / "both.wav")
    assert "both I and Q" in complaint(i, i)
