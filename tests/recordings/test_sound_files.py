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


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + bytes(len(body) % 2)


def wav_start(n_bytes, before=b""):
    """Of 16-bit I and Q, up to its samples."""
    layout = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, 8000, 32000, 4, 16))
    rest = b"WAVE" + layout + before + b"data" + struct.pack("<I", n_bytes)
    return b"RIFF" + struct.pack("<I", min(len(rest) + n_bytes, 2**32 - 1)) + rest


DATA = np.round(pairs(tone()) * 32768).astype("<i2").tobytes()
TAGS = chunk(b"LIST", b"INFO" + chunk(b"INAM", b"rest\0")) + chunk(b"id3 ", b"ID3\3" + bytes(7))


@pytest.mark.parametrize("stated", [0, 4, 801, 1996, 2**31 - 1, 2**32 - 1])
@pytest.mark.parametrize("after", [b"", TAGS], ids=["bare", "tagged"])
def test_a_wrong_length_gives_all_samples_and_no_tags(tmp_path, caplog, stated, after):
    (tmp_path / "x.wav").write_bytes(wav_start(stated) + DATA + after)
    assert_same(samples(tmp_path / "x.wav"), tone(), 1e-4)
    assert "header" in caplog.text


@pytest.mark.parametrize(
    "after",
    [TAGS, TAGS[:-5], chunk(b"ours", b"odd"), b"TAG" + b"x" * 125, bytes(468)],
    ids=["tags", "cut tags", "unknown chunk", "ID3v1", "padding"],
)
def test_what_follows_a_right_length_is_no_samples(tmp_path, after):
    (tmp_path / "x.wav").write_bytes(wav_start(len(DATA)) + DATA + after)
    assert_same(samples(tmp_path / "x.wav"), tone(), 1e-4)


@pytest.mark.parametrize("stated", [2 * len(DATA), 2**32 - 1], ids=["wrapped", "maximum"])
def test_a_file_of_over_4_gib_has_its_whole_length(tmp_path, stated):
    with (tmp_path / "x.wav").open("wb") as file:
        file.write(wav_start(stated) + DATA)
        file.seek(2**32, 1)
        file.write(DATA + TAGS)
    recording = open_recording(tmp_path / "x.wav")
    assert recording.n_samples == 2**30 + 1000
    assert_same(next(recording.chunks())[:500], tone(), 1e-4)


@pytest.mark.parametrize(
    ("name", "carrier_hz"),
    [
        ("x.wav", 2.4e9),
        ("HDSDR_20240305_142011Z_5800000kHz_RF.wav", 5.8e9),
        ("SDRSharp_20240305_142011Z_915000000Hz_IQ.wav", 915e6),
        ("baseband_2450000000Hz_14-20-11_05-03-2024.wav", 2.45e9),
    ],
)
def test_the_carrier_is_in_the_name_or_else_in_the_auxi_chunk(tmp_path, name, carrier_hz):
    auxi = chunk(b"auxi", struct.pack("<H30xI128x", 2024, 2_400_000_000))
    (tmp_path / name).write_bytes(wav_start(len(DATA), auxi) + DATA)
    assert open_recording(tmp_path / name).carrier_hz == carrier_hz


@pytest.mark.parametrize("name", ["x.ogg", "x.mp3"])
def test_lossy_sound_is_read(tmp_path, name):
    signal = 0.5 * np.exp(2j * np.pi * 440 * np.arange(8000) / 8000)
    soundfile.write(tmp_path / name, pairs(signal), 8000)
    assert_same(samples(tmp_path / name)[1000:7000], signal[1000:7000], 0.1)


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
