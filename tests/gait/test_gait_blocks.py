"""The gait blocks and the NumPy call, with every kind of input."""

import os
import subprocess
import threading

import numpy as np
import pytest
from blocks.block_support import Bench, tag, wait_until
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.core.signal import SweepFormat
from gnuradio.vitals.frontends.sweeps.steps import SweepFrames
from gnuradio.vitals.gait.stage import GaitStage
from gnuradio.vitals.simulation.gait import gait_frames_of
from gnuradio.vitals.simulation.gait_scene import GaitScene
from radio_flowgraphs.flowgraph_support import all_compiled, running
from support import ROOT, SPEED_OF_LIGHT, of_type

FREQS = np.array(GaitScene.freqs_hz)
SPEED_M_S = 1.2


def frames_of(duration_s=2, **radar):
    """The walker is still walking at the end."""
    return np.concatenate(list(gait_frames_of(GaitScene(**radar), duration_s)))


def speeds(records):
    return [walk["speed_m_s"] for walk in of_type(records, "walk")]


def records_of(block, frames):
    source = blocks.vector_source_c(frames.ravel().tolist(), False, frames[0].size)
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(source, block)
    graph.msg_connect(block, "records", store, "store")
    graph.run(37)
    return [vitals.record_from_pmt(store.get_message(i)) for i in range(store.num_messages())]


def test_sweeps_in_any_order_give_the_same_walk_in_a_flowgraph_and_from_numpy():
    order = np.random.default_rng(0).permutation(len(FREQS))
    cable = np.exp(-2j * np.pi * FREQS * 5e-9)
    frames = (frames_of() * cable)[..., order].astype("c8")
    options = {"correction": 1 / cable[order], "tracks": True}

    records = vitals.analyze_gait(frames, 200, freqs_hz=FREQS[order], **options)

    assert records == records_of(vitals.sweep_gait(FREQS[order], 200, **options), frames)
    assert [record["type"] for record in records] == ["run", "walk", "tracks"]
    walk = records[1]
    assert walk["speed_m_s"] == pytest.approx(SPEED_M_S, rel=0.05)
    assert walk["end_range_m"] == pytest.approx(7 - SPEED_M_S * walk["end"], abs=0.3)


@pytest.mark.parametrize("carrier_hz", [2.4e9, 5.8e9])
def test_two_real_antennas_at_an_if_are_corrected_by_their_reference(carrier_hz):
    echoes = frames_of(freqs_hz=(carrier_hz,), frame_rate_hz=4000, n_antennas=2)[:, :, 0]
    t = np.arange(len(echoes)) / 4000
    tone = np.exp(2j * np.pi * (1000 - 90) * t)  # Uncorrected, the drift would reverse the walk.
    samples, reference = (echoes * tone[:, None]).real.astype("f4"), tone.real.astype("f4")
    block = vitals.gait_radar(4000, carrier_hz, 1000, n_antennas=2, is_real=True, reference=True)

    records = vitals.analyze_gait(samples, 4000, carrier_hz, 1000, reference=reference)

    assert records == Bench(block, port="records").run(*samples.T, reference).records()
    assert speeds(records) == pytest.approx([SPEED_M_S], rel=0.05)


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_range_profile_becomes_the_sweep_of_the_same_echo(is_turned):
    ranges_m = np.arange(1, 8, 0.05)
    pulse = np.exp(-(((ranges_m - 6.33) / 0.1) ** 2)) * (-1) ** (is_turned * np.arange(140))
    front_end = SweepFrames(SweepFormat.of_profiles(ranges_m[::-1], 400, 7e9))

    sweep = front_end.process(pulse[None, ::-1].astype("c8"))[0]

    turns = np.angle(sweep[1:] * sweep[:-1].conj()) / (2 * np.pi) % 1
    assert (1 - turns) * SPEED_OF_LIGHT / (2 * np.diff(front_end.freqs_hz)) == pytest.approx(
        6.33, abs=0.01
    )
    assert front_end.freqs_hz.mean() == pytest.approx(7e9)


def test_a_walk_is_found_in_range_profiles():
    ranges_m = np.arange(0.5, 7.2, 0.05)
    to_bins = np.exp(4j * np.pi * np.outer(FREQS - FREQS.mean(), ranges_m) / SPEED_OF_LIGHT)

    records = vitals.analyze_gait(frames_of()[:, 0] @ to_bins, 200, FREQS.mean(), ranges_m=ranges_m)

    assert speeds(records) == pytest.approx([SPEED_M_S], rel=0.05)


