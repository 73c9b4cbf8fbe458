"""What an AD936x's own driver and firmware do, and how we leave the radio for other programs."""

import subprocess
import sys
from contextlib import contextmanager

import iio
import numpy as np
import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.radios.address import open_radio
from gnuradio.vitals.radios.drivers import ad936x_hopper
from gnuradio.vitals.radios.radio import RadioError
from gnuradio.vitals.radios.setup import Plan, Setup
from gnuradio.vitals.radios.transceiver import Transceiver
from live import assert_goes_off, assert_rates_are_right, emulated, monitored, monitoring, wait_for
from support import SPEED_OF_LIGHT

# Each sends a tone of half scale at -30 dB, and prints its level at 35 dB of gain.
PYADI_IIO = """
import adi, numpy as np, sys
sdr = adi.Pluto(sys.argv[1])
sdr.sample_rate, sdr.rx_lo, sdr.tx_lo = 1_000_000, 915_000_000, 915_000_000
sdr.tx_hardwaregain_chan0, sdr.tx_cyclic_buffer, sdr.rx_buffer_size = -30, True, 10_000
sdr.gain_control_mode_chan0, sdr.rx_hardwaregain_chan0 = "manual", 35
tone = np.exp(0.2j * np.pi * np.arange(10_000))
sdr.tx(2**14 * tone)
print(abs(np.mean(sdr.rx() * tone.conj())) / 2048)
"""
GR_IIO = """
import numpy as np, os, sys, time
from gnuradio import analog, blocks, gr, iio
sink = iio.fmcomms2_sink_fc32(sys.argv[1], [True, True], 10_000, True)
source = iio.fmcomms2_source_fc32(sys.argv[1], [True, True], 10_000)
for end in sink, source:
    end.set_frequency(915_000_000)
    end.set_samplerate(1_000_000)
sink.set_attenuation(0, 30)
source.set_gain_mode(0, "manual")
source.set_gain(0, 35)
graph, heard = gr.top_block(), blocks.vector_sink_c()
graph.connect(analog.sig_source_c(10, analog.GR_COS_WAVE, 1, 0.5), sink)
graph.connect(source, blocks.skiphead(8, 500_000), blocks.head(8, 10_000), heard)
graph.start()
while len(heard.data()) < 10_000:
    time.sleep(0.05)
print(abs(np.mean(heard.data() * np.exp(-0.2j * np.pi * np.arange(10_000)))), flush=True)
os._exit(0)  # Deleting the source can hang.
"""


@contextmanager
def started(radio, **options):
    transceiver = Transceiver(Setup(radio.address, **options))
    try:
        transceiver.start()
        yield transceiver
    finally:
        transceiver.stop()


def has_usual_receiver(state):
    is_tracking = all(on for name, on in state.items() if "tracking" in name)
    modes = set(state["gain_control_modes"])
    return is_tracking and modes == {"slow_attack"} and state["rx_buffers_count"] == 4


def test_an_old_pluto_on_usb_that_soapysdr_powered_down_gives_the_rates(tmp_path):
    with emulated("ad936x", tmp_path, speed=20, old_firmware=True, latency_s=5e-4) as radio:
        radio.power_down()
        with monitoring(radio, "--duration", 28) as monitor:
            assert_rates_are_right(monitor.end(), 25)
        assert radio.state()["max_tx_gain_db"] == -30

    assert "hears no tone" not in monitor.stderr


def test_an_outside_tone_gives_the_rates(tmp_path):
    with emulated("ad936x", tmp_path, speed=20, outside_tone_hz=2450.1e6) as radio:
        radio.power_down()
        assert_rates_are_right(monitored(radio, "--outside-tone", "--duration", 28), 25)
        assert not radio.state()["ever_transmitted"]
        assert has_usual_receiver(radio.state())


@pytest.mark.parametrize("rx_gain_db", [None, 40])
def test_a_radio_that_does_not_hear_itself_says_so(rx_gain_db, tmp_path, caplog):
    with (
        emulated("ad936x", tmp_path, person=False, leakage_db=-200) as radio,
        started(radio, rx_gain_db=rx_gain_db),
    ):
        assert caplog.text.count("hears no tone") == 1


