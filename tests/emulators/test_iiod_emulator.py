"""The emulated radio behaves as a radio would, seen through the real client libraries."""

import errno
import subprocess
import sys
import time

import adi
import numpy as np
import pytest
from emulators.iiod import EmulatedIiod
from gnuradio import analog, blocks, gr
from gnuradio import iio as gr_iio
from live import wait_for

RATE = 1_000_000
CARRIER_HZ = 2_450_000_000
SIZE = 10_000
TONE = np.exp(2j * np.pi * 0.1 * np.arange(SIZE))
STATUS = 0x80000088
LEAKAGE = 0.25  # Of full scale, with the gains that `connect` sets.


def connect(radio, kind=adi.Pluto, tone=TONE):
    sdr = kind(radio.uri)
    sdr.sample_rate = RATE
    sdr.rx_lo = sdr.tx_lo = CARRIER_HZ
    sdr.rx_buffer_size = SIZE
    sdr.tx_cyclic_buffer = True
    for channel in sdr.rx_enabled_channels:
        setattr(sdr, f"gain_control_mode_chan{channel}", "manual")
        setattr(sdr, f"rx_hardwaregain_chan{channel}", 35)
        setattr(sdr, f"tx_hardwaregain_chan{channel}", -30)
    sdr._set_iio_attr("voltage0", "quadrature_tracking_en", False, 0)
    if tone is not None:
        sdr.tx(2**14 * tone)
    return sdr


def hear(sdr, tone=TONE):
    """The tone's complex amplitude in the next buffer."""
    return np.mean(np.array(sdr.rx()) * np.conj(tone), axis=-1) / 2048


def hear_afresh(sdr, tone=TONE):
    """The same once the queued buffers are gone."""
    return [hear(sdr, tone) for _ in range(7)][-1]


