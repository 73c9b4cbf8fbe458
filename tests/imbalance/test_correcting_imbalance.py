"""`calibrate iq`, and the corrections that follow from it."""

import json

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.frontends.setups.blind_iq import BlindIqCorrector
from imbalance_support import CARRIER, RAD_PER_M, RATE, displacement_error, received, swing
from support import Person, command, rate_errors, readings, records_from, refusal, simulate

GAIN, PHASE = 10 ** (2 / 20), 60


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("iq")
    np.save(folder / "arc.npy", received(swing(0.6), GAIN, PHASE))
    np.save(folder / "load.npy", 0.5 + 0.25j + 0.01 * np.exp(1j * np.arange(1000) ** 2))
    options = "--terminated", folder / "load.npy", "--output", folder / "iq.json"
    (record,) = records_from("calibrate", "iq", folder / "arc.npy", *options)
    return folder / "iq.json", record


def test_the_record_and_the_file_hold_the_imbalance_and_the_offset(saved):
    path, record = saved
    calibration = vitals.load_iq_calibration(path)

    assert record["type"] == "imbalance"
    assert record["gain"] == pytest.approx(GAIN, rel=0.01)
    assert record["phase_deg"] == pytest.approx(PHASE, abs=0.5)
    assert calibration.phase_deg == pytest.approx(record["phase_deg"], abs=0.01)
    assert calibration.offset == pytest.approx(0.5 + 0.25j, abs=0.002)


def test_a_version_1_calibration_is_read(tmp_path):
    content = {"type": "iq_calibration", "version": 1, "gain": 2, "phase_deg": 30, "offset_i": 1}
    (path := tmp_path / "a.json").write_text(json.dumps(content))
    x = np.arange(7.0)

    corrected = vitals.load_iq_calibration(path).correct(1 + np.cos(x) + 2j * np.sin(x + np.pi / 6))

    assert corrected == pytest.approx(np.exp(1j * x))


def test_two_mono_files_are_i_and_q(tmp_path):
    samples = 0.1 * received(swing(0.7), 0.8, -15)
    for name, part in ("i", samples.real), ("q", samples.imag):
        soundfile.write(tmp_path / f"{name}.wav", part, RATE)

    text = command("calibrate", "iq", tmp_path / "i.wav", tmp_path / "q.wav").stdout

    words = text.split()
    assert (words[0], words[4]) == ("gain", "phase")
    assert [float(words[1]), float(words[5])] == pytest.approx([0.8, -15], rel=0.01)


def test_a_short_arc_is_refused_and_nothing_is_saved(tmp_path):
    np.save(tmp_path / "a.npy", received(swing(0.15), GAIN, PHASE))

    message = refusal("calibrate", "iq", tmp_path / "a.npy", "--output", tmp_path / "a.json")

    assert "too short" in message
    assert not (tmp_path / "a.json").exists()


def yavaris_target(start_rad):
    """His section 3.2: a centimetre of sin^3 at 15 a minute, and 3 % of that at 75."""
    t = np.arange(40 * RATE) / RATE
    since, turn = t % 0.8, 2 * np.pi / np.sqrt(2)
    pulse = np.exp(-since / 0.05) + np.exp(-turn * since) * (
        (1 / (turn * 0.05) - 1) * np.sin(turn * since) - np.cos(turn * since)
    )
    chest_m = 0.01 * (np.abs(np.sin(np.pi * 0.25 * t)) ** 3 + 0.03 * pulse / np.ptp(pulse))
    return received(start_rad + RAD_PER_M * chest_m, GAIN, PHASE, snr_db=80)


def fft_rates(samples, *corrector):
    graph, sink = gr.top_block(), blocks.message_debug()
    estimator = vitals.fft_rate(RATE, 42, 90, window_s=8, min_purity=0)
    demod = vitals.arctan_demod(RATE, CARRIER)
    graph.connect(blocks.vector_source_c(samples), *corrector, demod, estimator)
    graph.msg_connect(estimator, "rate", sink, "store")
    graph.run()
    records = [vitals.record_from_pmt(sink.get_message(i)) for i in range(sink.num_messages())]
    return np.array([record["rate_bpm"] for record in records if record["t"] > 20], float)


def test_where_the_fft_reads_45_it_reads_the_true_75_with_a_saved_calibration(saved):
    calibration = vitals.load_iq_calibration(saved[0])
    targets = [yavaris_target(start) for start in np.linspace(0, np.pi, 12, endpoint=False)]

    fooled = [x for x in targets if np.nanmedian(fft_rates(x)) == pytest.approx(45, abs=2)]

    assert fooled
    for samples in fooled:
        rates = fft_rates(samples, vitals.iq_corrector(calibration.gain, calibration.phase_deg))
        assert rates == pytest.approx(75, abs=2)


