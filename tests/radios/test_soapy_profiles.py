"""Each mode of each SoapySDR radio, under the rules of that radio's own driver."""

import subprocess
import sys

import pytest
from gnuradio.vitals.core.findings import Cause
from live import BREATH_BPM, HEART_BPM, emulated, monitored, monitoring
from support import readings, refusal

RANGE_M = 1.3
SFCW = "--waveform", "sfcw", "--rx2", "reference"
MODES = {
    "cw": ((), {}),
    "reference": (("--rx2", "reference"), {}),
    "antenna": (("--rx2", "antenna"), {"rx2": "antenna"}),
    "cancel": (("--cancel-leakage",), {"leakage_db": 60}),
    "sfcw": ((*SFCW, "--steps", 15), {"speed": 3}),
}
CASES = [(profile, mode) for profile in ("b210", "bladerf", "lime") for mode in MODES]
CASES.remove(("bladerf", "sfcw"))


def radio_of(profile, folder, **options):
    options = {"speed": 16, "range_m": RANGE_M} | options
    return emulated("soapy", folder, profile != "pluto", profile=profile, **options)


@pytest.mark.parametrize(("profile", "mode"), CASES)
def test_each_mode_gives_the_persons_rates(profile, mode, tmp_path):
    args, options = MODES[mode]
    with (
        radio_of(profile, tmp_path, **options) as radio,
        monitoring(radio, *args, "--duration", 40) as monitor,
    ):
        last = monitor.until(
            lambda r: r["breath_rate_bpm"] and (r["heart_rate_bpm"] or mode == "sfcw")
        )
        monitor.process.terminate()
        records = monitor.end()
        state = radio.state()

    assert last["breath_rate_bpm"] == pytest.approx(BREATH_BPM, abs=1.5)
    if mode == "sfcw":
        assert last["range_m"] == pytest.approx(RANGE_M, abs=0.05)
        assert last["heart_rate_bpm"] is None
        assert "--waveform cw" in monitor.stderr
    else:
        assert last["heart_rate_bpm"] == pytest.approx(HEART_BPM, abs=4)
    faults = {reading["reason"] for reading in readings(records) if reading["state"] == "fault"}
    assert faults <= {Cause.SLOW_SWEEPS.reason}  # That depends on how busy this machine is.
    assert state["tx_queue_s"] < 0.3  # Or a new weight would be heard too late.
    assert state["max_tx_gain_db"] == 49.75
    unwanted = "transmitting", "iq_tracking", "clock_resets", "muted_calibrations"
    assert not [name for name in (*unwanted, "clamped_bandwidths") if state[name]]


LEVEL = """
import sys
from gnuradio.vitals.radios.levels import listen
from gnuradio.vitals.radios.setup import Setup
from gnuradio.vitals.radios.transceiver import Transceiver
transceiver = Transceiver(Setup(sys.argv[1], rx2="reference", rx_gain_db=38, tx_gain_db=49.75))
transceiver.start()
radio = transceiver.radio
radio.gain("rx", 1).set(38, 0.1)
print(radio.full_scale, abs(listen(radio)[:, 1]).mean())
transceiver.stop()
"""


@pytest.mark.parametrize(
    ("profile", "full_scale"), [("generic", None), ("b210", 32768.0), ("bladerf", 2048.0)]
)
def test_native_16_bit_samples_are_taken_at_the_drivers_full_scale(profile, full_scale, tmp_path):
    with radio_of(profile, tmp_path, speed=6) as radio:
        program = [sys.executable, "-c", LEVEL, radio.address]
        stated, level = subprocess.check_output(program, env=radio.env, text=True).split()

    assert stated == str(full_scale)
    assert float(level) == pytest.approx(0.25, rel=0.02)  # The emulator's, at those gains.


def test_a_b210_loses_no_step_to_the_overflows_while_it_recalibrates(tmp_path):
    with radio_of("b210", tmp_path, speed=6) as radio:
        records = monitored(radio, *SFCW, "--step", "60M", "--steps", 4, "--duration", 5)
        assert radio.state()["overflows"]

    assert {reading["state"] for reading in readings(records)} == {"starting"}


@pytest.mark.parametrize(
    ("profile", "args", "advice"),
    [
        ("pluto", (), "ad936x:"),
        ("bladerf", SFCW, "--waveform cw"),
        ("b210", SFCW, "fewer --steps"),
    ],
)
def test_what_a_driver_cannot_do_is_refused_with_what_to_use(profile, args, advice, tmp_path):
    with radio_of(profile, tmp_path) as radio:
        assert advice in refusal("monitor", "--radio", radio.address, *args, env=radio.env)
        assert not radio.state()["ever_transmitted"]


@pytest.mark.parametrize(
    ("profile", "args", "speed", "trouble"),
    [
        # A whole number of the tone's periods, so that only the stamps show it.
        ("lime", (), 6, lambda radio: radio.overflow(0.1)),
        ("bladerf", (), 6, lambda radio: radio.underflow()),
        # The reference hides the step in phase, so only the wall clock shows it.
        ("bladerf", ("--rx2", "reference"), 1, lambda radio: radio.overflow(0.032768)),
    ],
    ids=["lime-overflow", "bladerf-underflow", "bladerf-overflow"],
)
def test_a_loss_that_the_driver_does_not_report_is_a_fault(profile, args, speed, trouble, tmp_path):
    with (
        radio_of(profile, tmp_path, speed=speed) as radio,
        monitoring(radio, *args, "--duration", 12) as monitor,
    ):
        monitor.until_s(1)
        trouble(radio)
        fault = monitor.until(lambda reading: reading["state"] == "fault")

    assert fault["reason"] in ("the radio lost samples", "the signal jumped")
