"""The emulated SoapySDR radio behaves as the tests of the product's driver assume."""

import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import SoapySDR
from emulators.soapy import EmulatedSoapy
from SoapySDR import SOAPY_SDR_CF32 as CF32
from SoapySDR import SOAPY_SDR_RX as RX
from SoapySDR import SOAPY_SDR_TX as TX

RATE = 1e6
CARRIER_HZ = 2.45e9
IF_HZ = 100e3
PERIOD = 10
ECHO = 0.008
STALE = 250_000  # More than the TX FIFO and the RX queue hold between them.


def run(scenario, radio):
    """Call scenario(radio) in a process in which the emulated driver is the only one."""
    code = (
        f"import pickle, sys; sys.path.insert(0, {str(Path(__file__).parents[1])!r}); "
        f"from emulators.{Path(__file__).stem} import {scenario.__name__} as scenario; "
        "scenario(pickle.load(sys.stdin.buffer))"
    )
    command = [sys.executable, "-c", code]
    subprocess.run(command, input=pickle.dumps(radio), env=radio.env, check=True, timeout=60)


class Client:
    """Transmits a tone and receives, in one thread."""

    def __init__(self, radio):
        self.device = device = SoapySDR.Device(radio.args)
        self.n_rx, n_tx = device.getNumChannels(RX), device.getNumChannels(TX)
        self.weights = [0.5, 0][:n_tx]
        self.sent = 0
        device.setSampleRate(RX, 0, RATE)
        for channel in range(self.n_rx):
            device.setFrequency(RX, channel, CARRIER_HZ)
            device.setGainMode(RX, channel, False)
            device.setGain(RX, channel, 38)
        for channel in range(n_tx):
            device.setFrequency(TX, channel, CARRIER_HZ)
            device.setGain(TX, channel, 49.75)
        if n_tx:
            self.tx = device.setupStream(TX, CF32, list(range(n_tx)))
            device.activateStream(self.tx)
        self.rx = device.setupStream(RX, CF32, list(range(self.n_rx)))
        device.activateStream(self.rx)
        self.tone = np.exp(2j * np.pi * np.arange(20_000) / PERIOD).astype(np.complex64)

    def write(self, timeout_us=0):
        buffers = [np.complex64(w) * self.tone[self.sent % PERIOD :] for w in self.weights]
        result = self.device.writeStream(self.tx, buffers, len(buffers[0]), timeoutUs=timeout_us)
        self.sent += max(result.ret, 0)
        return result.ret

    def read(self, out):
        while self.weights and self.write() >= 16_000:
            pass
        return self.device.readStream(self.rx, list(out), out.shape[1], timeoutUs=2_000_000)

    def receive(self, n):
        out = np.empty((self.n_rx, n), np.complex64)
        done = 0
        while done < n:
            result = self.read(out[:, done:])
            assert result.ret > 0, result
            done += result.ret
        return out

    def level(self, hz=IF_HZ, skip=STALE, n=20_000):
        """Each channel's complex amplitude at one frequency."""
        samples = self.receive(skip + n)[:, skip:]
        return samples @ np.exp(-2j * np.pi * hz / RATE * np.arange(n)) / n

    def status(self):
        return self.device.readStreamStatus(self.tx, timeoutUs=0).ret


def follow_the_transmitter(radio):
    client = Client(radio)
    first, reference = client.level()
    assert abs(first) == pytest.approx(ECHO * 10 ** (30 / 20), rel=0.01)
    assert abs(reference) == pytest.approx(0.25, rel=0.01)

    client.weights = [0.25j, 0]
    assert client.level()[0] == pytest.approx(0.5j * first, rel=0.01)

    client.weights = [0, 0.5]
    second = client.level()[0]
    assert abs(second / first) == pytest.approx(10 ** (6 / 20), rel=0.01)

    client.weights = [0.5, -0.5 * 0.99 * first / second]
    assert abs(client.level(skip=3 * STALE)[0]) == pytest.approx(0.01 * abs(first), rel=0.1)
    assert radio.state()["cancellation_db"] == pytest.approx(40, abs=1)

    client.weights = [0, 0]
    noise_per_hz = np.var(client.receive(2 * STALE)[0, STALE:]) / RATE
    assert 10 * np.log10(ECHO**2 / noise_per_hz) == pytest.approx(78, abs=1)
    assert client.status() == SoapySDR.SOAPY_SDR_TIMEOUT
    client.device.deactivateStream(client.tx)


def test_the_receiver_hears_what_both_transmitters_send(tmp_path):
    radio = EmulatedSoapy(tmp_path, n_rx=2, n_tx=2, person=False, tx2_path_db=6, speed=8)

    run(follow_the_transmitter, radio)

    state = radio.state()
    assert (state["ever_transmitted"], state["transmitting"]) == (True, False)
    assert state["tx_gain_db"] == [49.75, 49.75]
    assert (state["max_tx_gain_db"], state["rx_gain_writes"], state["opens"]) == (49.75, 2, 1)


def watch_a_breath(radio):
    client = Client(radio)
    samples = client.receive(2_500_000)[0, 100_000:]
    echo = (samples.reshape(-1, PERIOD) * client.tone[:PERIOD].conj()).reshape(240, -1).mean(1)
    metres_per_rad = 299_792_458 / CARRIER_HZ / (4 * np.pi)
    assert np.abs(echo) == pytest.approx(ECHO, rel=0.05)
    assert np.ptp(np.unwrap(np.angle(echo))) * metres_per_rad == pytest.approx(5.2e-3, rel=0.12)


def test_a_breath_turns_the_echo_by_five_millimetres(tmp_path):
    run(watch_a_breath, EmulatedSoapy(tmp_path, leakage_db=-100, breath_bpm=30, speed=8))


