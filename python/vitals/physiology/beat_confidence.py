"""The chance that a tracked heart rate is right, that is, within 5 bpm or 10 %."""

import math

import numpy as np

from ..core.arrays import Real
from ..dsp.windows import percentile
from .beat_model import Beats
from .events import HEART_WINDOW_S, rate_bpm, rates_bpm, unevenness

# A logistic regression on features_of(). benchmarks/confidence.py fits it and checks it.
WEIGHTS = np.array([-4.86, 1.69, 3.15, -3.56, 0.39, -0.8])

_SLIP_S = 0.3


def features_of(beats: Beats, margin: float, t: float) -> Real:
    rate = rate_bpm(beats.times + beats.peak_s, t, HEART_WINDOW_S) or math.nan
    # Which beats fall inside the window is in doubt too, and matters if the rhythm is uneven.
    slips = np.linspace(-_SLIP_S, _SLIP_S, len(beats.draws))
    rates = rates_bpm(beats.draws + beats.peak_s + slips[:, None], t, HEART_WINDOW_S)
    agreement = np.count_nonzero(np.abs(rates - rate) < max(4, 0.07 * rate)) / len(rates)
    # The prior alone would carry a rhythm on through a stretch that holds no beats.
    recent = beats.scores[beats.times > t - HEART_WINDOW_S]
    weakest = percentile(recent, 15) / (beats.snr / 2 + 1) if len(recent) else -1.0
    return np.array(
        [
            1.0,
            min(max(beats.evidence, 0), 150) / 50,
            min(max(weakest, -1), 1),
            unevenness(beats.times),
            min(max(margin, 0), 80) / 40,
            math.log(1.04 - agreement),
        ]
    )


def confidence_of(features: Real) -> float:
    return 1 / (1 + math.exp(-float(WEIGHTS @ features)))
