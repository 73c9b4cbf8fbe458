"""Gated signals as a sound card records them: with hum, clipping and AC coupling."""

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.frontends.setups.packets import PacketReceiver
from gnuradio.vitals.frontends.setups.pulsed import PulsedReceiver
from scipy.signal import butter, lfilter

RATE = 8000
T = np.arange(10 * RATE) / RATE
NOISE = 3e-4 * np.random.default_rng(0).standard_normal(2 * len(T)).view(complex)


def echo(t):
    return 0.05 * np.exp(0.5j * np.sin(2 * np.pi * 0.25 * t))


def gated(signal, per_second, length_s=0.004):
    return signal * ((T - 0.01) % (1 / per_second) < length_s)


def through(stage, samples):
    channel = stage.process(samples[:, None])[:, 0]
    return channel[len(channel) // 2 :], {reason for _, reason in stage.breaks}


def test_hum_that_even_packets_would_alias_to_a_breath_is_withheld():
    # 16 x 3.77 lies 0.32 Hz from 60.
    samples = gated(0.3, 3.77) + 1e-3 * np.sin(2 * np.pi * 60 * T) + NOISE

    channel, reasons = through(PacketReceiver(RATE, 0, 0, 1, packet_rate=3.77), samples)

    assert np.isnan(channel).all()
    assert Cause.HUM.reason in reasons


def test_the_tail_behind_a_coupling_capacitor_is_no_part_of_a_packet():
    samples = lfilter(*butter(1, 20, "high", fs=RATE), gated(0.3 + echo(T), 3.77)) + NOISE

    channel, _ = through(PacketReceiver(RATE, 0, 0, 1, packet_rate=3.77), samples)

    expected = echo((len(channel) + np.arange(len(channel))) / 5).imag
    assert np.corrcoef(channel.imag, expected)[0, 1] > 0.9


@pytest.mark.parametrize(
    "stage",
    [PacketReceiver(RATE, 0, 0, 1, packet_rate=50), PulsedReceiver(RATE, 0, 0, 1, pulse_rate=50)],
    ids=["packets", "pulses"],
)
def test_leakage_that_pins_q_to_a_rail_is_withheld(stage):
    samples = gated(1.4j + echo(T), 50) + NOISE

    channel, reasons = through(stage, np.clip(samples.view(float), -1, 1).view(complex))

    assert np.isnan(channel).all()
    assert Cause.LOST_OR_CLIPPED.reason in reasons
