"""Each kit's files give the range of an echo, and the direction in which it moves."""

import json
import os
import shutil

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.cli.batch.files import FILE_OPTIONS, find_recordings
from gnuradio.vitals.recordings.frames.timing import timing_of
from kit_support import (
    KITS,
    RATE_HZ,
    START_S,
    a111_fields,
    approach,
    assert_approaches,
    beat,
    save_a111,
    save_a121,
    save_infineon,
    save_ti,
    save_xethru,
    ti_cfg,
    ti_words,
)
from support import of_type, records_from, refusal


def lost_in(sweeps):
    return np.flatnonzero(np.isnan(np.concatenate(list(sweeps.chunks()))[:, 0, 0])).tolist()


def capture(folder, words, cfg):
    (folder / "a.cfg").write_text(cfg)
    (folder / "a.bin").write_bytes(words)
    return folder / "a.bin"


@pytest.mark.parametrize("save", KITS)
def test_a_kits_recording_needs_no_options(save, tmp_path, caplog):
    assert_approaches(vitals.open_sweeps(save(tmp_path, approach())))
    assert not caplog.text


def test_batch_finds_each_recording_once(tmp_path):
    paths = []
    for save in KITS:
        (folder := tmp_path / save.__name__).mkdir()
        paths.append(save(folder, approach(3)))
    shutil.copy(paths[0], paths[0].with_name("adc_data_Raw_1.bin"))
    paths[0] = paths[0].rename(paths[0].with_name("adc_data_Raw_0.bin"))

    assert find_recordings([tmp_path], dict.fromkeys(FILE_OPTIONS)) == sorted(paths)


@pytest.mark.parametrize("n_lanes", [2, 4])
@pytest.mark.parametrize("is_real", [False, True])
@pytest.mark.parametrize(("n_receivers", "n_tx", "bits"), [(4, 3, 16), (2, 1, 12), (1, 2, 14)])
def test_every_ti_layout_is_told_by_its_content(
    n_lanes, is_real, n_receivers, n_tx, bits, tmp_path
):
    cube = beat(approach(), 2, n_tx * n_receivers).reshape(30, 2 * n_tx, n_receivers, -1)
    cfg = ti_cfg(n_receivers, (1, 4, 2)[:n_tx], adc=f"{bits // 2 - 6} {int(not is_real)}")

    path = capture(tmp_path, ti_words(cube, n_lanes, is_real, bits=bits), cfg)

    assert_approaches(vitals.open_sweeps(path), n_channels=n_tx * n_receivers)


@pytest.mark.parametrize("n_lanes", [2, 4])
def test_receivers_that_are_all_alike_do_not_hide_the_layout(n_lanes, tmp_path):
    words = ti_words(np.repeat(beat(approach(), 2, 1), 4, axis=2), n_lanes)

    assert_approaches(vitals.open_sweeps(capture(tmp_path, words, ti_cfg())))


@pytest.mark.parametrize("is_q_first", [False, True])
@pytest.mark.parametrize("stated", [False, True])
def test_a_wrong_swap_flag_does_not_mirror_the_room(is_q_first, stated, tmp_path, caplog):
    cfg = ti_cfg(more=f"adcbufCfg -1 0 {stated:d} 1 1")

    path = capture(tmp_path, ti_words(beat(approach()), 2, is_q_first=is_q_first), cfg)

    assert_approaches(vitals.open_sweeps(path))
    assert ("other order" in caplog.text) == (is_q_first != stated)


def test_the_swap_flag_decides_where_the_echoes_do_not(tmp_path):
    words = ti_words(beat(approach(), still={3.9: 9}), 4, is_q_first=True)

    assert_approaches(
        vitals.open_sweeps(capture(tmp_path, words, ti_cfg(more="adcbufCfg 0 1 0 1")))
    )


def test_mmwave_studios_json_is_read(tmp_path):
    profile = {"profileId": 0, "startFreqConst_GHz": 60, "adcStartTimeConst_usec": 6}
    profile |= {"freqSlopeConst_MHz_usec": 70, "numAdcSamples": 64, "digOutSampleRate": 2000}
    frame = {"chirpStartIdx": 0, "chirpEndIdx": 1, "numLoops": 1, "framePeriodicity_msec": 40}
    radio = {
        "rlChanCfg_t": {"rxChannelEn": "0xF"},
        "rlAdcOutCfg_t": {"fmt": {"b2AdcBits": 2, "b2AdcOutFmt": 1}},
        "rlProfiles": [{"rlProfileCfg_t": profile}],
        "rlChirps": [{"rlChirpCfg_t": {"chirpStartIdx": 0, "chirpEndIdx": 1, "txEnable": "0x1"}}],
        "rlFrameCfg_t": frame,
    }
    path = save_ti(tmp_path, approach())
    (tmp_path / "radar.cfg").unlink()
    (tmp_path / "x.mmwave.json").write_text(json.dumps({"mmWaveDevices": [{"rfConfig": radio}]}))

    assert_approaches(vitals.open_sweeps(path), n_channels=4)


@pytest.mark.parametrize("name", ["adc_data_Raw", "rest"])
def test_a_capture_may_be_split_anywhere_and_cut(name, tmp_path, caplog):
    words = ti_words(beat(approach(31)), 2)[:-100]
    (tmp_path / "a.cfg").write_text(ti_cfg())
    for number, at in enumerate(range(0, len(words), 25_001)):
        (tmp_path / f"{name}_{number}.bin").write_bytes(words[at : at + 25_001])

    assert_approaches(vitals.open_sweeps(tmp_path / f"{name}_0.bin"))
    assert "middle of a frame" in caplog.text


