"""`monitor --waveform sfcw` finds people at their ranges, on each kind of radio."""

import json
import signal

import pytest
from live import BREATH_BPM, HEART_BPM, monitored, monitoring
from live_sfcw_support import (
    N_STEPS,
    PLAN,
    RANGE_M,
    SFCW,
    START_HZ,
    STEP_HZ,
    assert_is_left_as_found,
    range_of_movement_m,
    recorded_sweeps,
    sweeping,
)
from support import SPEED_OF_LIGHT, of_type, readings, records_from


def sweep_settings(records):
    return records[0]["settings"]["radio"]["sweep"]


def test_two_simulated_people_are_told_apart_and_the_recording_repeats_it(tmp_path):
    radio = "sim:range=1,heart=83,breath=18,range2=1.6,breath2=11,speed=0"
    path = tmp_path / "room.sigmf-meta"
    options = "--duration", 26, "--record", path, "--meta", "room=lab", "--sweep-rate", 20
    records = monitored(radio, *SFCW, *options)

    near, far = sorted(readings(records, 26), key=lambda reading: reading["range_m"])
    assert [near["range_m"], far["range_m"]] == pytest.approx([1, 1.6], abs=0.05)
    assert [near["breath_rate_bpm"], far["breath_rate_bpm"]] == pytest.approx([18, 11], abs=1.5)
    assert near["heart_rate_bpm"] == pytest.approx(83, abs=4)
    assert records[0]["settings"]["meta"] == {"room": "lab"}
    assert sweep_settings(records)["sweep_rate"] == 20
    assert records_from("analyze", path)[1:] == records[1:]


@pytest.mark.parametrize(("kind", "speed"), [("ad936x", 1), ("soapy", 2)])
def test_range_and_rates_are_right_through_a_random_phase_at_each_step(kind, speed, tmp_path):
    with sweeping(kind, tmp_path, speed=speed) as radio:
        with monitoring(radio, *PLAN, "--sweep-rate", 14) as monitor:
            monitor.until_s(1)
            gain_writes = radio.state()["rx_gain_writes"]
            monitor.process.send_signal(signal.SIGUSR1)
            # A busy machine may sweep too slowly for the heart.
            has_heart = sweep_settings(monitor.records)["sweep_rate"] >= 12
            reading = monitor.until(
                lambda r: r["breath_rate_bpm"] and (r["heart_rate_bpm"] or not has_heart)
            )
            monitor.process.terminate()
            records = monitor.end()
        assert_is_left_as_found(radio)
        state = radio.state()

    assert reading["range_m"] == pytest.approx(RANGE_M, abs=0.05)
    assert reading["breath_rate_bpm"] == pytest.approx(BREATH_BPM, abs=1.5)
    assert reading["heart_rate_bpm"] is None or abs(reading["heart_rate_bpm"] - HEART_BPM) < 4
    assert [marker["label"] for marker in of_type(records, "marker")] == ["marker 1"]
    assert "leaves the ISM bands" in monitor.stderr
    assert f"{sweep_settings(records)['sweep_rate']:g} sweeps a second" in monitor.stderr
    assert state["rx_gain_writes"] == gain_writes
    assert state["max_tx_gain_db"] == {"ad936x": -30, "soapy": 49.75}[kind]
    if kind == "ad936x":
        # Each oscillator is tuned to the middle, and once to each step. The rest are recalls.
        assert state["lo_writes"] == 2 * (1 + N_STEPS)
        assert state["tx_calibrations"] == 1


def test_a_radio_without_timestamps_gives_no_stale_step(tmp_path):
    path = tmp_path / "slow.sigmf-meta"
    with sweeping("soapy", tmp_path, timestamps=False, breath_bpm=30) as radio:
        records = monitored(radio, *PLAN, "--rate", "2M", "--duration", 1, "--record", path)
        assert_is_left_as_found(radio)

    assert range_of_movement_m(recorded_sweeps(path)) == pytest.approx(RANGE_M, abs=0.05)
    # The emulator holds back two packets of 16320 samples at each restart.
    assert sweep_settings(records)["top_sweep_rate"] < 2e6 / (2 * 16320 * N_STEPS)


def test_slow_sweeps_give_breathing_at_the_calibrated_range_and_no_heart(tmp_path):
    cable_m, zeros = 0.4, [0] * N_STEPS
    channel = {"delay_s": 2 * cable_m / SPEED_OF_LIGHT, "gain_db": zeros, "phase_deg": zeros}
    freqs_hz = [START_HZ + STEP_HZ * step for step in range(N_STEPS)]
    content = {"type": "range_calibration", "version": 1, "freqs_hz": freqs_hz}
    (calibration := tmp_path / "cables.json").write_text(
        json.dumps(content | {"channels": [channel]})
    )
    (config := tmp_path / "slow.toml").write_text(f'dwell = 0.02\ncalibration = "{calibration}"')

    with monitoring(
        "sim:range=1.4,speed=0", *PLAN, "--config", config, "--duration", 25
    ) as monitor:
        records = monitor.end()

    # Each step takes the dwell, the settling time and the simulated retune.
    top_rate = 1 / (N_STEPS * (0.02 + 2e-4 + 1e-4))
    assert sweep_settings(records)["top_sweep_rate"] == pytest.approx(top_rate, rel=0.01)
    assert "only breathing" in monitor.stderr
    (last,) = readings(records, 25)
    assert last["range_m"] == pytest.approx(1.4 - cable_m, abs=0.05)
    assert last["breath_rate_bpm"] == pytest.approx(15, abs=1.5)
    assert not any(reading["heart_rate_bpm"] for reading in readings(records))
