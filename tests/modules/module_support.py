"""Simulated radar modules, and a sound card that plays a file. The benchmark shares it."""

import os
import sys

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from support import ROOT, SPEED_OF_LIGHT, readings

sys.path.append(str(ROOT / "tests/setups"))  # To a benchmark, "setups" is another benchmark.

from setup_support import Trial

RATE = 250


def trial_of(setup, duration_s, seed, breath_mm=5, **room):
    """Somebody with rates of their own, at any phase of the carrier."""
    heart_bpm, breath_bpm, range_m = np.random.default_rng(seed).uniform(
        (55, 10, 1), (100, 20, 1.06)
    )
    person = ArrayVisitor(
        heart_bpm=heart_bpm, breath_bpm=breath_bpm, range_m=range_m, breath_mm=breath_mm
    )
    return Trial(setup, duration_s, **{"people": (person,), "seed": seed, "samp_rate": RATE} | room)


def unguarded_readings(trial, start):
    """From the plain chain."""
    samples = trial.samples[:, 0]
    return readings(vitals.analyze(samples, trial.scene.samp_rate, trial.scene.carrier_hz), start)


def mixer_output(approach_m, carrier_hz, from_null_rad):
    """One scatterer, by Yavari's equation 2.8."""
    phase = 4 * np.pi * carrier_hz / SPEED_OF_LIGHT * approach_m + from_null_rad
    noise = np.random.default_rng(0).normal(0, 1e-3, len(phase))
    return (np.cos(phase) + noise).astype(np.float32)[:, None]


def sound_card(folder, samples=()):
    """An environment in which ALSA has no device but "radar", which plays these I and Q."""
    frames = np.column_stack([np.real(samples), np.imag(samples)])
    np.round(frames * 2.0**31).astype("<i4").tofile(folder / "played.raw")
    (folder / "alsa.conf").write_text(f"""
        pcm.radar {{
            type file
            slave.pcm {{ type null }}
            file "/dev/null"
            infile "{folder}/played.raw"
        }}
    """)
    return os.environ | {"ALSA_CONFIG_PATH": str(folder / "alsa.conf")}