def change_settings(radio):
    client = Client(radio)
    device = client.device
    before, reference = client.level()
    turns = []
    for gain_db in (32, 33, 34):
        device.setGain(RX, 0, gain_db + 0.3)
        after, new_reference = client.level()
        assert after / new_reference == pytest.approx(
            before / reference * 10 ** ((gain_db - 38) / 20), rel=0.01
        )
        turns.append(np.angle(after / before))
    assert np.ptp(turns) > 0.5

    device.setGain(RX, 0, 99)
    assert device.getGain(RX, 0) == 76
    assert client.level(skip=0, n=10_000)[0] == pytest.approx(after, rel=0.01), "stale samples"
    assert client.receive(STALE)[0].real.min() == -1

    device.setGainMode(RX, 0, True)
    assert abs(client.level()[0]) == pytest.approx(0.25, rel=0.15)

    device.setFrequency(TX, 0, CARRIER_HZ - IF_HZ)
    assert 0 < abs(device.getFrequency(TX, 0) - (CARRIER_HZ - IF_HZ)) < 0.6
    assert abs(client.level(hz=0)[1]) < 0.005
    device.setDCOffsetMode(RX, 1, False)
    assert abs(client.level(hz=0)[1]) == pytest.approx(0.25, rel=0.01)

    device.setSampleRate(RX, 0, 3e6)
    assert device.getSampleRate(TX, 0) == 80e6 / 27


def test_settings_are_quantised_and_a_change_loses_the_phase(tmp_path):
    run(change_settings, EmulatedSoapy(tmp_path, n_rx=2, person=False, speed=8))


def lose_samples(radio):
    client = Client(radio)
    before = client.level()[0]
    radio.underflow()
    assert client.level()[0] / before == pytest.approx(np.exp(-2j * np.pi * 137 / PERIOD), abs=0.01)
    assert client.status() == SoapySDR.SOAPY_SDR_UNDERFLOW
    assert client.status() == SoapySDR.SOAPY_SDR_TIMEOUT

    radio.overflow(0.05)
    out = np.empty((1, 50_000), np.complex64)
    while (result := client.read(out)).ret > 0:
        assert result.ret <= client.device.getStreamMTU(client.rx)
        assert result.flags & SoapySDR.SOAPY_SDR_HAS_TIME
        end_ns = result.timeNs + result.ret * 1e9 / RATE
    assert result.ret == SoapySDR.SOAPY_SDR_OVERFLOW
    assert client.read(out).timeNs - end_ns == pytest.approx(0.05e9, abs=2)


def test_overflow_and_underflow_are_reported_and_shift_the_samples(tmp_path):
    run(lose_samples, EmulatedSoapy(tmp_path, person=False, timestamps=True, speed=8))


def fall_behind(radio):
    client = Client(radio)
    start_s = time.monotonic()
    while client.sent < 500_000:
        assert client.write(timeout_us=2_000_000) > 0
    assert time.monotonic() - start_s > (500_000 - 131_072) / RATE - 0.01
    time.sleep(0.2)
    assert client.status() == SoapySDR.SOAPY_SDR_UNDERFLOW

    out = np.empty((1, 50_000), np.complex64)
    assert SoapySDR.SOAPY_SDR_OVERFLOW in [client.read(out).ret for _ in range(17)]
    os._exit(0)


def test_in_real_time_a_slow_client_loses_samples_and_a_dead_one_transmits(tmp_path):
    radio = EmulatedSoapy(tmp_path)

    run(fall_behind, radio)

    assert radio.state()["transmitting"]


def unplug(radio):
    old = Client(radio)
    old.receive(STALE)
    radio.cut(0.2)
    before = radio.state()
    assert not before["transmitting"]
    assert old.write() == SoapySDR.SOAPY_SDR_STREAM_ERROR
    assert old.read(np.empty((1, 100), np.complex64)).ret == SoapySDR.SOAPY_SDR_STREAM_ERROR
    time.sleep(0.3)
    # SoapySDR hands out the same dead device for as long as any handle to it is open.
    with pytest.raises(RuntimeError, match="unplugged"):
        SoapySDR.Device(radio.args).getGain(RX, 0)
    old.device.close()

    radio.cut(0.5)
    with pytest.raises(RuntimeError, match="unplugged"):
        SoapySDR.Device(radio.args)
    time.sleep(0.5)

    new = Client(radio)
    assert abs(new.level()[0]) > 0.2
    assert radio.state()["time_s"] > before["time_s"] + 0.5 * 8
    new.device.closeStream(new.tx)
    new.device.close()


def test_a_cut_kills_the_handle_and_the_radio_comes_back(tmp_path):
    radio = EmulatedSoapy(tmp_path, speed=8)

    run(unplug, radio)

    assert radio.state()["opens"] == 2
    assert radio.state()["transmitting"], "closing is not deactivating"


def listen_to_a_generator(radio):
    client = Client(radio)
    if client.weights:
        assert not client.device.getFullDuplex(RX, 0)
        deaf = client.device.readStream(client.rx, [np.empty(10, np.complex64)], 10)
        assert deaf.ret == SoapySDR.SOAPY_SDR_TIMEOUT
        client.device.deactivateStream(client.tx)
    assert abs(client.level(hz=-50e3)[0]) == pytest.approx(0.25, rel=0.05)


@pytest.mark.parametrize("duplex", ["half", "rx_only"])
def test_a_radio_without_full_duplex_hears_an_outside_tone(tmp_path, duplex):
    radio = EmulatedSoapy(tmp_path, duplex, outside_tone_hz=CARRIER_HZ - 50e3, speed=8)

    run(listen_to_a_generator, radio)

    assert radio.state()["ever_transmitted"] == (duplex == "half")
