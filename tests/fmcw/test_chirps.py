"""Chirps, sweeps and profiles in arrays, and the sign of a chirp's beat."""

import json

import h5py
import numpy as np
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.blocks.sinks.records import RecordConsumer
from kit_support import (
    FREQS,
    RAMP,
    RANGE_M,
    RATE_HZ,
    approach,
    assert_approaches,
    beat,
    person,
    pulses,
)
from scipy.io import savemat
from scipy.signal import hilbert
from support import command, of_type, readings, records_from, refusal

CUBE = beat(approach())
ONE = CUBE[:, 0, 0]
RANGES = 0.2 + 0.04 * np.arange(50)
PROFILES = pulses(approach(), RANGES, 60e9)[:, 0]
TONE = np.exp(2j * np.pi * 300e3 / RAMP[2] * np.arange(64))


def saved(folder, **arrays):
    np.savez(folder / "a.npz", **{"freqs_hz": FREQS, "frame_rate_hz": RATE_HZ} | arrays)
    return folder / "a.npz"


def ranges_in(*words):
    return sorted(echo["range_m"] for echo in of_type(records_from("profile", *words), "echo"))


@pytest.mark.parametrize(
    "arrays",
    [
        {"chirps": CUBE},
        {"chirps": CUBE.conj()},
        {"chirps": CUBE.real + 0.5},
        {"chirps": CUBE[..., ::-1], "freqs_hz": FREQS[::-1]},
        {"chirps": CUBE[..., ::-1].real, "freqs_hz": FREQS[::-1]},
        {"chirps": beat(approach(), 20, 3).swapaxes(1, 2)},
        {"chirps": beat(approach(), 80, 1)[:, :, 0]},
        {"chirps": (CUBE * TONE).real, "if_freq": 300e3, "adc_rate_hz": RAMP[2]},
        {"sweeps": CUBE},
        {"sweeps": (2048 + 200 * ONE.real).astype(np.uint16)},
        {"sweeps": ONE.real.astype(complex)},
        {"sweeps": hilbert(ONE.real).conj()},
    ],
)
def test_chirps_are_read_however_they_were_saved(arrays, tmp_path):
    assert_approaches(vitals.open_sweeps(saved(tmp_path, **arrays)))


@pytest.mark.parametrize("chirps", [ONE * TONE, ONE.conj() * TONE, (ONE * TONE).conj()])
def test_a_beat_may_lie_on_either_side_of_an_if(chirps, tmp_path):
    path = saved(tmp_path, sweeps=chirps + 20)

    assert "--chirp" in refusal("analyze", path, "--if", "300k")
    assert_approaches(vitals.open_sweeps(path, chirp=RAMP, if_freq=300e3))


def test_a_sign_that_the_echoes_do_not_show_must_be_given(tmp_path):
    chirps = beat(approach(), still={3.9: 9})

    assert "--conjugate" in refusal("analyze", saved(tmp_path, chirps=chirps))
    assert_approaches(vitals.open_sweeps(tmp_path / "a.npz", conjugate=True))
    assert_approaches(vitals.open_sweeps(saved(tmp_path, chirps=chirps, conjugate=True)))


def test_chirps_that_were_saved_as_sweeps_are_not_mirrored(tmp_path):
    path = saved(tmp_path, sweeps=CUBE[:, 0])

    assert "--conjugate" in refusal("analyze", path)
    assert ranges_in(path, "--conjugate") == pytest.approx([0.06, 0.9, 1.6], abs=0.01)
    assert ranges_in(path, "--no-conjugate") == pytest.approx([-0.06, 2.68, 3.38], abs=0.01)


def test_profile_leaves_out_the_images_of_real_chirps(tmp_path):
    path = saved(tmp_path, chirps=beat(approach(), still={1.6: 1}).real + 9)

    assert ranges_in(path) == pytest.approx([0.9, 1.6], abs=0.01)


