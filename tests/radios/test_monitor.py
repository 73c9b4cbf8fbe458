"""`monitor` through the real client libraries, against emulated radios."""

import signal
import sys
import time
from datetime import datetime

import numpy as np
import pytest
from live import assert_rates_are_right, emulated, monitored, monitoring
from support import readings, records_from

pytestmark = pytest.mark.parametrize("kind", ["ad936x", "soapy"])

FAILING_BLOCK = """
import sys
from gnuradio.vitals.cli.main import main
from gnuradio.vitals.physiology.vitals_estimator import VitalsEstimator as Subject
working = Subject.update
Subject.update = lambda self, trace, *more: working(self, trace, *more) if trace.t < 3 else 1 / 0
sys.exit(main())
"""


def test_the_rates_are_right_and_the_recording_repeats_them(kind, tmp_path):
    with emulated(kind, tmp_path) as radio:
        records = monitored(radio, "--duration", 30, "--record", tmp_path / "a.sigmf-meta")
        state = radio.state()

    assert [reading["t"] for reading in readings(records)] == list(range(1, 31))
    assert_rates_are_right(records, 25)
    assert records_from("analyze", tmp_path / "a.sigmf-meta") == records
    assert not state["transmitting"]
    assert state["max_tx_gain_db"] <= {"ad936x": 0, "soapy": 89.75}[kind] - 30


def test_settings_are_read_back_and_automatic_loops_are_off(kind, tmp_path):
    tx_gain = {"ad936x": -35.1, "soapy": 44.9}[kind]
    asked = ["--carrier", "915M", "--rate", "1.1M", "--tx-gain", tx_gain, "--rx-gain", 30.4]
    with emulated(kind, tmp_path) as radio, monitoring(radio, *asked) as monitor:
        monitor.until_s(2)
        early = radio.state()
        monitor.until_s(8)
        state = radio.state()

    told = monitor.records[0]["settings"]["radio"]
    assert told["tx_gain_db"] == state["tx_gain_db"][0] != tx_gain
    assert told["rx_gain_db"] == state["rx_gain_db"][0] == 30
    assert told["samp_rate"] == pytest.approx(state["samp_rate"], abs=1)
    assert state["rx_lo_hz"] == state["tx_lo_hz"] == pytest.approx(told["carrier_hz"], abs=2)
    assert state["rx_gain_writes"] == early["rx_gain_writes"]
    assert not any(on for name, on in state.items() if "tracking" in name or name == "agc")
    assert state.get("gain_control_mode", "manual") == "manual"


def test_readings_lag_by_under_a_second(kind, tmp_path):
    with emulated(kind, tmp_path, speed=1) as radio, monitoring(radio) as monitor:
        first_samples_s = [-monitor.until_s(t)["t"] + time.time() for t in range(1, 6)]

    start = datetime.fromisoformat(monitor.records[0]["start_utc"].replace("Z", "+00:00"))
    assert -0.2 < np.median(first_samples_s) - start.timestamp() < 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_the_run_and_the_transmitter(kind, tmp_path, number):
    with emulated(kind, tmp_path) as radio, monitoring(radio) as monitor:
        monitor.until_s(1)
        assert radio.state()["transmitting"]
        monitor.process.send_signal(number)
        monitor.end()

        assert not radio.state()["transmitting"]


def test_a_signal_while_starting_ends_the_transmitter(kind, tmp_path):
    with (
        emulated(kind, tmp_path, two_channels=True, speed=1) as radio,
        monitoring(radio, "--cancel-leakage") as monitor,
    ):
        while not radio.state()["ever_transmitted"] or not radio.state()["rx_gain_writes"]:
            time.sleep(0.02)
        monitor.process.terminate()

        assert not readings(monitor.end())
        assert not radio.state()["transmitting"]


def test_an_exception_in_a_block_ends_the_run_and_the_transmitter(kind, tmp_path):
    program = [sys.executable, "-c", FAILING_BLOCK]
    with emulated(kind, tmp_path) as radio, monitoring(radio, program=program) as monitor:
        monitor.end(exit_code=1)
        state = radio.state()

    assert "ZeroDivisionError" in monitor.stderr
    assert state["ever_transmitted"]
    assert not state["transmitting"]


def test_a_closed_pipe_ends_the_transmitter(kind, tmp_path):
    with emulated(kind, tmp_path) as radio, monitoring(radio) as monitor:
        monitor.until_s(1)
        monitor.process.stdout.close()

        assert monitor.process.wait() == 141
        assert not radio.state()["transmitting"]


def test_a_second_transmitter_cancels_leakage_that_would_clip(kind, tmp_path):
    fixed_gain = ["--rx-gain", 35]
    with emulated(kind, tmp_path, two_channels=True, leakage_db=60) as radio:
        without = monitored(radio, *fixed_gain, "--duration", 4)
        with monitoring(radio, *fixed_gain, "--cancel-leakage", "--duration", 30) as monitor:
            monitor.until_s(5)
            early = radio.state()
            records = monitor.end()
        state = radio.state()

    assert all("clipping" in reading["reason"] for reading in readings(without))
    assert early["cancellation_db"] > 30
    assert state.get("tx_buffer_opens") == early.get("tx_buffer_opens")  # The weight is frozen.
    claimed_db = records[0]["settings"]["radio"]["cancellation"]["depth_db"]
    # What is left holds at least the echo's swing: 0.1 to 0.2 rad rms, 60 dB under the leakage.
    assert 30 < claimed_db < 60 - 20 * np.log10(0.1)
    assert_rates_are_right(records, 25)
    assert not state["transmitting"]


@pytest.mark.parametrize("rx2", ["reference", "antenna"])
def test_a_second_receiver_is_recorded_with_its_role(kind, tmp_path, rx2):
    path = tmp_path / "a.sigmf-meta"
    with emulated(kind, tmp_path, two_channels=True, rx2=rx2) as radio:
        records = monitored(radio, "--rx2", rx2, "--duration", 28, "--record", path)

    assert_rates_are_right(records, 25)
    assert records[0]["settings"]["reference"] == (rx2 == "reference")
    assert records_from("analyze", path) == records
    second = readings(records_from("analyze", path, "--channel", 1))[-1]
    assert (second["heart_rate_bpm"] is not None) == (rx2 == "antenna")
