"""AC-coupled I and Q."""

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.frontends.modules.receivers import ONE_SIDED
from gnuradio.vitals.frontends.setups.registry import step_of
from module_support import RATE, trial_of, unguarded_readings
from scipy import signal
from setups.setup_support import tally


def test_a_sound_cards_coupling_gives_right_rates_whether_or_not_it_is_undone():
    trial = trial_of("ac:corner=10,hum=-300", 36, 1)

    assert tally(trial.readings(start=30), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])
    assert tally(unguarded_readings(trial, 30), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])


@pytest.mark.parametrize("corners_hz", [(0.1,), (20,), (0.5, 3)])
def test_the_restored_echo_keeps_its_size_and_its_time(corners_hz):
    t = np.arange(70 * RATE) / RATE
    echo = coupled = np.exp(2j * np.pi * 2 * t) + 30
    for corner_hz in corners_hz:
        coupled = signal.lfilter(
            *signal.butter(1, corner_hz, "high", fs=RATE), coupled - coupled[0]
        )
    setup = "ac:" + ",".join(f"corner={hz}" for hz in corners_hz)

    restored = step_of(setup, RATE, 0, 1).process(coupled[:, None] + 5)[:, 0]

    late = slice(64 * RATE, 69 * RATE)
    gain = np.mean(restored[late] * (echo[late] - 30).conj())
    assert abs(gain) == pytest.approx(1, abs=0.02)
    assert np.angle(gain) / (2 * np.pi * 2) == pytest.approx(0, abs=1 / RATE)


@pytest.mark.parametrize("mains_hz", [49.5, 60.4])
def test_hum_thirty_times_the_echo_leaves_under_a_hundredth_of_it(mains_hz):
    humming, quiet = (
        trial_of(f"ac:corner=5,mains={mains_hz},hum={hum_db}", 16, 0, samp_rate=1000).channels()
        for hum_db in (30, -300)
    )

    assert np.nanstd(humming - quiet) < 0.01 * np.nanstd(quiet)


def test_two_high_corners_put_breathing_under_the_noise():
    # At 0.25 Hz they take 76 dB, which is more than the echo has over the noise in 1 Hz.
    trial = trial_of("ac:corner=20,corner=20", 70, 0)
    stage = trial.stage()

    assert np.isnan(stage.process(trial.samples)).all()
    assert stage.breaks[-1][1] == Cause.DROWNED.reason


def test_clipping_is_withheld_and_a_coarse_converter_is_not():
    trial = trial_of("ac:corner=2,hum=-300", 16, 0, samp_rate=1000)
    parts, stage = (trial.samples - trial.samples.mean()).view(np.float32), trial.stage()
    rail = 0.5 * np.abs(parts).max()

    clipped = stage.process(np.clip(parts, -rail, rail).view(np.complex64))
    coarse = trial.stage().process(np.round(parts * 16 / rail).view(np.complex64))

    assert np.isnan(clipped).all()
    assert stage.breaks[-1][1] == Cause.INPUT_CLIPPING.reason
    assert np.isfinite(coarse[-RATE:]).all()


@pytest.mark.parametrize("crosstalk", [0, 0.03, 1])
def test_a_single_channel_on_a_stereo_input_is_not_taken_for_i_and_q(crosstalk):
    trial, empty = (trial_of("ac:corner=2", 16, 0, **room) for room in ({}, {"people": ()}))
    stage = trial.stage()

    samples = trial.samples.real * (1 + 1j * crosstalk) + 1j * empty.samples.imag

    assert np.isnan(stage.process(samples)).all()
    assert stage.breaks[-1][1] == ONE_SIDED
