"""Colour traces with known beats and breaths, made without the product's help."""

import numpy as np
from gnuradio.vitals.camera.footage import camera_signal
from gnuradio.vitals.camera.roi_samples import BACKGROUND, PLACE, SKIN, RoiResampler, blank_rois
from gnuradio.vitals.chain import build, run
from gnuradio.vitals.core.options import Options

SKIN_RGB = np.array([190.0, 140.0, 115.0])
BLOOD = np.array([0.43, 1.0, 0.69])  # How much of each colour it takes, against green.


def pulse_of(t, heart_bpm=72, breath_bpm=15, arrhythmia=0.04, is_smooth=False, seed=0):
    """A waveform from 0 to 1, the beat times, and the breathing, from -1 to 1."""
    rng = np.random.default_rng(seed)

    def wander(share):
        knots = np.arange(0, t[-1] + 4, 4)
        return 1 + share * np.interp(t, knots, rng.standard_normal(len(knots)))

    steps = np.diff(t, prepend=0)
    breathing = np.sin(2 * np.pi * np.cumsum(steps * breath_bpm / 60 * wander(0.05)))
    turns = np.cumsum(
        steps * heart_bpm / 60 * wander(arrhythmia / 2) * (1 + arrhythmia * breathing)
    )
    part = turns % 1
    wave = (part / 0.15) ** 2 * np.exp(2 - part / 0.075) + 0.4 * np.exp(
        -(((part - 0.5) / 0.17) ** 2)
    )
    beats = np.interp(np.arange(1, turns[-1]), turns, t)
    return np.sin(np.pi * turns) ** 2 if is_smooth else wave, beats, breathing


def skin_of(blood, noise=3e-4, light=1.0, seed=0):
    """blood is the share of green that it takes."""
    rng = np.random.default_rng([seed, 1])
    shares = 1 - np.outer(blood, BLOOD) + noise * rng.standard_normal((len(blood), 3))
    return SKIN_RGB * shares * np.reshape(light, (-1, 1))


def even_rois(t, skin, light=None, place=None):
    rois = blank_rois(len(t))
    rois[:, SKIN] = skin
    if light is not None:
        rois[:, BACKGROUND] = 100 * np.reshape(light, (-1, 1))
    if place is not None:
        rois[:, PLACE] = place
    even = RoiResampler()
    return np.concatenate([even.process(t, rois), even.finish()])


def records_of(chunks, has_other=False, **options):
    return list(run(build(camera_signal(has_other), Options(**options)), chunks))


def readings_of(t, skin, light=None, place=None, **options):
    records = records_of([even_rois(t, skin, light, place)], **options)
    return [record for record in records if record["type"] == "reading"]


def heart_errors(readings, beats):
    errors = []
    for reading in readings:
        if reading["heart_rate_bpm"]:
            inside = beats[(beats > reading["t"] - 10) & (beats <= reading["t"])]
            errors.append(abs(reading["heart_rate_bpm"] - 60 * (len(inside) - 1) / np.ptp(inside)))
    return np.array(errors)