def test_a_range_calibration_applies_to_chirps(tmp_path):
    plate, chirps = (beat(x, still={}) for x in ((np.ones((3, 1)), np.ones((3, 1))), person(12)))
    words = "--distance", 0.7, "--output", tmp_path / "c.json"
    assert not command("calibrate", "range", saved(tmp_path, chirps=plate), *words).returncode

    records = records_from("analyze", saved(tmp_path, chirps=chirps), "--calibration", words[-1])

    assert readings(records)[-1]["range_m"] == pytest.approx(RANGE_M - 0.3, abs=0.03)


@pytest.mark.parametrize("frames", [PROFILES, PROFILES.T])
def test_profiles_come_from_a_matlab_struct_in_either_order(frames, tmp_path):
    fields = {"profiles": frames, "ranges_m": RANGES, "carrier_hz": 60e9}
    savemat(tmp_path / "a.mat", {"radar": fields, "frame_rate_hz": RATE_HZ})

    assert_approaches(vitals.open_sweeps(tmp_path / "a.mat"))


def test_chirps_come_from_hdf5_with_their_ramp_as_attributes(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["run/chirps"] = CUBE
        names = "start_hz", "slope_hz_s", "adc_rate_hz", "frame_rate_hz"
        file["run/chirps"].attrs.update(zip(names, (*RAMP, RATE_HZ), strict=True))

    assert_approaches(vitals.open_sweeps(tmp_path / "a.h5"), n_channels=4)


@pytest.mark.parametrize(
    ("frames", "options"),
    [
        (PROFILES, {"ranges": (0.2, 0.04), "carrier": 60e9}),
        (PROFILES[:, None], {"ranges": (0.2, 0.04), "carrier": 60e9}),
        (CUBE.real, {"chirp": RAMP}),
    ],
)
def test_a_bare_array_takes_its_axis_from_an_option(frames, options, tmp_path):
    np.save(path := tmp_path / "a.npy", frames)

    assert f"--{next(iter(options))}" in refusal("analyze", path, "--rate", RATE_HZ)
    assert_approaches(vitals.open_sweeps(path, rate=RATE_HZ, **options))


@pytest.mark.parametrize("words", ["--chirps 3 --gains 1,1j", "--real --if 100k"])
def test_simulated_chirps_need_no_options(words, tmp_path):
    scene = "--waveform", "fmcw", "--duration", 1, "--person", "range=1.2", *words.split()
    assert not command("simulate", tmp_path / "a", *scene).returncode

    assert ranges_in(tmp_path / "a", "--min-range", 0.5) == pytest.approx([1.2, 1.9, 4.6], abs=0.04)
    assert json.loads((tmp_path / "a.truth.json").read_text())["subjects"][0]["range_m"] == 1.2


def test_blocks_and_numpy_calls_give_a_files_records(tmp_path):
    def published(source, block):
        graph, records = gr.top_block(), []
        graph.connect(source, block)
        graph.msg_connect(block, "records", sink := RecordConsumer(records.append), "records")
        graph.run()
        assert sink.error is block.error is None
        return records

    chirps = beat(person(9), 1, 2).conj().astype(np.complex64)
    expected = records_from("analyze", path := saved(tmp_path, chirps=chirps, adc_rate_hz=RAMP[2]))
    analyzer, form = vitals.Analyzer(RATE_HZ, chirp=RAMP), (file := vitals.open_sweeps(path)).format
    of_chirps = vitals.fmcw_vital_signs(*RAMP, 64, RATE_HZ, 2)
    of_profiles = vitals.profile_vital_signs(form.ranges_m, RATE_HZ, form.carrier_hz, 2)

    assert readings(expected)[-1]["range_m"] == pytest.approx(RANGE_M, abs=0.03)
    assert vitals.analyze_chirps(chirps, RATE_HZ, RAMP) == expected
    assert [r for part in np.array_split(chirps, 40) for r in analyzer.push(part)] == expected
    assert published(blocks.vector_source_c(chirps.ravel(), False, 128), of_chirps) == expected
    assert published(vitals.sweep_source(file), of_profiles)[1:] == expected[1:]