@pytest.mark.parametrize("carrier_hz", [9e8, 5.8e9, 24e9, 61e9])
def test_a_fast_radio_is_slowed_to_ten_metres_a_second_each_way(carrier_hz):
    doppler_hz = 2 * 10 * carrier_hz / SPEED_OF_LIGHT

    def rate_of(samp_rate, if_freq=0):
        (run, *_) = vitals.analyze_gait(
            np.ones(round(samp_rate), "c8"), samp_rate, carrier_hz, if_freq
        )
        return run["settings"]["channel_rate"]

    assert 0 <= rate_of(1e5, 2e4) - 2 * doppler_hz < 50
    assert rate_of(slow := round(1.5 * doppler_hz)) == slow


@pytest.mark.parametrize("n_samples", [1, 2, 700])
def test_the_last_records_are_never_lost(monkeypatch, n_samples):
    monkeypatch.setattr(GaitStage, "finish", lambda stage: [{"type": "end", "t": stage.elapsed_s}])
    tags = [tag(n_samples - 1, "vitals_marker", "last")]

    for _ in range(10):
        bench = Bench(vitals.gait_radar(500, 5.8e9), port="records")
        records = bench.run(np.ones(n_samples, "c8"), tags=tags).records()

        assert [record["type"] for record in records] == ["run", "marker", "end"]
        assert records[-1]["t"] == n_samples / 500


def test_a_source_goes_on_while_a_walk_is_analysed(monkeypatch):
    is_free = threading.Event()
    monkeypatch.setattr(GaitStage, "process", lambda *_: is_free.wait() and [])
    source = blocks.null_source(gr.sizeof_gr_complex * len(FREQS))
    graph, block = gr.top_block(), vitals.sweep_gait(FREQS, 1000)
    graph.connect(source, block)

    graph.start()
    try:
        wait_until(lambda: source.nitems_written(0) > 25 * 1000)
    finally:
        is_free.set()
        graph.stop()
        graph.wait()


@pytest.mark.parametrize(
    ("samples", "arguments", "words"),
    [
        ([1j] * 9, {}, "carrier is unknown"),
        ([1j] * 9, {"carrier_hz": 5.8}, "carrier in Hz"),
        ([1j] * 9, {"carrier_hz": 61e9}, "at least 407"),
        ([1j] * 9, {"carrier_hz": 5.8e9, "if_freq": 10}, "raise the IF"),
        ([1.0] * 9, {"carrier_hz": 5.8e9}, "needs I and Q"),
        ([1j] * 9, {"carrier_hz": 5.8e9, "method": "fft"}, "combined"),
        ([1j] * 9, {"carrier_hz": 5.8e9, "correction": [1]}, "for sweeps"),
        ([[1j] * 50] * 9, {"carrier_hz": 5.8e9}, "antennas"),
        ([[1j] * 50] * 9, {"freqs_hz": FREQS, "if_freq": 1}, "for CW"),
        ([[1j] * 50] * 9, {"ranges_m": range(50)}, "carrier is unknown"),
        ([[1j] * 50] * 9, {"ranges_m": range(100, 150), "carrier_hz": 7e9}, "in metres"),
    ],
)
def test_bad_input_is_refused(samples, arguments, words):
    with pytest.raises(vitals.InputError, match=words):
        vitals.analyze_gait(samples, 200, **arguments)


@pytest.mark.slow
def test_the_flowgraphs_report_a_walk_and_none_for_someone_who_sits(tmp_path):
    flowgraphs = [ROOT / f"apps/gait_{name}.grc" for name in ("simulated", "radio")]
    simulated, radio = all_compiled(flowgraphs, tmp_path)
    screenless = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}

    with running(*simulated, "--speed", "0", "--duration", "2", env=screenless) as process:
        row = next(line for line in process.stdout if line.startswith("walk"))
    output = subprocess.check_output([*radio, "--radio", "sim:speed=0", "--duration", "1"])

    assert float(row.split()[4]) == pytest.approx(SPEED_M_S, rel=0.05)
    assert b"walk" not in output