@pytest.mark.parametrize("kind", [adi.Pluto, adi.ad9364])
def test_the_receiver_hears_only_what_is_sent(kind):
    with EmulatedIiod(person=False, speed=8) as radio:
        sdr = connect(radio, kind, tone=None)
        assert abs(hear(sdr)) < 1e-4
        assert not radio.state()["ever_transmitted"]

        sdr.tx(2**14 * TONE)
        assert abs(hear_afresh(sdr)) == pytest.approx(LEAKAGE, rel=0.02)
        sdr.tx_hardwaregain_chan0 = -50
        assert abs(hear_afresh(sdr)) == pytest.approx(LEAKAGE / 10, rel=0.02)
        radio.set_leakage_db(70)
        hear_afresh(sdr)
        assert radio.state()["clipped_share"] > 0.1
        radio.set_leakage_db(50)

        sdr.tx_destroy_buffer()
        sdr.dds_single_tone(RATE // 8, 0.5)
        dds_tone = np.exp(2j * np.pi * np.arange(SIZE) / 8)
        assert abs(hear_afresh(sdr, dds_tone)) == pytest.approx(LEAKAGE, rel=0.02)
        sdr._set_iio_attr("altvoltage1", "powerdown", True, 1)
        assert abs(hear_afresh(sdr, dds_tone)) < 1e-4
        assert not radio.state()["transmitting"]
        assert radio.state()["max_tx_gain_db"] == -30


def test_a_reference_recovers_the_chest_from_a_wandering_oscillator():
    with EmulatedIiod("ad9361", leakage_db=-40, phase_wander_rad=2, speed=50) as radio:
        sdr = connect(radio, adi.ad9361, np.array([TONE, 0 * TONE]))
        antenna, reference = np.transpose([hear(sdr) for _ in range(500)])

    metres_per_rad = 299_792_458 / CARRIER_HZ / (4 * np.pi)
    assert np.ptp(np.unwrap(np.angle(antenna))) * metres_per_rad > 0.02
    chest_m = np.unwrap(np.angle(antenna / reference)) * metres_per_rad
    assert np.ptp(chest_m) == pytest.approx(5.3e-3, rel=0.15)


def test_a_weighted_copy_on_the_second_transmitter_cancels_the_leakage():
    with EmulatedIiod("ad9361", person=False, speed=8) as radio:
        sdr = connect(radio, adi.ad9361, tone=None)

        def leakage_with(weight):
            sdr.tx_destroy_buffer()
            sdr.tx(2**14 * np.array([TONE, weight * TONE]))
            antenna, reference = hear_afresh(sdr)
            return antenna / reference

        alone = leakage_with(0)
        left = leakage_with(-0.5 * alone / (leakage_with(0.5) - alone))
        assert abs(left / alone) < 0.01
        assert radio.state()["cancellation_db"] > 40


def test_settings_are_quantised_and_limited():
    with EmulatedIiod() as radio:
        sdr = adi.Pluto(radio.uri)
        sdr._set_iio_attr("voltage0", "hardwaregain", False, 20)
        assert sdr.rx_hardwaregain_chan0 == 71  # The AGC is in charge.
        sdr.sample_rate, sdr.rx_lo, sdr.tx_hardwaregain_chan0 = 1_100_000, 915_000_001, -20.3
        assert sdr.sample_rate == 1_099_999
        assert 0 < abs(sdr.rx_lo - 915_000_001) < 4
        assert sdr.tx_hardwaregain_chan0 == -20.25
        assert sdr._get_iio_attr_str("voltage0", "hardwaregain_available", False) == "[-1 1 73]"
        for name, value in [("tx_lo", 5_800_000_000), ("tx_hardwaregain_chan0", 1)]:
            with pytest.raises(OSError, match=f"Errno {errno.EINVAL}"):
                setattr(sdr, name, value)


def test_a_change_scrambles_the_phase_behind_the_stale_buffers():
    with EmulatedIiod(person=False, speed=8) as radio:
        sdr = connect(radio)
        sdr._rxadc.set_kernel_buffers_count(3)
        before = hear(sdr)
        time.sleep(0.05)
        sdr.rx_hardwaregain_chan0 = 15
        heard = np.array([hear(sdr) for _ in range(3)]) / before
        assert heard[:2] == pytest.approx(1, abs=0.01)  # The client held the third buffer.
        assert abs(heard[2]) == pytest.approx(0.1, rel=0.02)
        assert abs(np.angle(heard[2])) > 0.05


def test_dc_tracking_removes_a_tone_at_zero_but_not_one_between_unequal_oscillators():
    with EmulatedIiod(person=False, speed=8) as radio:
        sdr = connect(radio, tone=np.ones(SIZE))
        assert abs(hear_afresh(sdr, 1)) < LEAKAGE / 100
        sdr.tx_lo = CARRIER_HZ + 100_000
        first, second = hear_afresh(sdr), hear(sdr)
        state = radio.state()

    error_hz = state["tx_lo_hz"] - state["rx_lo_hz"] - 100_000
    assert abs(first) == pytest.approx(LEAKAGE, rel=0.02)
    assert 0.01 < abs(error_hz) < 1.2
    assert np.angle(second / first) == pytest.approx(2 * np.pi * error_hz * SIZE / RATE, abs=1e-3)


def test_a_slow_client_overflows_in_real_time():
    with EmulatedIiod() as radio:
        sdr = connect(radio)
        sdr.rx()
        time.sleep(0.1)
        assert sdr._rxadc.reg_read(STATUS) & 4
        sdr.rx_destroy_buffer()
        sdr._rxadc.reg_write(STATUS, 4)
        assert not sdr._rxadc.reg_read(STATUS)


def test_lost_samples_shift_the_phase():
    with EmulatedIiod(person=False, speed=8) as radio:
        sdr = connect(radio)
        before = hear(sdr)
        time.sleep(0.05)
        assert not sdr._rxadc.reg_read(STATUS)
        radio.overflow(0.5)
        assert sdr._rxadc.reg_read(STATUS) & 4
        turns = np.abs(np.angle([hear(sdr) / before for _ in range(5)]))
        assert max(turns[:3]) < 0.01 < turns[3]


@pytest.mark.parametrize("silent", [False, True])
def test_the_radio_comes_back_after_a_cut(silent):
    with EmulatedIiod() as radio:
        sdr = connect(radio)
        sdr.ctx.set_timeout(200)
        radio.cut(0.6, silent)
        with pytest.raises(OSError, match="Errno"):
            sdr.rx_lo = CARRIER_HZ
        assert radio.state()["transmitting"]
        time.sleep(0.8)
        assert adi.Pluto(radio.uri).sample_rate == RATE


def test_a_client_that_dies_loses_its_buffer_and_leaves_its_gain():
    script = (
        "import adi, os, sys; sdr = adi.Pluto(sys.argv[1]); sdr.tx_cyclic_buffer = True;"
        "sdr.tx([2**14] * 64); os._exit(0)"
    )
    with EmulatedIiod() as radio:
        subprocess.run([sys.executable, "-c", script, radio.uri], check=True)
        wait_for(lambda: not radio.state()["tx_buffer_open"])
        assert radio.state()["ever_transmitted"]
        assert not radio.state()["transmitting"]
        assert not radio.state()["is_muted"]


@pytest.mark.parametrize(("model", "is_cyclic"), [("pluto", True), ("ad9361", False)])
def test_gnu_radio_hears_its_own_tone(model, is_cyclic):
    # Above speed 1 the radio waits for the flowgraph, so a busy machine loses no samples.
    with EmulatedIiod(model, person=False, speed=1.1) as radio:
        sink = gr_iio.fmcomms2_sink_fc32(radio.uri, [True, True], SIZE, is_cyclic)
        source = gr_iio.fmcomms2_source_fc32(radio.uri, [True, True], 8192)
        for end in (sink, source):
            end.set_frequency(CARRIER_HZ)
            end.set_samplerate(RATE)
        sink.set_attenuation(0, 30)
        source.set_gain_mode(0, "manual")
        source.set_gain(0, 35)
        graph, heard = gr.top_block(), blocks.vector_sink_c()
        graph.connect(analog.sig_source_c(RATE, analog.GR_COS_WAVE, RATE / 10, 0.5), sink)
        graph.connect(source, heard)
        graph.start()
        # The source's destructor hangs unless its monitor, which looks once a second, saw it run.
        time.sleep(1.5)
        graph.stop()
        graph.wait()
        # The blocks poll the radio for as long as they exist, and abort if it has gone.
        del graph, sink, source, end

    last = np.array(heard.data()[-SIZE:])
    assert abs(np.mean(last * np.conj(TONE))) == pytest.approx(LEAKAGE, rel=0.02)