@pytest.mark.parametrize("is_killed", [False, True], ids=["exit", "guardian"])
@pytest.mark.parametrize("program", [PYADI_IIO, GR_IIO], ids=["pyadi-iio", "gr-iio"])
def test_the_radio_is_silent_after_us_until_a_stock_library_uses_it(program, is_killed, tmp_path):
    with emulated("ad936x", tmp_path, speed=1.1, person=False) as radio:
        if is_killed:
            with monitoring(radio):
                wait_for(lambda: radio.state()["transmitting"] and radio.state()["rx_buffer_open"])
            assert_goes_off(radio)
        else:
            with started(radio):
                pass
        wait_for(lambda: has_usual_receiver(radio.state()))
        assert radio.state()["is_muted"]
        output = subprocess.check_output([sys.executable, "-c", program, radio.uri], text=True)

    # Half scale, less 30 dB, through leakage of -11 dB, with 35 dB of gain.
    assert float(output.lstrip("OU")) == pytest.approx(0.25, rel=0.02)


@pytest.mark.parametrize("mode", ["auto", "manual_tx_quad"])
def test_a_sweep_on_old_firmware_leaves_the_radio_as_it_was(mode, tmp_path):
    with emulated("ad936x", tmp_path, True, speed=1, old_firmware=True) as radio:
        context = iio.Context(radio.uri)
        context.find_device("ad9361-phy").attrs["calib_mode"].value = mode
        with started(radio, rx2="reference", plan=Plan(n_steps=4)):
            assert radio.state()["calib_mode"] == "manual"

        assert radio.state()["calib_mode"] == mode
        assert has_usual_receiver(radio.state())


def test_a_sweep_across_two_gain_tables_takes_that_of_its_middle(tmp_path, caplog):
    plan = Plan(start_hz=3.85e9, step_hz=50e6, n_steps=5)
    with (
        emulated("ad936x", tmp_path, True, speed=1) as radio,
        started(radio, rx2="reference", plan=plan),
    ):
        assert radio.state()["gain_table_hz"] < 4e9

    assert "crosses 4 GHz" in caplog.text


def test_firmware_that_ignores_a_write_to_all_attributes_still_steps(tmp_path, monkeypatch):
    monkeypatch.setattr(ad936x_hopper, "_write_together", lambda channel, values: None)
    plan = Plan(n_steps=12)
    with (
        emulated("ad936x", tmp_path, True, speed=0, leakage_db=-200, rx2_delay_s=0) as radio,
        started(radio, rx2="reference", plan=plan) as transceiver,
    ):
        antenna, reference = transceiver.sweeper.read().samples[:, 200:].T

    turns_rad = np.diff(np.unwrap(np.angle((antenna * reference.conj()).sum(axis=0))))
    assert turns_rad == pytest.approx(-4 * np.pi * 0.8 * plan.step_hz / SPEED_OF_LIGHT, abs=0.1)


def test_a_port_that_a_pluto_lists_and_locks_is_refused(tmp_path):
    with emulated("ad936x", tmp_path) as radio:
        pluto = open_radio(radio.address)

        assert pluto.port("rx", "A_BALANCED") == "A_BALANCED"
        with pytest.raises(InputError, match="fixed at A_BALANCED; leave out --rx-port"):
            pluto.port("rx", "B_BALANCED")


def test_a_value_that_the_driver_refuses_is_not_blamed_on_the_cable(tmp_path):
    with emulated("ad936x", tmp_path) as radio:
        pluto = open_radio(radio.address)
        pluto.prepare(1, 0)
        pluto.frequency("rx").set(900e6, 1e3)
        gain = pluto.gain("rx", 0)
        pluto.frequency("rx").set(2.4e9, 1e3)  # The gain now ends at 71 dB.

        with pytest.raises(RadioError, match="refuses 73 as its RX gain"):
            gain.set(73, 1)


def test_a_change_of_rate_may_take_seconds(tmp_path):
    with emulated("ad936x", tmp_path, speed=1, rate_change_s=1.7) as radio:
        assert open_radio(radio.address).samp_rate().set(4e6, 1) == pytest.approx(4e6)
