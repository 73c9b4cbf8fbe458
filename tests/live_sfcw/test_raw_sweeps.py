"""Every step's samples can be recorded, and read with another settling time."""

import json

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.recordings.opening import FileOptions
from gnuradio.vitals.recordings.raw_steps import Steps, stamp
from gnuradio.vitals.recordings.sigmf_writer import StepsWriter
from live import monitoring
from support import SPEED_OF_LIGHT, of_type, readings, records_from, refusal


def test_a_raw_recording_gives_the_live_readings_and_markers(tmp_path):
    sweeping = "--waveform", "sfcw", "--rx2", "reference", "--steps", 16, "--sweep-rate", 20
    saving = "--record", tmp_path / "raw", "--record-raw", "--duration", 20
    with monitoring("sim:speed=4", *sweeping, *saving) as monitor:
        monitor.until_s(2)
        print("sits", file=monitor.process.stdin, flush=True)
        live = monitor.end()

    again = records_from("analyze", tmp_path / "raw")

    assert readings(live)[-1]["breath_rate_bpm"] == pytest.approx(15, abs=1.5)
    for key in "state", "breath_rate_bpm", "heart_rate_bpm", "range_m":
        expected = [reading[key] for reading in readings(live)]
        assert [reading[key] for reading in readings(again)] == pytest.approx(expected, abs=0.05)
    (marker,), (same,) = of_type(live, "marker"), of_type(again, "marker")
    assert same == marker | {"t": pytest.approx(marker["t"], abs=0.11)}


@pytest.fixture
def slow_to_settle(tmp_path):
    """A plate at 2 m. For 0.4 ms after each retune the antenna hears only something else."""
    steps, t = Steps(3e9, 25e6, 16, 8e-4, 2e-4, 10.0, 101), np.arange(101) / 1e5
    writer, tone = (
        StepsWriter(tmp_path / "raw", 1e5, 2e4, steps, False),
        np.exp(2j * np.pi * 2e4 * t),
    )
    for number, hz in enumerate(np.tile(steps.freqs_hz, 20)):
        echo = np.where(t < 4e-4, 3, np.exp(-4j * np.pi * hz * 2 / SPEED_OF_LIGHT))
        stamps = np.pad(stamp(number // 16 / 10 + number % 16 * 2e-3, 0), (0, 99))
        writer.write(np.column_stack([0.1 * echo * tone, 0.1 * tone, stamps]))
    writer.close()
    return tmp_path / "raw.sigmf-meta", np.exp(-4j * np.pi * steps.freqs_hz * 2 / SPEED_OF_LIGHT)


def test_a_longer_settling_time_leaves_the_transient_out(slow_to_settle):
    path, truth = slow_to_settle
    as_recorded = next(vitals.open_sweeps(path).chunks())[0, 0]
    settled = next(FileOptions(settle=4.5e-4).open(str(path)).chunks())[0, 0]

    assert np.abs(as_recorded - truth).max() > 0.1
    assert settled == pytest.approx(truth, abs=1e-3)


def test_a_settling_time_that_cannot_be_used_is_refused(slow_to_settle, tmp_path):
    path, _ = slow_to_settle
    np.save(tmp_path / "cw.npy", np.ones(100, complex))

    assert "lasts 0.001 s" in refusal("analyze", path, "--settle", 0.002)
    assert "--record-raw" in refusal("analyze", tmp_path / "cw.npy", "--rate", 50, "--settle", 0)
    meta = json.loads(path.read_text())
    del meta["global"]["vitals:steps"]["dwell_s"]
    path.write_text(json.dumps(meta))
    assert "no dwell_s" in refusal("analyze", path)
