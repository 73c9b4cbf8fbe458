"""The default sweep over a slow link, timed by the emulated radio's clock and not the machine's."""

import sys

import pytest
from gnuradio.vitals.radios.setup import Plan, Setup
from gnuradio.vitals.radios.transceiver import Transceiver
from live import BREATH_BPM, HEART_BPM, monitoring
from live_sfcw_support import RANGE_M, SFCW, sweeping

LATENCY_S = 5e-4

BY_THE_RADIOS_CLOCK = """
import socket, sys
from gnuradio.vitals.cli.main import main
from gnuradio.vitals.radios.radio import Hopper
port = int(sys.argv[sys.argv.index("--radio") + 1].rpartition(":")[2])
link = socket.create_connection(("127.0.0.1", port))
def wait_until(hopper, t_s=0.0):
    link.sendall(b"CLOCK %.9f\\n" % t_s)
    return float(link.recv(64))
Hopper.now_s = Hopper.wait_until = wait_until
sys.exit(main())
"""


@pytest.mark.parametrize(("sweep_s", "rate"), [(0.05, 16), (0.089, 10), (0.1, 8)])
def test_a_sweep_of_up_to_90_ms_is_held_at_the_rate_that_the_heart_needs(sweep_s, rate):
    plan = Plan(n_steps=10, dwell_s=sweep_s / 10 - 3e-4)  # Less the settling and the retune.
    transceiver = Transceiver(Setup("sim:speed=0", rx2="reference", plan=plan))
    transceiver.stop()

    assert transceiver.sweeper.sweep_rate == pytest.approx(rate, abs=0.15)


def test_the_default_sweep_gives_a_heart_rate_at_half_a_millisecond_a_command(tmp_path):
    program = [sys.executable, "-c", BY_THE_RADIOS_CLOCK]
    with (
        sweeping("ad936x", tmp_path, speed=0, latency_s=LATENCY_S) as radio,
        monitoring(radio, *SFCW, "--duration", 25, program=program) as monitor,
    ):
        sweep = monitor.until_s(1) and monitor.records[0]["settings"]["radio"]["sweep"]
        step_s = 3 * LATENCY_S + sweep["settle_s"] + sweep["dwell_s"]
        assert sweep["top_sweep_rate"] == pytest.approx(1 / (sweep["n_steps"] * step_s), rel=0.01)
        reading = monitor.until(lambda r: r["heart_rate_bpm"] and r["breath_rate_bpm"])

    assert sweep["unambiguous_range_m"] >= 10
    assert reading["range_m"] == pytest.approx(RANGE_M, abs=0.05)
    assert reading["heart_rate_bpm"] == pytest.approx(HEART_BPM, abs=4)
    assert reading["breath_rate_bpm"] == pytest.approx(BREATH_BPM, abs=1.5)
