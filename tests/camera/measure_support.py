"""Colour traces with a known ratio and transit time."""

from dataclasses import dataclass

import numpy as np
from gnuradio.vitals.camera.measures import measures_of
from gnuradio.vitals.camera.roi_samples import (
    BACKGROUND,
    EVEN_RATE_HZ,
    OTHER,
    SKIN,
    RoiResampler,
    blank_rois,
)


@dataclass
class Trace:
    """Blood darkens skin by Beer and Lambert's law. Sizes are peak to peak, and relative."""

    ratio: float = 0.6  # Red over blue.
    transit_s: float = 0.04
    duration_s: float = 32
    frame_rate: float = 30
    heart_bpm: float = 72
    size: float = 0.005  # In green.
    other_size: float = 0.005
    noise: float = 5e-5  # Of each frame's mean.
    dropped: float = 0.0
    drift: float = 0.0  # Of the light, well below the heart rate.
    flutter: float = 0.0  # Of the light, at all rates up to 4 Hz.
    has_background: bool = False
    seed: int = 0

    def __post_init__(self):
        rng = np.random.default_rng(self.seed)
        n = int(self.duration_s * self.heart_bpm / 50) + 6
        intervals = 1 + 0.04 * np.sin(1.3 * np.arange(n)) + 0.02 * rng.standard_normal(n)
        self.beats_s = np.cumsum(intervals * 60 / self.heart_bpm) - 2
        t = np.arange(0, self.duration_s, 1 / self.frame_rate)
        self.times_s = t = t[(rng.random(len(t)) >= self.dropped) | (t == 0)]
        tones = np.sin(2 * np.pi * (np.outer(t, rng.uniform(0.3, 4, 150)) + rng.random(150)))
        light = self.drift * (np.sin(0.5 * t) + t / 15) + self.flutter * tones.sum(axis=1) / 75**0.5
        by_colour = np.array([0.7 * self.ratio, 1, 0.7])
        logs = blank_rois(len(t))
        logs[:, SKIN] = np.log([180, 120, 90]) - self.size * np.outer(self.blood(t), by_colour)
        late = self.other_size * np.outer(self.blood(t - self.transit_s), by_colour)
        logs[:, OTHER] = np.log([160, 130, 110]) - late
        if self.has_background:
            logs[:, BACKGROUND] = np.log([70, 80, 90])
        self.frames = np.exp(logs + light[:, None] + self.noise * rng.standard_normal(logs.shape))

    def blood(self, t):
        """A steep rise, a slow fall and a reflected wave."""
        since = np.maximum(t[:, None] - self.beats_s, 0) * self.heart_bpm / 60
        direct = (since / 0.2) ** 2 * np.exp(2 - since / 0.1)
        return (direct + 0.25 * np.exp(-(((since - 0.55) / 0.1) ** 2))).sum(axis=1)

    def rois(self):
        even = RoiResampler()
        return np.concatenate([even.process(self.times_s, self.frames), even.finish()])

    def measured(self, **options):
        """The fields at its end, from beats that are as rough as a tracker's."""
        rois = self.rois()
        last_s = (len(rois) - 1) / EVEN_RATE_HZ
        beats_s = self.beats_s[(self.beats_s > 0) & (self.beats_s < last_s - 1)]
        beats_s = beats_s + 0.13 + np.random.default_rng(1).normal(0, 0.01, len(beats_s))
        measure = measures_of(**{"has_other": True} | options)
        return measure(rois, last_s, beats_s)