def test_the_block_corrects_like_numpy_and_passes_each_tag_once(saved):
    calibration, samples = vitals.load_iq_calibration(saved[0]), yavaris_target(0)
    tag = gr.tag_utils.python_to_tag((5, pmt.intern("vitals_marker"), pmt.intern("a"), pmt.PMT_F))
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    block = vitals.iq_corrector(calibration.gain, calibration.phase_deg, calibration.offset)
    graph.connect(blocks.vector_source_c(samples, tags=[tag]), block, sink)
    graph.run()

    assert sink.data() == pytest.approx(calibration.correct(samples), abs=1e-4)
    assert [tag.offset for tag in sink.tags()] == [5]


def test_analyze_takes_the_calibration(saved, tmp_path):
    scene = {"samp_rate": RATE, "carrier_hz": 24e9}
    samples, truth = simulate(35, Person(), iq_gain=GAIN, iq_phase_deg=PHASE, **scene)
    np.save(tmp_path / "a.npy", samples)
    options = "--rate", RATE, "--carrier", 24e9, "--calibration", saved[0]

    records = readings(records_from("analyze", tmp_path / "a.npy", *options), 20)

    ideal = readings(vitals.analyze(simulate(35, Person(), **scene)[0], RATE, 24e9), 20)
    plain = readings(vitals.analyze(samples, RATE, 24e9), 20)
    same, other = (
        np.abs(rate_errors(some, truth, "breath") - rate_errors(ideal, truth, "breath")).max()
        for some in (records, plain)
    )
    assert same < 0.02
    assert not other < 0.02


def test_an_array_refuses_one_receivers_calibration(saved, tmp_path):
    np.save(tmp_path / "a.npy", np.ones((500, 3), complex))

    message = refusal("analyze", tmp_path / "a.npy", "--rate", 50, "--calibration", saved[0])

    assert "one CW receiver" in message


def blindly(samples, n_pieces=1):
    stage = BlindIqCorrector(RATE, 0, 0, 1)
    pieces = np.array_split(samples[:, None], n_pieces)
    return np.concatenate([stage.process(piece) for piece in pieces])[:, 0]


def test_a_long_arc_is_corrected_blindly_and_a_later_short_one_gains_from_it():
    long, short = swing(0.6, duration_s=20), swing(0.16, duration_s=60)
    samples = received(np.concatenate([long, short]), GAIN, PHASE, snr_db=60)
    samples[15 * RATE] = np.nan

    corrected = blindly(samples)

    last = slice(-20 * RATE, None)
    assert abs(displacement_error(samples[last], short[last])) > 0.2
    assert abs(displacement_error(corrected[last], short[last])) < 0.02
    assert np.nanmax(np.abs(np.diff(corrected))) < 3 * np.abs(np.diff(long)).max()
    np.testing.assert_allclose(blindly(samples, 41), corrected, rtol=1e-6)


def test_a_short_arc_is_left_alone():
    samples = received(swing(0.16), GAIN, PHASE).astype(np.complex64)

    assert np.array_equal(blindly(samples), samples)


def test_analyze_corrects_blindly_as_a_set_up(tmp_path):
    options = "--setup", "unequal", "--carrier", "61G", "--duration", 40
    command("simulate", tmp_path / "a", *options, check=True)
    (truth,) = json.loads((tmp_path / "a.truth.json").read_text())["subjects"]

    records = readings(records_from("analyze", tmp_path / "a"), 30)

    assert np.abs(rate_errors(records, truth, "breath")).max() < 0.5
    assert np.abs(rate_errors(records, truth, "heart")).max() < 2


def test_monitor_takes_the_calibration_and_records_corrected_samples(tmp_path):
    content = {"type": "iq_calibration", "version": 1, "gain": 0.5, "phase_deg": 0}
    (path := tmp_path / "a.json").write_text(json.dumps(content))
    radio = "--radio", "sim:speed=0", "--rate", "20k", "--duration", 2
    sizes = []
    for name, options in ("plain", ()), ("corrected", ("--calibration", path)):
        records_from("monitor", *radio, *options, "--record", tmp_path / name)
        sizes.append(
            np.abs(np.fromfile(tmp_path / f"{name}.sigmf-data", np.complex64)[100:]).mean()
        )

    # Doubling Q makes cos + 2j sin of the tone, of which 1.5 stays at the IF.
    assert sizes[1] / sizes[0] == pytest.approx(1.5, rel=0.01)

    recording = tmp_path / "corrected.sigmf-meta"
    once, twice = (command("analyze", recording, *more) for more in ((), ("--calibration", path)))
    assert "corrected already" in twice.stderr
    assert twice.stdout == once.stdout
    plain = command("analyze", tmp_path / "plain.sigmf-meta", "--calibration", path)
    assert "corrected already" not in plain.stderr