def test_numbered_trials_are_not_joined(tmp_path):
    for number in 0, 1:
        path = save_ti(tmp_path, approach(), name=f"trial_{number}")

    assert_approaches(vitals.open_sweeps(path.with_stem("trial_0")))


def test_a_packet_that_was_filled_with_zeros_loses_its_frame(tmp_path):
    words = bytearray(ti_words(beat(approach()), 2))
    words[5 * 2048 + 100 : 5 * 2048 + 1556] = bytes(1456)

    assert lost_in(vitals.open_sweeps(capture(tmp_path, words, ti_cfg()))) == [5]


def test_of_several_settings_one_must_be_named(tmp_path):
    path = save_ti(tmp_path, approach())
    (tmp_path / "other.cfg").write_text(ti_cfg(n_loops=3))

    assert "--radar-config" in refusal("analyze", path)
    records = records_from("profile", path, "--radar-config", tmp_path / "radar.cfg")
    assert sorted(x["range_m"] for x in of_type(records, "echo")[:3]) == pytest.approx(
        [0.06, 0.9, 1.6], abs=0.03
    )


@pytest.mark.parametrize(
    ("head", "cfg", "message"),
    [
        (b"\7\0" + bytes([2, 1, 4, 3, 6, 5, 8, 7]), ti_cfg(), "no phase"),
        (np.array([1, 0, 1456, 0, 0, 0, 0], "<u2").tobytes(), ti_cfg(), "headers of its packets"),
        (bytes.fromhex("dc0ada0cdc0ada0c"), ti_cfg(), "lvdsStreamCfg"),
        (b"", ti_cfg(more="dfeDataOutputMode 3"), "advanced frames"),
        (b"", ti_cfg(more="frameCfg 0 x"), "line 7"),
        (b"", ti_cfg(n_loops=200), "shorter than a frame"),
        (b"", ti_cfg(tx_masks=(1, 2)).replace("1 1 0 0", "1 1 0 50"), "vary in frequency"),
    ],
    ids=range(7),
)
def test_what_ti_saves_without_plain_samples_is_refused(head, cfg, message, tmp_path):
    assert message in refusal("analyze", capture(tmp_path, head + bytes(range(256)) * 64, cfg))


@pytest.mark.parametrize("inner", ["", "RadarIfxAvian_00", "RadarIfxAvian_00/radar.npy"])
def test_infineons_older_settings_are_read_by_any_of_three_names(inner, tmp_path):
    sweeps = vitals.open_sweeps(save_infineon(tmp_path, approach(), ("lower", "upper")) / inner)

    assert_approaches(sweeps, n_channels=3)
    assert sweeps.start_utc == "2023-11-14T22:13:20Z"


def test_infineons_stamps_show_lost_frames_but_late_ones_are_not_lost(tmp_path):
    late_s = np.random.default_rng(0).uniform(0, 0.03, 300)
    late_s[50:55] += np.arange(5, 0, -1) / RATE_HZ
    kept = np.r_[:120, 127:300]

    path = save_infineon(tmp_path, approach(300), kept=kept, late_s=late_s)

    assert lost_in(vitals.open_sweeps(path)) == list(range(120, 127))


def test_stamps_overrule_a_rate_that_was_not_reached():
    stamps = START_S + np.delete(np.arange(3000), [1020, 2500]) / 18.7

    rate_hz, lost = timing_of(stamps // 0.0156 * 0.0156, 20)

    assert (rate_hz, lost) == (pytest.approx(18.7, rel=3e-4), {1020: 1, 2499: 1})


def test_an_a121s_subsweeps_may_overlap_in_its_older_layout(tmp_path):
    path = save_a121(tmp_path, approach(), ((280, 20), (120, 14)), "session")

    assert_approaches(vitals.open_sweeps(path))


def test_an_a121s_continuous_sweeps_keep_their_rate(tmp_path):
    path = save_a121(tmp_path, approach(), continuous_sweep_mode=True, sweep_rate=4 * RATE_HZ)

    sweeps = vitals.open_sweeps(path)

    assert (sweeps.format.frame_rate_hz, sum(map(len, sweeps.chunks()))) == (50, 60)


def test_one_point_of_an_a121_is_a_cw_signal(tmp_path):
    recording = vitals.open_recording(save_a121(tmp_path, approach(), ((360, 1),)))

    assert (recording.samp_rate, recording.carrier_hz) == (pytest.approx(RATE_HZ), 60.5e9)


def test_an_a111s_record_may_be_npz(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", **a111_fields(approach()))

    assert_approaches(vitals.open_sweeps(tmp_path / "a.npz"))


@pytest.mark.parametrize("mode", ["envelope", "power_bins", "sparse"])
def test_an_a111_service_without_phase_is_refused(mode, tmp_path):
    message = refusal("analyze", save_a111(tmp_path, approach(3), mode))

    assert f"{mode} service, which holds no phase" in message


def test_xethrus_amplitude_and_phase_are_read_with_lost_frames(tmp_path):
    sweeps = vitals.open_sweeps(save_xethru(tmp_path, approach(90), True, lost=(40, 41)))

    assert_approaches(sweeps, 90)
    assert (lost_in(sweeps), sweeps.start_utc) == ([40, 41], "2023-11-14T22:13:20Z")


def test_xethru_without_its_index_needs_the_rate(tmp_path):
    path = save_xethru(tmp_path, approach(31)).rename(tmp_path / "renamed.dat")
    (tmp_path / "xethru_recording_meta.dat").unlink()

    assert "--rate" in refusal("analyze", path)
    os.truncate(path, path.stat().st_size - 9)
    assert_approaches(vitals.open_sweeps(path, rate=RATE_HZ))
