"""One receiver behind an antenna switch."""

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from setup_support import Trial, angle_deg

ANGLE_DEG = 20  # Turning the order by any number of antennas changes the angle found.


def trial_of(keys, duration_s=6, angle=ANGLE_DEG, **room):
    return Trial(f"switched:{keys}", duration_s, people=(ArrayVisitor(angle_deg=angle),), **room)


@pytest.mark.parametrize("order", ["start", "idle"])
@pytest.mark.parametrize("angle", [-60, -25, 0, 41])
def test_ten_thousand_samples_and_400_dwells_a_second_give_the_direction(order, angle):
    channels = trial_of(f"order={order}", angle=angle, seed=abs(angle)).channels()

    assert np.isfinite(channels).all()
    assert angle_deg(channels) == pytest.approx(angle, abs=2)


@pytest.mark.parametrize(
    ("keys", "room"),
    [
        ("rate=437.3", {}),
        ("rate=1130", {}),
        ("clock_ppm=15000", {}),
        ("clock_ppm=-15000,order=start", {}),
        ("antennas=2,order=start", {}),
        ("antennas=16,rate=800", {}),
        ("rate=400", {"if_freq": -2300}),
        ("rate=400", {"samp_rate": 100e3, "if_freq": 30e3}),
        ("rate=400", {"snr_db": 45}),
    ],
)
def test_the_direction_does_not_depend_on_the_clocks_or_the_receiver(keys, room):
    channels = trial_of(keys, **room).channels()

    assert np.isfinite(channels).all()
    assert angle_deg(channels) == pytest.approx(ANGLE_DEG, abs=2)


def test_antennas_that_are_heard_in_turn_come_out_at_the_same_moments():
    # An echo that turns at 5 Hz gains 4.5 degrees in each dwell, like one from the side.
    t = np.arange(20_000) / 10e3
    leakage = np.array([3, -2j, -4, 1 + 3j])
    samples = leakage[(400 * t + 1e-6).astype(int) % 4] + 0.1 * np.exp(2j * np.pi * 5 * t)

    channels = trial_of("order=start", 1).stage().process(samples[:, None])

    echo = 0.1 * np.exp(2j * np.pi * 5 * np.arange(len(channels)) / 100)
    assert np.abs(channels - leakage - echo[:, None])[2:].max() < 0.1 * np.radians(1.5)


def test_transients_do_not_beat_with_the_sample_clock():
    # The edges slip by a sample every 4 s, like a breath, and are 20 dB over a person's echo.
    trial = Trial("switched:clock_ppm=25", 12, people=(), clutter_db=-300, snr_db=110)
    channels = trial.channels()

    person = np.abs(channels).mean() / 10
    assert channels.std(axis=0).max() < 1e-3 * person


@pytest.mark.parametrize("order", ["start", "idle"])
@pytest.mark.parametrize("n_dropped", [7, 25, 50, 63, 1010])
def test_dropped_samples_do_not_change_the_order_of_the_antennas(order, n_dropped):
    trial = trial_of(f"order={order}", 8)
    samples = np.delete(trial.samples, slice(20_040, 20_040 + n_dropped), axis=0)
    stage = trial.stage()

    channels = stage.process(samples)

    lost_s = np.flatnonzero(np.isnan(channels[:, 0])) / stage.out_rate
    assert len(lost_s)
    assert np.abs(lost_s - 2).max() < 0.2
    assert angle_deg(channels[round(3 * stage.out_rate) :]) == pytest.approx(ANGLE_DEG, abs=2)


def test_the_order_outlasts_a_retune():
    trial = trial_of("order=start", 8)
    trial.samples[20_000:23_000] = np.nan
    trial.samples[23_000:] *= -0.5j

    assert angle_deg(trial.channels()[300:]) == pytest.approx(ANGLE_DEG, abs=2)


@pytest.mark.parametrize(
    ("real", "told", "skipped", "reason"),
    [
        ("order=start", "antennas=4,rate=400,order=start", 12, Cause.NO_FIRST_ANTENNA.reason),
        ("order=start,antennas=5", "antennas=4,rate=400,order=idle", 0, Cause.NO_IDLE_SLOT.reason),
        ("order=start", "antennas=3,rate=400", 0, Cause.NO_SWITCHING.reason),
        ("order=start", "antennas=4,rate=440", 0, Cause.NO_SWITCHING.reason),
    ],
)
def test_a_switch_that_is_not_as_told_gives_a_reason_and_no_channels(real, told, skipped, reason):
    trial = trial_of(real, 2)
    stage = trial.stage(f"switched:{told}")

    assert np.isnan(stage.process(trial.samples[skipped:])).all()
    assert list(stage.breaks) == [(0, reason)]
