"""The maps, against point echoes that move at a known velocity."""

import numpy as np
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.spectrogram_summary import SpectrogramSummary, Strip
from support import SPEED_OF_LIGHT

FREQS, RATE = 3e9 + 20e6 * np.arange(50), 200
T = np.arange(2 * RATE) / RATE


def echo(range_m, velocity_m_s=0.0, freqs=FREQS, t=T):
    """It is at that range at 1 s."""
    ranges_m = range_m - velocity_m_s * (t - 1)
    return np.exp(-4j * np.pi * np.outer(ranges_m, freqs) / SPEED_OF_LIGHT)


def through(block, frames, batch=10_000):
    width = block.output_signature().sizeof_stream_item(0) // gr.sizeof_float
    source = blocks.vector_source_c(frames.ravel().tolist(), False, frames[0].size)
    graph, sink = gr.top_block(), blocks.vector_sink_f(width)
    graph.connect(source, block, sink)
    graph.run(batch)
    assert block.error is None
    return np.reshape(sink.data(), (-1, width))


@pytest.mark.parametrize(("carrier_hz", "rate"), [(2.4e9, 250), (24e9, 3000)])
@pytest.mark.parametrize("velocity_m_s", [-1.25, 2.5])
def test_a_cw_echo_peaks_at_its_velocity_and_level(carrier_hz, rate, velocity_m_s):
    samples = 30 + 0.1 * echo(4, velocity_m_s, [carrier_hz], np.arange(rate) / rate)
    block = vitals.micro_doppler([carrier_hz], rate)

    levels_db = through(block, samples)[12]

    assert block.velocities_m_s()[levels_db.argmax()] == pytest.approx(velocity_m_s)
    assert levels_db.max() == pytest.approx(-20, abs=0.2)


def test_a_change_of_speed_shows_when_it_happens():
    frames = np.where(T[:, None] < 1, echo(4, 1.25), echo(4, -2.5))
    block = vitals.micro_doppler(FREQS, RATE, max_speed_m_s=4, out_rate=50)

    velocities = block.velocities_m_s()[through(block, frames).argmax(axis=1)]

    assert velocities[[48, 52]] == pytest.approx([1.25, -2.5], abs=0.1)


def test_the_range_of_a_mover_shows_beside_stronger_furniture():
    block = vitals.range_time_map(FREQS, RATE)

    levels_db = through(block, echo(4, 1) + 100 * echo(4.5) + 1000 * echo(0.1))

    assert block.ranges_m()[levels_db[[10, 25, 40]].argmax(axis=1)] == pytest.approx(
        [4.6, 4, 3.4], abs=0.06
    )
    assert levels_db[25].max() == pytest.approx(0, abs=1.5)


def test_two_movers_are_apart_in_range_and_velocity_whatever_the_order_of_steps():
    freqs = np.random.default_rng(0).permutation(FREQS)
    channels = np.stack([echo(2, -1, freqs), 0.5 * echo(5, 2, freqs)], axis=1)
    block = vitals.range_doppler_map(freqs, RATE, 2, max_speed_m_s=4, n_velocities=32)

    levels_db = through(block, channels)[5].reshape(64, 32)

    for rows, expected in (slice(0, 32), (2, -1)), (slice(32, 64), (5, 2)):
        row, column = np.unravel_index(levels_db[rows].argmax(), (32, 32))
        found = block.ranges_m()[rows][row], block.velocities_m_s()[column]
        assert found == pytest.approx(expected, abs=0.1)


def test_a_lost_frame_blanks_only_its_own_windows_however_the_stream_is_split():
    frames = echo(4, 1)
    frames[RATE, 3] = np.nan

    whole, split = (through(vitals.range_time_map(FREQS, RATE), frames, n) for n in (10_000, 3))

    np.testing.assert_array_equal(whole, split)
    assert np.isnan(whole[25]).all()
    assert np.isfinite(whole[[*range(3, 22), *range(29, 47)]]).all()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: vitals.micro_doppler([0], 800), "carrier is unknown"),
        (lambda: vitals.micro_doppler([5.8e9], 1e6), "ddc"),
        (lambda: vitals.micro_doppler(FREQS, RATE, n_velocities=1), "number of velocities"),
        (lambda: vitals.range_time_map([5.8e9], 800), "freqs_hz"),
        (lambda: vitals.range_doppler_map(FREQS, RATE, out_rate=0), "output rate"),
    ],
)
def test_bad_settings_are_refused(make, words):
    with pytest.raises(vitals.InputError, match=words):
        make()


def test_an_hour_fits_the_picture_and_a_moment_in_it_still_shows():
    strip = Strip(2)
    for index in range(0, 180_000, 20):
        strip.put(index, np.array([0, 9 if index == 90_000 else 0]))

    times = np.linspace(*strip.limits_s, len(strip.levels_db))
    assert len(times) <= 3000
    assert times[strip.levels_db[:, 1].argmax()] == pytest.approx(1800, abs=2)


def test_the_picture_has_an_echo_at_its_time_and_velocity():
    summary = SpectrogramSummary(Radar(RATE, FREQS), 2)

    summary.add_frames((echo(4, -1.5) * (abs(T - 1.2) < 0.1)[:, None])[:, None].astype("c8"))

    levels_db = summary.spectrogram.levels_db
    column, row = np.unravel_index(np.nanargmax(levels_db), levels_db.shape)
    assert (column / 50, summary.velocities_m_s[row]) == pytest.approx((1.2, -1.5), abs=0.06)
