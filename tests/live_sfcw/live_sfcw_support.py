"""A short plan, radios that face a person at a known range, and a profile by plain NumPy."""

import numpy as np
from live import emulated
from support import SPEED_OF_LIGHT

RANGE_M = 1.3
START_HZ, STEP_HZ, N_STEPS = 2.4e9, 50e6, 10  # More steps than an AD936x has fastlock slots.
SFCW = "--waveform", "sfcw", "--rx2", "reference"
PLAN = *SFCW, "--step", STEP_HZ, "--steps", N_STEPS


def sweeping(kind, folder, **options):
    """Only a radio that stamps its samples can run faster than the wall clock."""
    usual = {"timestamps": True} if kind == "soapy" else {"rx2_delay_s": 0}
    options = usual | {"speed": 1, "range_m": RANGE_M} | options
    return emulated(kind, folder, two_channels=True, **options)


def recorded_sweeps(path):
    """The whole ones."""
    sweeps = np.fromfile(path.with_suffix(".sigmf-data"), np.complex64).reshape(-1, N_STEPS)
    return sweeps[np.isfinite(sweeps).all(axis=1)]


def range_of_movement_m(sweeps):
    ranges_m = np.arange(0, SPEED_OF_LIGHT / (2 * STEP_HZ), 0.01)
    freqs_hz = START_HZ + STEP_HZ * np.arange(N_STEPS)
    profiles = sweeps @ np.exp(4j * np.pi * np.outer(freqs_hz, ranges_m) / SPEED_OF_LIGHT)
    return ranges_m[profiles.var(axis=0).argmax()]


def assert_is_left_as_found(radio):
    state = radio.state()
    assert not state["transmitting"]
    assert state.get("calib_mode", "auto") == "auto"
